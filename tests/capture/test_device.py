import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

from support.commands import IRFORGE, refusal, report, spawn, wait_for
from support.make import load, save
from support.measure import RATE, band_null_db, db, energy

BRIEF = ("--seconds", 1, "--tail", 0.3)
LOOP = ("capture", "device", "--device", "sys", "-o", "ir.wav")


@pytest.mark.thorough
def test_a_real_room_as_outboard_gear_nulls_by_sweep_and_by_impulse(rig, corpus):
    samples, rate = soundfile.read(corpus / "irs" / "DERIVED_kitchen L.wav")
    rig.add_outboard(Path(save("room.wav", soxr.resample(samples, rate, RATE).T / 4)).absolute())
    truth = load("room.wav")
    for method, more in (("sweep", ["--verify"]), ("impulse", [])):
        flags = (
            "--input-channels",
            "1,2",
            "--method",
            method,
            "--seconds",
            2,
            "--tail",
            1.7,
            "--no-trim",
            *more,
        )
        found = report(
            "capture",
            "device",
            "--device",
            "outboard",
            *flags,
            "-o",
            f"{method}.wav",
            runner=spawn,
            env=rig.env,
        )
        (result,) = found["results"]
        latency = result["latency_samples"] - np.square(truth).sum(axis=0).argmax()
        ir = load(f"{method}.wav")
        assert band_null_db(ir, np.pad(truth, ((0, 0), (latency, 0)))) < -80
        assert db(energy(ir) / energy(truth)) == pytest.approx(0, abs=0.1)
        assert result["verdict"] == ("linear" if more else "unchecked")
        report("deconvolve", result["played"], result["recorded"], "--no-trim", "-o", "again.wav")
        assert (load("again.wav") == ir).all()


@pytest.mark.thorough
def test_true_stereo_plays_the_outputs_in_turn(rig):
    flags = "--input-channels", "4,3", "--true-stereo", "--repeats", 2, *BRIEF
    (result,) = report(*LOOP, *flags, runner=spawn, env=rig.env)["results"]
    assert load("ir.wav").sum(axis=1) == pytest.approx([0, 1, 1, 0], abs=1e-3)
    assert result["agreement_db"] < -80
    assert "--force" in refusal(*LOOP, *flags, runner=spawn, env=rig.env)


@pytest.mark.thorough
def test_a_loopback_channel_takes_out_the_latency_by_either_method(rig):
    flags = (
        "--output-channels",
        "1,2",
        "--input-channels",
        3,
        "--loopback",
        4,
        "--method",
        "both",
        *BRIEF,
    )
    (result,) = report(*LOOP, *flags, runner=spawn, env=rig.env)["results"]
    assert (result["latency_samples"], result["alternative"]["latency_samples"]) == (0, 0)
    assert result["alternative"]["comparison"]["null_db"] < -60


@pytest.mark.thorough
def test_bad_choices_are_explained(rig):
    (system,) = [
        each
        for each in report("devices", runner=spawn, env=rig.env)["devices"]
        if each["name"] == "system"
    ]
    assert (system["inputs"], system["outputs"], system["sample_rate"]) == (4, 2, RATE)
    for flags, words, code in [
        (("--input-device", "nothing"), 'No input device matches "nothing"', 2),
        (("--input-channels", 5), "has no input 5: it has 4", 2),
        (("--rate", 96_000), "Try --rate 48000", 2),
        (("--input-channels", 1), 'Input 1 of "system" is silent', 1),
    ]:
        assert words in refusal(*LOOP, *flags, code=code, runner=spawn, env=rig.env)


@pytest.mark.thorough
@pytest.mark.parametrize("trouble", ["unplugged", "ctrl-c"])
def test_a_take_that_is_cut_short_is_kept(rig, trouble):
    command = [*IRFORGE, *LOOP, "--input-channels", "3", "--seconds", "60"]
    with (
        subprocess.Popen(command, env=rig.env, stderr=subprocess.PIPE, text=True) as capture,
    ):
        wait_for(lambda: "   PortAudio:out" in rig.ports())
        time.sleep(7)  # Past the level check, which lasts 3.2 s, and into the sweep.
        if trouble == "unplugged":
            rig.server.terminate()
        else:
            capture.send_signal(signal.SIGINT)
        message = capture.communicate(timeout=40)[1]
    assert capture.returncode == (1 if trouble == "unplugged" else 130), message
    assert ("Check its cable" in message) == (trouble == "unplugged")
    assert "Traceback" not in message
    assert sorted(path.name for path in Path().glob("*.wav")) == [
        "ir-played.wav",
        "ir-recorded.wav",
    ]
    assert load("ir-recorded.wav").any()


@pytest.mark.parametrize("command", [("devices",), LOOP, ("audition", "sun-slap", "--play")])
def test_without_portaudio_the_error_says_what_to_install(command):
    Path("hide/_sounddevice_data").mkdir(parents=True)  # Where macOS and Windows have their copy.
    Path("hide/_sounddevice_data/__init__.py").touch()
    Path("hide/sitecustomize.py").write_text(
        "import ctypes.util\nctypes.util.find_library = lambda _: None\n"
    )
    env = os.environ | {"PYTHONPATH": "hide", "PYTHONDONTWRITEBYTECODE": "1"}
    assert "needs the PortAudio library" in refusal(*command, code=1, runner=spawn, env=env)


@pytest.mark.thorough
def test_as_makes_one_ir_of_the_inputs_though_some_are_silent(rig):
    flags = "--as", "quad", "--output-channels", "1,2", "--wait", 0.2, *BRIEF
    (result,) = report(*LOOP, *flags, runner=spawn, env=rig.env)["results"]
    assert (result["file"], result["layout"]) == ("ir.wav", "quad")
    assert load("ir.wav").sum(axis=1) == pytest.approx([0, 0, 1, 1], abs=1e-3)
