"""Audio through playback, as arrays."""

import numpy as np

import irforge
from support.make import decaying, impulse
from support.measure import RATE


def played(audio, ir=None, rate=RATE, **settings):
    """All wet unless a mix is given. With no IR it goes through a wire."""
    ir = impulse() if ir is None else ir
    ir = ir if isinstance(ir, irforge.IR) else irforge.IR(ir, rate)
    return irforge.play_through(irforge.Audio(audio, rate), ir, **{"mix": 1} | settings).samples


def sine(hz, seconds=1.0, level=0.25, rate=RATE):
    return level * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)[None]


def note(hz, seconds, level=0.25, rest=0.0):
    """A sine that starts and stops with no click."""
    tone = sine(hz, seconds, level)
    edges = np.minimum(np.arange(tone.size), np.arange(tone.size)[::-1])
    return np.pad(tone * np.minimum(edges / 240, 1), ((0, 0), (0, round(rest * RATE))))


def hall(t60=1.5, channels=2, seed=0):
    """A direct sound, and a tail."""
    samples = decaying(t60, channels, seconds=1.1 * t60, seed=seed)
    samples[:, 0] = 1
    return samples


def between(samples, start, stop):
    return samples[:, round(start * RATE) : round(stop * RATE)]
