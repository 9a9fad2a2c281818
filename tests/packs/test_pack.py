import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from irforge.files.safety import replacing
from irforge.packs.variations import even_points
from support.commands import IRFORGE, refusal, report, run, spawn, wait_for
from support.make import decaying, impulse, load, noise, recipe, save
from support.measure import null_db
from support.processes import children, is_running

PACK = ("pack", "booth.toml", "sun-slap", "--count", 24, "--seed", 3)


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


@pytest.mark.thorough
def test_a_pack_is_the_same_with_any_jobs_and_after_a_kill():
    ranges = {"generator.rho": {"from": 28, "to": 40}}
    booth = {"type": "lorenz", "decay_seconds": 0.1}
    recipe("booth.toml", sample_rate=8000, channels="mono", generator=booth, vary=ranges)
    assert len(report(*PACK, "--jobs", 1, "-o", "one")["results"]) == 48
    report(*PACK, "--jobs", 2, "-o", "two", runner=spawn)
    assert contents("one") == contents("two")

    with subprocess.Popen(
        [*IRFORGE, *map(str, PACK), "--jobs", "2", "-o", "cut"], stderr=subprocess.DEVNULL
    ) as packer:
        wait_for(lambda: len(list(Path("cut/previews").glob("*.json"))) >= 5)
        workers = children(packer.pid)
        packer.kill()
    wait_for(lambda: not any(map(is_running, workers)), 10)
    assert "from an earlier run" in run(*PACK, "--jobs", 1, "-o", "cut").out
    assert contents("cut") == contents("one")

    for name in ("booth-017", "sun-slap-003"):
        Path("again.toml").write_text(run("recipes", f"one/{name}.wav").out, encoding="utf-8")
        report("render", "again.toml")
        assert Path("again.wav").read_bytes() == Path(f"one/{name}.wav").read_bytes()


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_variations_leave_no_gap_in_any_range(dimensions):
    points = np.sort(even_points(48, dimensions, seed=1), axis=0)
    assert np.diff(points, axis=0).max() < 3 / 48


def test_duds_are_dropped_with_their_reasons():
    found = report(
        "pack",
        "lorenz",
        "--set",
        "generator.decay_seconds=0.3",
        "--vary",
        "generator.rho=10,28,28.0,40",
        "-o",
        "pack",
    )
    assert [each["settings"]["generator.rho"] for each in found["results"]] == [28, 40]
    settles, twin = (each["reason"] for each in found["dropped"])
    assert "settles" in settles
    assert "same as lorenz-002" in twin
    assert sorted(path.name for path in Path("pack").glob("*.wav")) == [
        "lorenz-002.wav",
        "lorenz-004.wav",
    ]


def test_a_folder_of_samples_gives_one_ir_each():
    Path("samples").mkdir()
    for name, samples in {
        "room": decaying(),
        "click": impulse(0, 99),
        "zeros": np.zeros(99),
    }.items():
        save(f"samples/{name}.wav", samples)
    found = report("pack", "file", "--from", "samples", "--jobs", 1, "-o", "pack")
    assert [each["name"] for each in found["results"]] == ["room-file"]
    assert found["dropped"][0]["reason"] == "It is one click."
    before = load("pack/room-file.wav")
    save("samples/room.wav", decaying(1))
    report("pack", "file", "--from", "samples", "--jobs", 1, "-o", "pack")
    assert load("pack/room-file.wav").shape[1] > 1.5 * before.shape[1]


def test_a_grid_covers_every_combination():
    ranges = "--vary", "generator.echo_ms=100:200", "--vary", "generator.waveform=sine,saw"
    found = report("pack", "sun-slap", *ranges, "--grid", 3, "--jobs", 1, "-o", "pack")
    assert [each["onset_seconds"] for each in found["results"]] == [0.1, 0.1, 0.15, 0.15, 0.2, 0.2]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--count", 10_001), "the limit for a pack is 10,000"),
        (("--grid", 200), "the limit is 10000"),
        (("--vary", "generator.eco_ms=1:2"), 'Did you mean "generator.echo_ms"'),
        (("--vary", "generator.echo_ms=0,5:2"), "decimal points"),
    ],
)
def test_a_bad_pack_is_refused_at_once(flags, words):
    assert words in refusal("pack", "sun-slap", *flags, "-o", "pack")


