"""Surround and ambisonic files: in, out, and through an audition."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.core.layouts import ROUTINGS
from support.commands import need, refusal, report, run
from support.fields import LAYOUTS, SPEAKERS, degrees_between, plane_wave
from support.make import decaying, impulse, load, noise, save
from support.measure import RATE, db, energy, null_db, t30


def written(layout, name="ir.wav", **options):
    samples = decaying(0.2, ROUTINGS[layout].channels)
    samples[[each == "LFE" for each in ROUTINGS[layout].channel_names]] = 0
    irforge.IR.in_layout(samples, RATE, layout).write(name, **options)
    return name


def probed(name):
    need("ffprobe")
    command = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", name]
    return json.loads(subprocess.check_output(command))["streams"][0]


@pytest.mark.parametrize("bits", [16, 24, "float"])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.thorough
def test_ffprobe_names_the_layout_and_irforge_reads_it_back(layout, bits):
    named = probed(written(layout, bits=bits)).get("channel_layout", "")
    if layout == "7.1.4":  # Older versions have no name for it, and list its speakers.
        assert named == layout or "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR" in named
    else:
        assert named == (layout if layout in SPEAKERS else "")
    assert irforge.read_ir("ir.wav").layout == layout


@pytest.mark.parametrize("name", ["ir.flac", "ir.aiff"])
@pytest.mark.parametrize("layout", ["quad", "ambisonic-1", "7.1"])
def test_other_formats_keep_the_layout_too(layout, name):
    assert irforge.read_ir(written(layout, name)).layout == layout


@pytest.mark.parametrize(("theirs", "ours"), [("5.1(side)", "5.1"), ("5.0", "5.0"), ("7.1", "7.1")])
def test_another_programs_mask_is_understood(theirs, ours):
    need("ffmpeg")
    source = f"anoisesrc=d=0.1,aformat=channel_layouts={theirs}"
    subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", source, "a.wav"], check=True)
    assert irforge.read_ir("a.wav").layout == ours


def test_four_channels_from_elsewhere_are_true_stereo_whatever_their_mask():
    save("a.wav", decaying(0.1, 4), format="WAVEX")
    with pytest.warns(irforge.IrforgeWarning, match="taken as true stereo"):
        assert irforge.read_ir("a.wav").layout == "true-stereo"
    for given, layout in {"quad": "quad", "ambix": "stereo", "ambisonic-1": "ambisonic-1"}.items():
        assert irforge.read_ir("a.wav", layout=given).layout == layout


def test_a_file_that_does_not_say_needs_a_layout_or_a_channel():
    save("six.wav", np.concatenate([decaying(t60, seconds=1) for t60 in (0.2, 0.4, 0.6) * 2]))
    assert "If it is 5.1, say so with --layout" in refusal("analyze", "six.wav")
    assert report("analyze", "six.wav", "--layout", 5.1)["results"][0]["layout"] == "5.1"
    (third,) = report("analyze", "six.wav", "--channel", 3)["results"]
    assert third["broadband"]["t30_seconds"] == pytest.approx(0.6, rel=0.05)
    assert "no channel 7" in refusal("analyze", "six.wav", "--channel", 7)


# FuMa's own formulas for its sixteen channels, of azimuth a and elevation e.
def fuma_gains(a, e):
    sin, cos, lm, no = np.sin, np.cos, np.sqrt(135 / 256), np.sqrt(27 / 4)
    first = [0.5**0.5, cos(a) * cos(e), sin(a) * cos(e), sin(e)]
    second = [1.5 * sin(e) ** 2 - 0.5, cos(a) * sin(2 * e), sin(a) * sin(2 * e)]
    second += [cos(2 * a) * cos(e) ** 2, sin(2 * a) * cos(e) ** 2]
    third = [sin(e) * (5 * sin(e) ** 2 - 3) / 2]
    third += [lm * turn(a) * cos(e) * (5 * sin(e) ** 2 - 1) for turn in (cos, sin)]
    third += [no * turn(2 * a) * sin(e) * cos(e) ** 2 for turn in (cos, sin)]
    return np.array([*first, *second, *third, *(turn(3 * a) * cos(e) ** 3 for turn in (cos, sin))])


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_plane_wave_is_the_same_in_fuma_and_n3d(order):
    sound, count = decaying(0.1), (order + 1) ** 2
    ambix = plane_wave(50, -35, order) * sound
    fuma = fuma_gains(*np.radians([50, -35]))[:count, None] * sound
    n3d = ambix * np.sqrt(2 * np.floor(np.sqrt(np.arange(count))) + 1)[:, None]
    for samples, layout in ((n3d, "n3d"), (fuma, "fuma" if order > 1 else "ambisonic-1-fuma")):
        ir = irforge.read_ir(save("in.wav", samples), layout=layout)
        assert null_db(ir.samples, ambix) < -120
    ir.write("ambix.wav")
    for target, name in (("fuma", "out.amb"), ("wwise", "out.wav")):
        report("export", "ambix.wav", "--for", target, "-o", name)
        assert null_db(load(name), fuma) < -90
        assert null_db(irforge.read_ir(name).samples, ambix) < -90
        assert bytes.fromhex("010000002107d3118644c8c1ca000000") in Path(name).read_bytes()[:80]


def test_sixteen_channels_are_ambisonic_with_a_note(corpus):
    found = report("analyze", corpus / "ambisonic" / "DERIVED_room_2_third_order.wav")
    assert found["results"][0]["layout"] == "ambisonic-3"
    assert "--layout n3d" in found["warnings"][0]


@pytest.mark.parametrize("inputs", [1, 2, "all"])
@pytest.mark.parametrize("layout", ["quad", "5.1", "7.1.4", "ambisonic-2"])
def test_a_raw_audition_is_scipys_convolution(layout, inputs):
    ir, names = load(written(layout)), ROUTINGS[layout].outputs
    dry = noise(len(ir) if inputs == "all" else inputs, 70_000, seed=4) / 10
    if inputs == 2 and layout not in SPEAKERS:
        dry[1] = dry[0]
    feeds = dry = load(save("dry.wav", dry))
    if inputs == 2:
        sides = {"L": dry[0], "R": dry[1]}
        feeds = np.array([sides.get(name[0], dry.mean(axis=0)) for name in names])
    report("audition", "ir.wav", "dry.wav", "--raw", "-o", "wet.wav")
    assert null_db(load("wet.wav"), scipy.signal.fftconvolve(feeds, ir, axes=1)) < -110
    assert irforge.read_ir("wet.wav").layout == layout


def test_in_ambisonics_each_side_of_the_audio_feeds_its_own_side():
    left_only = irforge.Audio([[1.0], [0.0]], RATE)
    heard = [
        irforge.convolve(
            left_only, irforge.IR.in_layout(plane_wave(azimuth, 0), RATE, "ambisonic-3")
        )
        for azimuth in (70, -70)
    ]
    assert db(energy(heard[0].samples) / energy(heard[1].samples)) > 15
    assert degrees_between(heard[0].samples, plane_wave(70, 0)) < 8


@pytest.mark.parametrize("layout", ["5.1", "ambisonic-1"])
def test_the_dry_sound_is_in_front_and_a_downmix_has_it_on_its_own_side(layout):
    save("dry.wav", impulse(frames=10) * [[0.5], [0]])
    flags = "audition", written(layout), "dry.wav", "--mix", 0, "-o", "out.wav"
    report(*flags)
    wanted = 0.5 * np.eye(6)[0] if layout == "5.1" else 0.25 * plane_wave(30, 0, 1)[:, 0]
    assert load("out.wav")[:, 0] == pytest.approx(wanted, abs=1e-5)
    report(*flags, "--downmix")
    assert load("out.wav")[:, 0] == pytest.approx([0.5, 0], abs=1e-5)


def test_audio_in_another_layout_is_refused_and_a_mono_ir_keeps_its_mask():
    assert "takes 1, 2 or 6" in refusal(
        "audition", written("5.1"), written("7.1", "dry.wav"), "-o", "a.wav"
    )
    report("audition", save("mono.wav", decaying(0.1)), "dry.wav", "-o", "a.wav")
    assert probed("a.wav")["channel_layout"] == "7.1"


@pytest.mark.parametrize("layout", ["5.1", "ambisonic-2", "true-stereo"])
def test_split_files_join_again_in_any_order(layout):
    report("export", written(layout), "--for", "split", "-o", "hall.wav")
    files = sorted(Path().glob("hall.*.wav"))
    assert {each.name.split(".")[1] for each in files} == set(ROUTINGS[layout].channel_names)
    assert report("join", *files, "--as", layout, "-o", "again.wav")["layout"] == layout
    assert null_db(load("again.wav"), load("ir.wav")) < -100
    assert "takes a mono file for each of" in refusal(
        "join", *files[:2], "--as", layout, "-o", "a.wav"
    )


@pytest.mark.parametrize(
    ("target", "layout", "result", "words"),
    [
        ("wwise", "true-stereo", "stereo", "would take it for quad"),
        ("fmod", "true-stereo", "stereo", "would take it for quad"),
        ("unreal", "true-stereo", "true-stereo", "Mark the asset as true stereo"),
        ("wwise", "7.1.4", "7.1.4", ""),
        ("fmod", "ambisonic-3", "7.1", "has no ambisonic-3"),
        ("unreal", "ambisonic-3", "7.1", "has no ambisonic-3"),
        ("unreal", "ambisonic-1", "7.1", "has no ambisonic-1"),
        ("webaudio", "quad", "stereo", "has no quad"),
        ("fuma", "stereo", "ambisonic-1", "has no stereo"),
    ],
)
def test_a_target_converts_what_it_does_not_take_and_says_so(target, layout, result, words):
    found = report("export", written(layout), "--for", target, "-o", "out.wav")
    assert found["results"][0]["layout"] == irforge.read_ir("out.wav").layout == result
    assert words in " ".join(found["warnings"]) if words else not found["warnings"]
    assert probed("out.wav")["bits_per_sample"] == (16 if target in ("fmod", "unreal") else 24)


def test_a_16_bit_export_is_dithered_ends_above_its_last_bit_and_says_its_gain():
    save("quiet.wav", quiet := decaying(0.5, 2, seconds=2) / 100)
    (result,) = report("export", "quiet.wav", "--for", "fmod", "-o", "out.wav")["results"]
    gain, got = 10 ** (result["gain_db"] / 20), load("out.wav")
    assert gain == pytest.approx(0.99 / abs(quiet).max(), rel=1e-3)
    error = (got - gain * quiet[:, : got.shape[1]]) * 2**15
    assert error.std() == pytest.approx(0.5, abs=0.05)  # Rounding alone gives 0.29.
    assert (got.shape[1] < 0.8 * RATE, t30(got)) == (True, pytest.approx(0.5, rel=0.02))
    assert "dB of gain" in run("export", "quiet.wav", "--for", "fmod", "-o", "out.wav").out


@pytest.mark.thorough
@pytest.mark.parametrize("layout", ["7.1.4", "ambisonic-3"])
def test_the_sheet_the_page_and_a_pack_take_every_layout(layout):
    pictures = "--plot", "a.png", "--html", "a.html"
    (found,) = report("analyze", written(layout), *pictures)["results"]
    assert found["broadband"]["t30_seconds"] == pytest.approx(0.2, rel=0.1)
    assert list(found["channel_db"]) == list(ROUTINGS[layout].outputs)
    assert report("compare", "ir.wav", "ir.wav")["results"][0]["null_db"] == -200
    assert not report("compare", "ir.wav", written("5.1", "b.wav"), *pictures)["results"][0][
        "sentences"
    ][0].endswith("same as A.")
    report(
        "pack",
        "small-hours",
        "--set",
        f"channels={layout}",
        "--count",
        2,
        "--jobs",
        1,
        "-o",
        "pack",
    )
    assert {irforge.read_ir(each).layout for each in Path("pack").glob("*.wav")} == {layout}
