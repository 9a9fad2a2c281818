import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import irforge
from irforge.library import records
from irforge.library.folders import list_file
from irforge.library.index import index_file
from support.commands import IRFORGE, link, parsed, refusal, report, run, wait_for
from support.make import decaying, recipe, save

pytestmark = pytest.mark.usefixtures("new_library")


@pytest.fixture
def measured(monkeypatch):
    """The files that this process has measured since it was last looked at."""
    seen, measure = [], records._measure
    monkeypatch.setattr(records, "_measure", lambda files: seen.extend(files) or measure(files))
    return lambda: sorted(Path(seen.pop()).name for _ in range(len(seen)))


def fill(folder="irs", count=2):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number in range(count):
        save(f"{folder}/{number}.wav", decaying(0.2 * (1 + number % 2), seed=number))


def decays():
    found = report("find", "--in", "irs", "--limit", 999)["results"]
    return {each["name"]: round(each["mid_t30_seconds"] / 0.2) for each in found}


def rows():
    with closing(sqlite3.connect(index_file())) as index:
        return index.execute("SELECT count(*) FROM sounds").fetchone()[0]


def test_folders_are_remembered_listed_and_forgotten():
    assert report("library")["folders"] == []
    fill("irs/halls")
    fill("more", 1)
    report("library", "irs/", "more", "./irs")
    shutil.rmtree(index_file().parent)
    assert report("library")["folders"] == [
        {"folder": str(Path(name).resolve()), "count": count, "away": False}
        for name, count in (("irs", 2), ("more", 1))
    ]
    assert {each.file for each in irforge.find("halls mono")} == set(
        Path().resolve().glob("irs/*/*")
    )
    report("library", "--forget", "irs")
    assert [each.name for each in irforge.find("mono", limit=None) if each.file] == ["0"]
    assert "not one of the library's folders" in refusal("library", "--forget", "irs")
    assert "is a file" in refusal("library", "more/0.wav")
    assert "There is no folder" in refusal("find", "--in", "nowhere")


def test_a_list_of_folders_from_this_release_is_read_and_a_damaged_one_is_left_alone():
    fill()
    list_file().parent.mkdir(parents=True)
    list_file().write_text(json.dumps({"folders": [str(Path("irs").resolve())]}))
    assert report("library")["folders"][0]["count"] == 2
    list_file().write_text('{"folders": ["/kept"')
    assert "cannot be read" in refusal("library", "irs")
    assert "/kept" in list_file().read_text()


def test_only_what_is_added_or_changed_is_measured_and_no_file_is_touched(measured):
    fill()
    before = {path: (path.stat().st_ctime_ns, path.read_bytes()) for path in Path("irs").iterdir()}
    assert (decays(), measured()) == ({"0": 1, "1": 2}, ["0.wav", "1.wav"])
    assert (decays(), measured()) == ({"0": 1, "1": 2}, [])
    assert before == {p: (p.stat().st_ctime_ns, p.read_bytes()) for p in Path("irs").iterdir()}

    was = Path("irs/1.wav").stat()
    save("irs/1.wav", decaying(0.2, seconds=0.6, seed=5))
    if os.name != "nt":  # Windows gives no time of a change but the one that this puts back.
        os.utime("irs/1.wav", ns=(was.st_atime_ns, was.st_mtime_ns))  # The same size and time.
    save("irs/2.wav", decaying(0.6))
    assert (decays(), measured()) == ({"0": 1, "1": 1, "2": 3}, ["1.wav", "2.wav"])

    Path("irs/deep").mkdir()
    Path("irs/2.wav").rename("irs/deep/moved.wav")
    Path("irs/0.wav").unlink()
    assert (decays(), measured(), rows()) == ({"1": 1, "moved": 3}, [], 2)


@pytest.mark.parametrize("leaves_a_mount_point", [False, True])
def test_a_folder_that_is_away_is_kept_and_said_to_be(measured, leaves_a_mount_point):
    fill()
    report("library", "irs")
    Path("irs").rename("unplugged")
    if leaves_a_mount_point:
        Path("irs").mkdir()
        Path("irs/.DS_Store").touch()
    assert "away, with 2 IRs" in run("library").out
    found = report("find", "mono")
    assert "is away" in found["warnings"][0]
    assert not any(each["file"] for each in found["results"])
    shutil.rmtree("irs", ignore_errors=True)
    Path("unplugged").rename("irs")
    measured()
    assert (len(decays()), measured()) == (2, [])


