"""The audio that the jobs run on."""

import os
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile

RATE = 48_000


def noise_file(minutes: float, channels: int = 2) -> str:
    """24-bit, and quiet enough that nothing clips."""
    name, random = f"noise-{minutes:.3g}-{channels}.wav", np.random.default_rng(0)
    if not Path(name).exists():
        with soundfile.SoundFile(name, "w", RATE, channels, "PCM_24") as file:
            for _ in range(round(6 * minutes)):
                file.write(random.uniform(-0.1, 0.1, (10 * RATE, channels)))
    return name


def ir_file(seconds: float, channels: int) -> str:
    name, frames = f"ir-{seconds:g}-{channels}.wav", round(seconds * RATE)
    samples = np.random.default_rng(1).standard_normal((frames, channels))
    samples *= np.geomspace(1, 1e-4, frames)[:, None]
    soundfile.write(name, samples / np.sqrt(np.square(samples[:, 0]).sum()), RATE, "FLOAT")
    return name


def hall() -> tuple[str, str]:
    """The reactor hall if the corpus is there, or else a decay as long."""
    real = Path(os.environ.get("IRFORGE_CORPUS", "-"), "rooms", "r1_reactor_omni_48k.wav")
    if real.exists():
        return str(real), "the 20 s reactor hall"
    samples = soundfile.read(ir_file(20, 1))[0]
    samples *= np.geomspace(1, 1e-8, len(samples))
    samples += np.random.default_rng(2).normal(0, 1e-6, len(samples))
    soundfile.write("hall.wav", samples, RATE, "PCM_24")
    return "hall.wav", "a synthetic 20 s hall"


def take(played: str) -> str:
    """A sweep as recorded in a room, a little late and with a little noise."""
    room = np.pad(soundfile.read(ir_file(1, 1))[0], (2400, 0))
    heard = scipy.signal.fftconvolve(soundfile.read(played)[0], room)
    heard += np.random.default_rng(3).normal(0, 1e-5, len(heard))
    soundfile.write(f"take-{played}", heard, RATE, "FLOAT")
    return f"take-{played}"


def null_db(first: str, second: str, start: int, frames: int) -> float:
    """Between one stretch of two files, at the best gain: some peers normalise."""
    ours, theirs = (soundfile.read(name, frames, start)[0].ravel() for name in (first, second))
    left_over = ours - theirs * (ours @ theirs) / (theirs @ theirs)
    return float(10 * np.log10((left_over @ left_over) / (ours @ ours) + 1e-20))