@pytest.mark.thorough
def test_the_index_sorts_plays_and_picks(page):
    name = recipe("a #1 & 100%.toml", generator={"type": "lorenz"})
    report("pack", name, "--vary", "generator.decay_seconds=0.6,0.3,0.9", "--jobs", 1, "-o", "pack")
    page.goto(Path("pack/index.html").absolute().as_uri())
    page.click("text=T30 s")
    assert page.locator(".name a").all_inner_texts() == [f"a #1 & 100%-00{n}" for n in (2, 1, 3)]
    page.click(".hear >> nth=1")
    page.wait_for_function("() => document.querySelector('audio').currentTime > 0.2")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [220] * 3
    page.check("input >> nth=0")
    page.reload()
    page.click("#only")
    assert page.locator("tbody tr:visible a").all_inner_texts() == ["a #1 & 100%-002"]
    assert all(url.startswith(("file:", "data:")) for url in page.requested)


OFFLINE = """async ([dry, frames]) => {
  const context = new OfflineAudioContext(2, frames, 48000);
  const audio = context.createBuffer(1, dry.length, 48000);
  audio.copyToChannel(Float32Array.from(dry), 0);
  (await auditioned(context, audio, await memberOf(rows[0]))).output.connect(context.destination);
  const heard = await context.startRendering();
  return [0, 1].map((side) => Array.from(heard.getChannelData(side)));
}"""


@pytest.mark.parametrize("layout", ["true-stereo", "5.1"])
@pytest.mark.thorough
def test_the_index_plays_the_users_audio_and_collects_the_picks(page, layout):
    name = recipe(
        "salle é.toml", channels=layout, generator={"type": "lorenz", "decay_seconds": 0.2}
    )
    report("pack", name, "--count", 3, "--jobs", 1, "-o", "pack")
    dry = noise(1, 4000) / 10
    flags = "--downmix", "--bits", "float", "-o", "wet.wav"
    report("audition", "pack/salle é-001.wav", save("dry.wav", dry), *flags)
    page.goto(Path("pack/index.html").absolute().as_uri())
    wanted = load("wet.wav")
    assert (
        null_db(np.array(page.evaluate(OFFLINE, [dry[0].tolist(), wanted.shape[1]])), wanted) < -80
    )

    with page.expect_file_chooser() as chooser:
        page.click("#own")
    chooser.value.set_files("dry.wav")
    page.wait_for_selector("text=plays on dry.wav")
    page.click(".hear >> nth=1")
    page.wait_for_function("() => own.output")
    page.wait_for_selector(".hear[aria-pressed=true]", state="detached")

    for row in (0, 2):
        page.check(f"input >> nth={row}")
    with page.expect_download() as waiting:
        page.click("#collect")
    with zipfile.ZipFile(waiting.value.path()) as picks:
        assert picks.namelist() == ["salle é-001.wav", "salle é-003.wav"]
        assert all(picks.read(each) == Path("pack", each).read_bytes() for each in picks.namelist())
    for seed, ticked in ((0, 2), (1, 0)):
        report("pack", name, "--count", 3, "--seed", seed, "--jobs", 1, "-o", "pack")
        page.reload()
        assert page.locator("input:checked").count() == ticked


def test_a_pack_leaves_another_runs_drafts_alone():
    Path("pack").mkdir()
    with replacing(Path("pack/theirs.wav")) as draft:
        draft.write_bytes(b"theirs")
        report("pack", "sun-slap", "--count", 1, "-o", "pack")
    assert Path("pack/theirs.wav").read_bytes() == b"theirs"


def test_a_setting_outside_its_range_is_warned_of():
    generator = {"type": "lorenz", "decay_seconds": 0.3}
    name = recipe(generator=generator, vary={"generator.decay_seconds": {"from": 0.1, "to": 0.2}})
    flags = "--count", 1, "--jobs", 1
    assert "= 0.3, but its pack takes 0.1 to 0.2" in run("pack", name, *flags, "-o", "a").err
    assert (
        "its pack" not in run("pack", name, "--set", "generator.decay=0.3", *flags, "-o", "b").err
    )