def test_a_bad_file_is_listed_and_stops_nothing():
    fill()
    Path("irs/text.wav").write_text("no audio")
    Path("irs/empty.flac").touch()
    Path("irs/readme.txt").write_text("Thanks for downloading")
    save("irs/silent.wav", 0 * decaying())
    assert "empty.flac, silent.wav, text.wav" in report("find", "--in", "irs")["warnings"][0]
    listed = report("library", "irs")
    assert listed["folders"][0]["count"] == 2
    assert [Path(each["file"]).stem for each in listed["unreadable"]] == ["empty", "silent", "text"]
    assert "is silent" in run("library").out


def test_a_set_of_channel_files_is_one_result_unless_they_do_not_join():
    Path("irs").mkdir()
    left, right = decaying(0.4, 2)
    for stem, samples in {"a R": right, "a L": left, "b L": left}.items():
        save(f"irs/{stem}.wav", samples)
    save("irs/b R.wav", right, 44_100)
    found = {each.name: each for each in irforge.find(folders="irs")}
    assert found.keys() == {"a", "b L", "b R"}
    assert ([each.name for each in found["a"].files], found["a"].layout) == (
        ["a L.wav", "a R.wav"],
        "stereo",
    )
    Path("irs/a R.wav").unlink()
    assert decays().keys() == {"a L", "b L", "b R"}


def test_what_a_file_says_of_itself_is_searched():
    Path("irs").mkdir()
    tables = {"description": "Inside a silo", "tags": ["rusty"], "generator": {"type": "periodic"}}
    report("render", recipe(**tables), "-o", "irs/0001.wav")
    assert [each.description for each in irforge.find("rusty silo", folders="irs")] == [
        "Inside a silo"
    ]


def scribble(data):
    return data.replace(b'"mid_t30_seconds":0.', b'"mid_t30_seconds":9.')


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database" * 999,
        lambda data: data[: len(data) // 2],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data.replace(b"checksum", b"\xffhecksum"),
        scribble,
    ],
)
def test_a_damaged_index_is_rebuilt(damage, measured):
    fill()
    decays()
    whole = index_file().read_bytes()
    assert damage(whole) != whole
    index_file().write_bytes(damage(whole))
    assert decays() == {"0": 1, "1": 2}
    measured()
    assert (len(decays()), measured()) == (2, [])


def test_without_a_cache_it_still_answers():
    fill()
    index_file().mkdir(parents=True)
    found = report("find", "--in", "irs")
    assert (len(found["results"]), len(found["warnings"])) == (2, 1)
    assert "cannot be used" in found["warnings"][0]


def test_links_and_names_that_are_not_unicode():
    fill()
    # Only Linux has names that are not Unicode. macOS takes an accent apart.
    Path("irs/0.wav").rename(
        "irs/caf\udce9.wav" if sys.platform == "linux" else "irs/cafe\u0301.wav"
    )
    link("irs/up", ".")
    link("irs/self.wav", "self.wav")
    assert len(decays()) == len(decays()) == 2


@pytest.mark.thorough
def test_a_scan_carries_on_after_a_kill_and_beside_another():
    fill(count=200)
    command = [*IRFORGE, "find", "--in", "irs", "--limit", "999", "--json"]
    report("find", "--in", Path("none").mkdir() or "none")
    with subprocess.Popen(command) as killed:
        wait_for(lambda: rows() >= 5)
        killed.kill()
    with closing(sqlite3.connect(index_file())) as index:
        kept = set(index.execute("SELECT rowid, files FROM sounds"))
    assert len(kept) < 200
    both = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    first, second = (parsed(each.communicate()[0]) for each in both)
    assert (first, first["total"], first["warnings"]) == (second, 200, [])
    with closing(sqlite3.connect(index_file())) as index:
        assert kept < set(index.execute("SELECT rowid, files FROM sounds"))


def test_a_script_needs_no_guard_for_its_main_part():
    fill(count=12)
    Path("script.py").write_text("import irforge\nprint(len(irforge.find(folders='irs')))")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("12\n", "")
