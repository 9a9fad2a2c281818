import itertools
import json
import subprocess
from pathlib import Path

import numpy as np
import pyloudnorm
import pytest
import scipy.signal
import soundfile

from support.commands import need, refusal, report, run
from support.make import decaying, load, pink, recipe, save
from support.measure import RATE

BOOTH = {"type": "lorenz", "decay_seconds": 0.2}
ONE_JOB = "--jobs", 1


def listed(folder="out"):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*.*"))


def made(*arguments):
    found = report("render", *arguments, "-o", "out/")["results"]
    return [Path(each["name"]).stem for each in found if not each["reused"]]


def gain_at_1_khz(name):
    samples, rate = soundfile.read(name, always_2d=True)
    response = np.abs(np.fft.rfft(samples, 8 * rate, axis=0)[8 * 700 : 8 * 1400]) ** 2
    return 10 * np.log10(response.mean())


@pytest.mark.thorough
def test_a_games_twelve_rooms_from_one_parent():
    need("ffprobe")
    Path("rooms").mkdir()
    recipe("parent.toml", based_on="scoring-stage", channels="stereo")
    for n in range(12):
        own = {"seed": n + 1, "description": f"Room {n}", "output": {"normalize": "loudness"}}
        recipe(f"rooms/{n:02}.toml", based_on="../parent.toml", **own)
    assert len(made("rooms")) == 12
    tails = [load(f"out/{name}")[0, RATE // 5 : RATE] for name in listed()]
    for one, other in itertools.combinations(tails, 2):
        assert abs(np.corrcoef(one, other)[0, 1]) < 0.1
    recipe("rooms/03.toml", based_on="../parent.toml", description="Room 3", controls={"size": 1.2})
    assert made("rooms") == ["03"]

    flags = "--rate", "24k", "--length", 1.5, "--same-gain", "--normalize", "peak"
    report("export", "out", *flags, "-o", "game/")
    gains = [gain_at_1_khz(f"game/{name}") - gain_at_1_khz(f"out/{name}") for name in listed()]
    assert np.ptp(gains) < 0.02 < min(gains)
    for number, name in enumerate(listed()):
        command = ["ffprobe", "-v", "error", "-show_format", "-show_streams", "-of", "json"]
        probed = json.loads(subprocess.check_output([*command, f"game/{name}"]))
        assert probed["format"]["tags"]["comment"] == f"Room {number}"
        assert (probed["streams"][0]["sample_rate"], probed["streams"][0]["duration_ts"]) == (
            "24000",
            36_000,
        )


def test_only_what_has_changed_is_rendered_again():
    Path("set").mkdir()
    save("room.wav", decaying(0.1))
    recipe("parent.toml", generator=BOOTH)
    recipe("set/a.toml", based_on="../parent.toml", seed=1)
    recipe("set/b.toml", generator={"type": "file", "path": "../room.wav"})
    Path("set/notes.txt").write_text("To do")
    again = "set", "sun-slap", *ONE_JOB
    assert (made(*again), listed()) == (["a", "b", "sun-slap"], ["a.wav", "b.wav", "sun-slap.wav"])
    report("render", "set/a.toml", "-o", "alone.wav")
    assert np.array_equal(load("alone.wav"), load("out/a.wav"))
    Path("set/a.toml").write_text(Path("set/a.toml").read_text() + "# Only a comment\n")
    assert made(*again) == []
    recipe("parent.toml", generator=BOOTH, description="Now described")
    assert made(*again) == ["a"]
    save("room.wav", decaying(0.1, seed=1))
    Path("out/sun-slap.wav").unlink()
    assert made(*again) == ["b", "sun-slap"]
    assert len(made(*again, "--bits", 16)) == len(made(*again, "--bits", 16, "--force")) == 3
    save("out/a.wav", decaying(0.1))
    outcome = run("render", *again, "-o", "out/")
    assert (outcome.code, "is not from irforge render" in outcome.err) == (2, True)


def test_one_that_fails_does_not_stop_the_rest_and_warnings_are_said_again():
    recipe("bad.toml", generator=BOOTH | {"rho": 1})
    recipe("idle.toml", generator={"type": "periodic"}, tempo_bpm=99)
    for _ in range(2):
        outcome = run("render", "bad.toml", "gone.toml", "idle.toml", "-o", "out", *ONE_JOB)
        assert (outcome.code, listed()) == (2, ["idle.wav"])
        assert all(each in outcome.err for each in ("2 of 3", "idle.toml: tempo_bpm"))


def test_a_plain_export_keeps_names_samples_and_subfolders():
    Path("irs/deep").mkdir(parents=True)
    samples = decaying(0.2, 2)
    for name in ("irs/a.aiff", "irs/A.wav", "irs/deep/b.wav"):
        save(name, samples)
    found = report("export", "irs", "--recursive")
    assert listed("export") == ["A-2.wav", "a.wav", "deep/b.wav"]
    assert found["warnings"] == [
        f'Another result is called "A", so this one is {Path("export/A-2.wav")}.'
    ]
    assert load("export/a.wav") == pytest.approx(samples, abs=2**-23)
    assert "one of the inputs" in refusal("export", "irs/deep", "-o", "irs/deep/")
    report(
        "export", "irs/A.wav", "--channels", 1, "--bits", 16, "--normalize", "none", "-o", "a.flac"
    )
    kept = load("a.flac")[0, :4000]
    assert kept == pytest.approx(samples.mean(axis=0)[:4000], abs=2**-14)


def test_normalize_gives_unity_loudness_or_full_scale():
    save("a.wav", 0.01 * decaying(0.3, 2))
    report("export", "a.wav", "--normalize", "peak", "-o", "peak.wav")
    assert 0.98 < abs(load("peak.wav")).max() <= 1
    report("export", "a.wav", "--normalize", "loudness", "-o", "loud.wav")
    meter, dry = pyloudnorm.Meter(RATE), pink()
    wet = scipy.signal.oaconvolve(dry, load("loud.wav"), axes=1)[:, : dry.shape[1]]
    assert meter.integrated_loudness(wet.T) == pytest.approx(
        meter.integrated_loudness(dry.T), abs=0.4
    )


@pytest.mark.parametrize(
    "flags", ["--bits 16", "--normalize loudness", "--for fmod --rate 24k", "--for helix", ""]
)
def test_one_gain_keeps_levels_in_proportion_and_clips_nothing(flags):
    Path("irs").mkdir()
    for name, level in (("far", 0.5), ("near", 5)):
        save(f"irs/{name}.wav", level * decaying(0.04))
    found = report("export", "irs", "--same-gain", *flags.split(), "-o", "out/")
    far, near = (gain_at_1_khz(each["file"]) for each in found["results"])
    assert (near - far, found["warnings"]) == (pytest.approx(20, abs=0.02), [])
    assert {each["bits"] for each in found["results"]} in ({16}, {24})


def a_pair(rates=(RATE, RATE)):
    Path("irs").mkdir()
    for side, level, rate in zip("LR", (0.5, 0.05), rates, strict=True):
        soundfile.write(f"irs/hall {side}.wav", level * decaying(0.1).T, rate, "FLOAT")


def test_an_export_says_when_it_upsets_a_set_of_channels():
    a_pair()
    (warning,) = report("export", "irs", "--bits", 16)["warnings"]
    assert "differ by 20.0 dB" in warning
    assert report("export", "irs", "--bits", 16, "--same-gain")["warnings"] == []
    (warning,) = report("export", "irs", "--name", "{number} {name}")["warnings"]
    assert "their new names are not" in warning
    (warning,) = report("export", "irs/hall L.wav", "--same-gain")["warnings"]
    assert "only one IR" in warning


def test_an_export_says_which_files_it_replaces():
    a_pair()
    assert "took the place" not in run("export", "irs/hall L.wav").out
    assert run("export", "irs").out.endswith("of that name: hall L.wav\n")


def test_joins_advice_on_rates_keeps_the_balance_and_a_folder_can_be_joined_twice():
    a_pair((RATE, RATE // 2))
    before = gain_at_1_khz("irs/hall R.wav")
    assert "`irforge export FILE --rate 48000`" in refusal("join", "irs", "-o", "out/")
    report("export", "irs", "--rate", 48_000)
    assert gain_at_1_khz("export/hall R.wav") == pytest.approx(before, abs=0.05)
    report("join", "export", "-o", "export/")
    assert "in no whole set (hall.wav)" in run("join", "export", "-o", "export/").out


def test_a_length_is_never_exceeded_and_ends_in_a_fade():
    save("long.wav", decaying(1))
    save("short.wav", decaying(0.1))
    long, short = report("export", "long.wav", "short.wav", "--length", "300ms")["results"]
    assert (long["frames"], short["frames"]) == (14_400, 7200)
    assert long["energy_lost"] == pytest.approx(10 ** (-6 * 0.277), rel=0.15)
    assert abs(load(long["file"])[0, -20:]).max() < 1e-4
    report("export", "long.wav", "--for", "helix", "--length", "20ms", "-o", "cab.wav")
    assert (load("cab.wav").shape, np.flatnonzero(load("cab.wav"))[-1] < 960) == ((1, 2048), True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--for helix --rate 44100", "takes only 48000 Hz"),
        ("--for helix --channels 2", "takes only mono"),
        ("--for helix --length 1", "takes at most 42.7 ms"),
        ("--for fmod --bits 24", "takes only 16-bit"),
        ("--for wwise --channels true-stereo", "Change --channels"),
        ("--channels 3", 'no layout "3"'),
        ("--length 1500", "with its unit"),
        ("--length 0", "with its unit"),
        ("--length 10ms -o a.wav", "starts only at"),
        ("--rate 100", "outside the limits"),
        ("--name ../{name}", "inside the output folder"),
        ("--name /tmp/{name}", "inside the output folder"),
        ("--name C:\\{name}", "inside the output folder"),
        ("--name {nmae}", 'Did you mean "name"?'),
        ("--name {name.__class__}", "has no field"),
        ("--name {name", "brace"),
        ("--name {decay:999999999}", "Only numbers take a format"),
        ("--name {name} -o a.wav", "-o is a folder"),
    ],
)
def test_what_cannot_be_done_is_refused(flags, words):
    assert words in refusal("export", "sun-slap", *flags.split())


def test_names_come_from_the_source_its_tags_and_its_figures():
    save("hall.wav", decaying(2, 2, seed=1))
    pattern = "{layout}/{number:02} {name}_{decay}s {character} {rate}.flac"
    report("export", "hall.wav", "--rate", "24k", "--name", pattern, "-o", "out")
    assert listed() == ["stereo/01 hall_2.0s reverb 24000.flac"]
    assert soundfile.info(f"out/{listed()[0]}").format == "FLAC"


@pytest.mark.parametrize("command", ["render", "export"])
def test_no_tag_leads_out_of_the_folder_or_past_windows(command):
    Path("set").mkdir()
    texts = [
        "../../up",
        "..",
        "C:\\<b>?*|",
        "nul.txt",
        "COM1 .x",
        "end. ",
        "Same",
        "same",
        200 * "響",
    ]
    for number, text in enumerate(texts):
        recipe(f"set/{number}.toml", based_on="sun-slap", description=text, tags=[text])
    flags = "--name", "{category}/{description}", "-o", "out", *ONE_JOB * (command == "render")
    found = report(command, "set", *flags)
    stems = ["-..-up", "C---b----", "_COM1 .x", "_nul.txt", "end", "Same", "untitled", 73 * "響"]
    assert {name.lower() for name in listed() if name.endswith(".wav")} == {
        *(f"{stem}/{stem}.wav".lower() for stem in stems),
        "same/same-2.wav",
    }
    assert ["Another result is called" in each for each in found["warnings"]] == [True]
    assert [each["file"] for each in report(command, "set", *flags)["results"]] == [
        each["file"] for each in found["results"]
    ]


def test_a_folder_is_joined_set_by_set(corpus):
    found = report("join", corpus / "irs", "-o", "out/")
    layouts = {Path(each["file"]).stem: each["layout"] for each in found["results"]}
    assert layouts == {
        "atrium IR": "stereo",
        "DERIVED_kitchen": "true-stereo",
        "Phipps Far": "true-stereo",
    }
    assert (len(listed()), len(found["left_alone"])) == (3, 9)
    part = load(corpus / "irs" / "Phipps Far 2-1.wav")[0]
    assert np.array_equal(load("out/Phipps Far.wav")[2, : len(part)], part)


def test_a_set_that_does_not_join_does_not_stop_the_rest():
    Path("irs/crypt").mkdir(parents=True)
    for stem, rate in {"a L": RATE, "a R": 44_100, "crypt/L": RATE, "crypt/R": RATE}.items():
        save(f"irs/{stem}.wav", decaying(0.1), rate)
    outcome = run("join", "irs", "--recursive", "-o", "out")
    assert (outcome.code, listed()) == (2, ["crypt/crypt.wav"])
    assert "must share a rate" in outcome.err
    assert "differ only by channel" in refusal("join", "out/crypt", "-o", "more")


def test_a_mono_recipe_is_exported_in_the_surround_that_render_gives_it():
    name = recipe(channels="mono", generator={"type": "lorenz", "decay_seconds": 0.3})
    (made,) = report("export", name, "--channels", "5.1")["results"]
    report("render", name, "--set", "channels=5.1", "-o", "rendered.wav")
    left, right = load(made["file"])[:2]
    assert (load(made["file"]) == load("rendered.wav")).all()
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.3


def test_a_file_that_an_earlier_decay_has_left_behind_is_named():
    for t60, words in ((0.4, ""), (0.6, " room 0.4.wav\n")):
        save("room.wav", decaying(t60))
        said = run("export", "room.wav", "--name", "{name} {decay:.1f}", "-o", "game").out
        assert said.partition("left from an earlier export:")[2] == words
