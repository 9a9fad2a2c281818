from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import irforge
from support.commands import refusal, report, run
from support.make import decaying, save

pytestmark = pytest.mark.usefixtures("new_library")

DECAYS = {"a": 2.0, "b": 0.55, "c": 0.9, "d": 0.3}


def test_find_and_compare_rank_by_the_same_distance():
    Path("irs").mkdir()
    for seed, (name, seconds) in enumerate(DECAYS.items(), 1):
        save(f"irs/{name}.wav", decaying(seconds, 2, seed=seed))
    save("take.wav", decaying(0.6, 2))
    found = report("find", "--like", "take.wav", "--in", "irs")["results"]
    assert [each["name"] for each in found] == list("bcda")
    compared = report("compare", "take.wav", "irs")
    assert compared["ranking"] == [str(Path("irs", f"{name}.wav")) for name in "bcda"]
    assert [each["rank"] for each in compared["results"]] == [4, 1, 2, 3]
    distances = sorted(each["distance"] for each in compared["results"])
    assert distances == pytest.approx([each["distance"] for each in found], abs=0.02)
    assert len(run("compare", "take.wav", "irs").out.splitlines()) == 7
    longer = irforge.find("1.5-3s", like=irforge.read_ir("take.wav"), folders=["irs"])
    assert [(each.name, each.distance) for each in longer] == [("a", found[-1]["distance"])]


def test_a_factory_recipe_is_most_like_itself():
    nearest = irforge.find(like="vocal-booth")[0]
    assert (nearest.name, nearest.distance < 0.05) == ("vocal-booth", True)
    assert "does not exist" in refusal("find", "--like", "gone.wav")
    Path("irs").mkdir()
    assert "is a folder" in refusal("find", "--like", "irs")


@pytest.mark.thorough
def test_a_worn_copy_of_a_real_ir_finds_its_original(corpus):
    folders = [corpus / name for name in ("irs", "rooms", "library", "locations")]
    originals = [file for each in irforge.find(folders=folders, limit=None) for file in each.files]
    random, found = np.random.default_rng(0), []
    for file in (each for each in originals if soundfile.info(each).channels <= 2):
        samples, own_rate = soundfile.read(file, always_2d=True)
        rate = random.choice([22_050, 32_000, 44_100, 48_000])
        samples = soxr.resample(samples, own_rate, rate)
        samples = np.pad(samples / abs(samples).max(), ((random.integers(rate // 4), 0), (0, 0)))
        samples += 1e-3 * random.standard_normal(samples.shape)
        soundfile.write("copy.mp3", samples * random.uniform(0.05, 0.5), rate)
        first = report("find", "--like", "copy.mp3", *(f"--in={each}" for each in folders))
        found.append(str(file) in first["results"][0]["files"])
    assert len(found) > 45
    assert np.mean(found) >= 0.95
