"""Channels are known by their names and by each format's own order."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.core.channel_files import channel_sets
from support.commands import need, refusal, report
from support.make import decaying, load, noise, save
from support.measure import RATE, null_db


def files_named(names, pattern="hall.{}.wav"):
    """In a shell's order. Each is a click whose height is its place among the names."""
    return sorted(save(pattern.format(name), [[(n + 1) / 64, 0]]) for n, name in enumerate(names))


def places(name):
    return (64 * load(name)[:, 0]).round().astype(int).tolist()


@pytest.mark.parametrize(
    ("layout", "names", "pattern"),
    [
        ("stereo", "Left Right", "{} hall.wav"),
        ("stereo", "L R", "hall{}.wav"),
        ("true-stereo", "1-1 1-2 2-1 2-2", "Far {}.wav"),
        ("true-stereo", "LL LR RL RR", "hall_{}_48k.wav"),
        ("stereo", "Lt Rt", "hall.{}.wav"),
        ("true-stereo", "LtoL LtoR RtoL RtoR", "hall {}.wav"),
        ("quad", "LF RF LR RR", "hall.{}.wav"),
        ("quad", "L R Ls Rs", "hall.{}.wav"),
        ("quad", "FL FR RL RR", "hall.{}.wav"),
        ("5.0", "L R C Ls Rs", "hall.{}.wav"),
        ("5.1", "FL FR FC LFE SL SR", "hall.{}.wav"),
        ("5.1", "FL FR FC LFE BL BR", "hall.{}.wav"),
        ("5.1", "Left Right Centre LFE LeftSurround RightSurround", "hall {}.wav"),
        ("7.1", "L R C LFE Lsr Rsr Lss Rss", "hall.{}.wav"),
        ("7.1", "FL FR FC LFE BL BR SL SR", "hall.{}.wav"),
        ("7.1", "L R C LFE Ls Rs Sl Sr", "hall.{}.wav"),
        ("7.1.4", "L R C LFE Lsr Rsr Lss Rss Ltf Rtf Ltr Rtr", "hall.{}.wav"),
        ("ambisonic-1", "W Y Z X", "hall_{}_seat4.wav"),
        ("ambisonic-2", " ".join(f"ACN{n}" for n in range(9)), "hall_{}.wav"),
    ],
)
def test_join_goes_by_the_names_in_any_order(layout, names, pattern):
    files = files_named(names.split(), pattern)
    for given in (files, files[::-1]):
        assert report("join", *given, "-o", "out.wav")["layout"] == layout
        assert places("out.wav") == list(range(1, len(files) + 1))


def test_files_whose_names_say_nothing_keep_their_order():
    report("join", *files_named("dcba", "mic {}.wav"), "-o", "out.wav")
    assert places("out.wav") == [4, 3, 2, 1]
    report("join", *files_named(range(1, 17)), "--as", "ambisonic-3", "-o", "out.wav")
    assert places("out.wav") == list(range(1, 17))


@pytest.mark.parametrize(
    ("names", "flags", "words"),
    [
        ("L R C LFE Ls rear2", ("--as", "5.1"), "but not hall.rear2.wav"),
        ("L R C Ls", (), "No layout has just those"),
        ("L R Ls Rs", ("--as", "true-stereo"), "takes a mono file for each of LL LR RL RR"),
    ],
)
def test_names_that_fit_only_in_part_are_refused(names, flags, words):
    assert words in refusal("join", *files_named(names.split()), *flags, "-o", "out.wav")


def test_b_format_files_are_said_to_look_like_fuma_and_can_be_joined_as_that():
    field = noise(4, 4000) * np.array([[1], [3**-0.5], [3**-0.5], [3**-0.5]]) / 9
    files = [
        save(f"a {name}.wav", row / 2 ** (0.5 * (name == "W")))
        for name, row in zip("WYZX", field, strict=True)
    ]
    assert "ambisonic-1-fuma" in report("join", *files, "-o", "out.wav")["warnings"][0]
    assert report("join", *files, "--as", "ambisonic-1-fuma", "-o", "out.wav")["warnings"] == []
    assert null_db(load("out.wav"), field) < -100


