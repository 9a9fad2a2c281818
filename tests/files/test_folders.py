from pathlib import Path

import pytest
import soundfile

from support.commands import link, refusal, report, run
from support.make import decaying, save
from support.measure import RATE

NAMES = ["a", "Logic", "halls/a", "halls/big/b"]


@pytest.fixture(autouse=True)
def _library(_in_a_folder_of_its_own_with_nothing_cached):
    Path("irs/halls/big").mkdir(parents=True)
    Path("irs/pictures").mkdir()
    Path("irs/readme.txt").write_text(
        "Recorded in\n2019\nwith two microphones\nand a balloon", "utf-8"
    )
    for name in ("a.wav", "halls/a.wav", "halls/big/b.wav", "halls/._a.wav"):
        save(f"irs/{name}", decaying(0.2, seed=len(name)))
    soundfile.write("irs/Logic.SDIR", decaying(0.2)[0], RATE, "PCM_24", format="AIFF")


def written(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*.wav"))


def test_subfolders_are_read_or_named():
    found = report("analyze", "irs")
    assert len(found["results"]) == 2
    assert found["warnings"] == [
        "In irs, subfolders (halls) were left out. Add --recursive to read them."
    ]
    _, *rows = run("analyze", "irs", "--recursive").out.splitlines()
    assert [row.partition(".")[0] for row in rows] == NAMES
    assert len(report("compare", "sun-slap", "irs", "--recursive")["results"]) == 4


def test_a_folder_with_only_subfolders_says_what_to_add():
    Path("irs/halls/a.wav").unlink()
    assert "--recursive" in refusal("analyze", "irs/halls")


@pytest.mark.parametrize(
    ("command", "tag"),
    [
        ("export irs --for webaudio", "webaudio"),
        ("audition sun-slap irs", "sun-slap"),
        ("pack file --jobs 1 --from irs", "file"),
    ],
)
def test_the_output_mirrors_the_subfolders_and_is_not_read_as_input(command, tag):
    for _ in range(2):
        report(*command.split(), "--recursive", "-o", "irs/out")
        assert written("irs/out") == sorted(f"{name}-{tag}.wav" for name in NAMES)


def test_a_link_back_up_is_followed_once():
    if not link("irs/halls/up", Path("irs").absolute()):
        pytest.skip("this system makes no links")
    assert len(report("analyze", "irs", "--recursive")["results"]) == 4
