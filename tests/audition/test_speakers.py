import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

from support.commands import IRFORGE, report, spawn, wait_for
from support.make import impulse, load, save
from support.measure import RATE, null_db


def on_the_loopback(rig, *arguments):
    with rig.listening() as heard:
        outcome = spawn("audition", *arguments, "--play", "--device", "system", env=rig.env)
    assert outcome.code == 0, outcome.err
    return heard[0]


def chirp(rate):
    time = np.arange(rate) / rate
    return 0.4 * scipy.signal.chirp(time, 100, 1, 4000) * np.hanning(rate)


def test_what_is_played_is_heard_on_both_sides(rig):
    heard = on_the_loopback(rig, save("ir.wav", impulse()), save("dry.wav", chirp(RATE)))
    start = scipy.signal.correlate(heard[0], chirp(RATE), "valid").argmax()
    assert null_db(heard[:, start : start + RATE], np.tile(chirp(RATE), (2, 1))) < -80
    assert sorted(path.name for path in Path().glob("*.wav")) == ["dry.wav", "ir.wav"]


def test_playback_is_heard_whole_though_its_effects_come_late(rig):
    files = save("ir.wav", impulse(20), 44_100), save("dry.wav", chirp(RATE))
    flags = "--before", "codec kind=mp3", "--after", "chorus"
    report("audition", *files, *flags, "-o", "wet.wav")
    wet, heard = load("wet.wav")[:, :RATE], on_the_loopback(rig, *files, *flags)[:1]
    start = scipy.signal.correlate(heard[0], wet[0], "valid").argmax()
    assert null_db(heard[:, start : start + RATE], wet) < -80


def test_hot_audio_at_another_rate_is_converted_and_limited(rig):
    tone = 3 * np.sin(2 * np.pi * 1000 * np.arange(22_050) / 44_100)
    heard = on_the_loopback(rig, save("ir.wav", impulse()), save("dry.wav", tone, 44_100))[0]
    assert 0.8 < abs(heard).max() < 0.95
    assert abs(np.fft.rfft(heard)).argmax() * RATE / len(heard) == pytest.approx(1000, abs=2)


def test_ctrl_c_stops_it_cleanly(rig):
    files = save("ir.wav", impulse()), save("dry.wav", np.tile(chirp(RATE), 100))
    command = [*IRFORGE, "audition", *files, "--play", "--device", "system"]
    with subprocess.Popen(command, env=rig.env, stderr=subprocess.PIPE, text=True) as player:
        wait_for(lambda: "   PortAudio:out" in rig.ports())
        player.send_signal(signal.SIGINT)
        assert "Traceback" not in player.communicate(timeout=30)[1]
    assert player.returncode == 130