@pytest.mark.parametrize(
    ("layout", "lfe", "suffix"),
    [
        (layout, lfe, suffix)
        for layout, lfe in (("5.0", ()), ("5.1", (3,)), ("7.1", (3,)))
        for suffix in ("ogg", "opus", "flac", "caf", "w64", "aiff")
        if (layout, suffix) != ("5.0", "opus")  # ffmpeg 5 cannot read that back in order itself.
    ],
)
def test_surround_from_ffmpeg_has_its_channels_in_place_in_any_format(layout, lfe, suffix):
    need("ffmpeg")
    hz = 200 * np.arange(1, int(layout[0]) + len(lfe) + 1)
    hz[list(lfe)] = 60
    tones = np.sin(2 * np.pi * hz[:, None] * np.arange(RATE // 2) / RATE) / 4
    irforge.IR.in_layout(tones, RATE, layout).write("a.wav")
    command = ["ffmpeg", "-v", "error", "-i", "a.wav", "-map_metadata", "-1", f"b.{suffix}"]
    subprocess.run(command, check=True)
    ir = irforge.read_ir(f"b.{suffix}")
    assert ir.layout == layout
    assert abs(np.fft.rfft(ir.samples, RATE)).argmax(axis=1) == pytest.approx(hz, abs=2)


def test_a_quad_mask_is_pointed_out():
    save("four.wav", decaying(0.1, 4), format="WAVEX")
    assert "its header names, use quad" in report("analyze", "four.wav")["warnings"][0]


def test_fuma_audio_is_converted_for_an_ambisonic_ir():
    audio = irforge.IR.in_layout(noise(4, 2000) / 9, RATE, "ambisonic-1")
    irforge.IR.in_layout(decaying(0.05, 4), RATE, "ambisonic-1").write("ir.wav")
    for name in ("dry.wav", "dry.amb"):
        report("audition", "ir.wav", audio.write(name), "--raw", "-o", f"{name}-wet.wav")
    assert null_db(load("dry.amb-wet.wav"), load("dry.wav-wet.wav")) < -100


@pytest.mark.parametrize("name", ["a.wav", "a.aiff"])
def test_a_float_file_holds_no_time(name):
    data = irforge.IR(decaying(0.05), RATE).write(name, bits="float").read_bytes()
    assert data[data.index(b"PEAK") + 12 :][:4] == bytes(4)
    assert null_db(load(name), decaying(0.05)) < -140


@pytest.mark.parametrize("target", ["helix", "nam"])
def test_a_guitar_export_replaces_its_own_file_and_no_other(target):
    for seed in (0, 1):
        (found,) = report("export", save("cab.wav", decaying(0.05, seed=seed)), "--for", target)[
            "results"
        ]
    save(found["file"], load(found["file"]) / 2, subtype=f"PCM_{found['bits']}")
    assert "is not from irforge export" in refusal("export", "cab.wav", "--for", target)


def test_a_packs_previews_are_passed_over_and_other_folders_of_that_name_are_not():
    report("pack", "sun-slap", "--count", 1, "--jobs", 1, "-o", "all/pack")
    Path("all/previews").mkdir()
    save("all/previews/mine.wav", decaying(0.1))
    found = report("analyze", "all", "--recursive")["results"]
    assert [Path(each["name"]).suffix for each in found] == [".wav", ".wav"]


@pytest.mark.parametrize(
    ("stems", "sets"),
    [
        ("hall R|hall L|hall stereo|room L", {"hall": "hall L|hall R"}),
        ("a_L_48k|a_R_48k|a_L_96k", {"a_48k": "a_L_48k|a_R_48k"}),
        ("BigHallRight|BigHallLeft", {"BigHall": "BigHallLeft|BigHallRight"}),
        ("Hall (L)|hall (r)", {"Hall": "Hall (L)|hall (r)"}),
        ("L|R", {"": "L|R"}),
        ("a 2-1|a 1-1|a 2-2|a 1-2", {"a": "a 1-1|a 1-2|a 2-1|a 2-2"}),
        ("a L to L|a L to R|a R to L|a R to R", {"a": "a L to L|a L to R|a R to L|a R to R"}),
        ("a.C|a.L|a.Ls|a.R|a.Rs", {"a": "a.L|a.R|a.C|a.Ls|a.Rs"}),
        ("a W|a X|a Y|a Z", {"a": "a W|a Y|a Z|a X"}),
        ("take 11|take 12|take 13|take 21|take 22", {}),
        ("a 1|a 2|b A|b B|b C|b D", {}),
        ("a L|a C|a R", {}),
    ],
)
def test_sets_are_found_among_a_folders_names(stems, sets):
    found = channel_sets([f"{stem}.wav" for stem in stems.split("|")])
    assert {each.name: "|".join(each.files).replace(".wav", "") for each in found} == sets
