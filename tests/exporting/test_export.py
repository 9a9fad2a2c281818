import json
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import need, refusal, report
from support.make import decaying, impulse, known_eq, load, noise, save
from support.measure import RATE, energy, null_db, response_db


def probed(path):
    need("ffprobe")
    command = ["ffprobe", "-v", "error", "-f", "wav", "-show_streams", "-of", "json", path]
    (stream,) = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[
        "streams"
    ]
    return (
        int(stream["sample_rate"]),
        stream["codec_name"],
        stream["channels"],
        stream["duration_ts"],
    )


@pytest.mark.parametrize("rate", [44_100, 96_000])
@pytest.mark.parametrize("delay", [0, 700])
@pytest.mark.parametrize(
    ("target", "codec", "channels", "frames"),
    [
        ("helix", "pcm_s16le", 1, 2048),
        ("axe-fx", "pcm_s24le", 1, 2048),
        ("nam", "pcm_s24le", 1, 8192),
        ("easyeffects", "pcm_s24le", 2, None),
        ("webaudio", "pcm_s24le", 1, None),
    ],
)
def test_an_export_fits_its_loader_and_keeps_the_response(
    target, codec, channels, frames, delay, rate
):
    ir = 0.3 * scipy.signal.sosfilt(known_eq()[1:], impulse(delay, 1500))
    (result,) = report("export", save("ir.wav", ir, rate), "--for", target)["results"]
    assert probed(result["file"]) == (RATE, codec, channels, frames or result["frames"])
    exported, hz = load(result["file"])[0], np.geomspace(20, 19_000, 100)
    change = response_db(exported, hz) - response_db(ir[0], hz, rate)
    assert np.ptp(change) < 0.1
    if frames:
        assert abs(exported).max() == pytest.approx(0.99, abs=1e-4)
        assert abs(exported).argmax() <= 150
        assert Path(result["file"]).read_bytes()[36:40] == b"data"
    else:
        assert change == pytest.approx(0, abs=0.1)


def test_a_short_target_says_what_it_loses():
    hall = decaying(0.5, channels=2)
    found = report("export", save("hall.wav", hall), "--for", "helix")
    assert found["results"][0]["energy_lost"] == pytest.approx(
        energy(hall[0, 2048:]) / energy(hall[0]), rel=1e-3
    )
    assert "left channel" in found["warnings"][0]


def test_a_pair_joins_up_again():
    report("render", "small-hours", "--for", "pair", "-o", "room.wav")
    assert probed("room L.wav")[2] == probed("room R.wav")[2] == 2
    report("join", "room L.wav", "room R.wav", "-o", "whole.wav")
    assert load("whole.wav") == pytest.approx(irforge.render("small-hours").samples, abs=2**-24)


def test_fconvolver_hears_true_stereo_as_irforge_does():
    need("fconvolver")
    frames = report("render", "small-hours", "-o", "ir.wav")["frames"]
    # Followed by silence, because fconvolver repeats its last block once its input ends.
    save("dry.wav", np.pad(noise(2, RATE) / 20, ((0, 0), (0, RATE))))
    paths = [(1, 1), (1, 2), (2, 1), (2, 2)]
    lines = [f"/impulse/read {i} {o} 1 0 0 0 {n} ir.wav" for n, (i, o) in enumerate(paths, 1)]
    Path("a.conf").write_text(
        "\n".join([f"/convolver/new 2 2 1024 {frames} 1", *lines, ""]), encoding="utf-8"
    )
    subprocess.run(
        ["fconvolver", "a.conf", "dry.wav", "theirs.wav"], check=True, capture_output=True
    )
    report("audition", "ir.wav", "dry.wav", "--raw", "-o", "ours.wav")
    ours = load("ours.wav")
    assert null_db(load("theirs.wav")[:, : ours.shape[1]], ours) < -100


def test_the_kitchen_pair_joins_to_the_true_stereo_file(corpus):
    irs = corpus / "irs"
    report(
        "join", irs / "DERIVED_kitchen L.wav", irs / "DERIVED_kitchen R.wav", "-o", "kitchen.wav"
    )
    assert (load("kitchen.wav") == load(irs / "kitchen-true-stereo.wav")).all()


def test_files_that_differ_by_a_frame_are_padded_and_others_refused():
    left, right = save("l.wav", [[0.5, 0.25]]), save("r.wav", [[0.125]])
    report("join", left, right, "-o", "both.wav")
    assert load("both.wav").tolist() == [[0.5, 0.25], [0.125, 0]]
    assert "both.wav is stereo" in refusal("join", left, "both.wav", "-o", "x.wav")
    assert "44100 Hz" in refusal("join", left, save("other.wav", [[1]], 44_100), "-o", "x.wav")


def test_one_ir_loads_alike_in_every_kind_of_wav():
    ir = np.round(decaying(channels=2) * 2**15) / 2**15
    names = [
        save(f"{subtype}.wav", ir, subtype=subtype) for subtype in ("PCM_16", "PCM_24", "FLOAT")
    ]
    names.append(save("extensible.wav", ir, subtype="PCM_24", format="WAVEX"))
    plain = Path("PCM_24.wav").read_bytes()
    body = b"WAVE" + b"bext" + struct.pack("<I", 602) + bytes(602) + plain[12:]
    Path("broadcast.bwf").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    for name in [*names, "broadcast.bwf"]:
        assert (irforge.read_ir(name).samples == ir).all()
