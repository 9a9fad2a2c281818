"""A 3 s stereo IR by solve_ivp, at its default tolerances: SYSTEM OUT. Prints the solver's time."""

import sys
import time

import numpy as np
import soundfile
from scipy.integrate import solve_ivp

RATE, FRAMES = 48_000, 384_000


def lorenz(_: float, state: np.ndarray) -> tuple[float, ...]:
    x, y, z = state
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def duffing(t: float, state: np.ndarray) -> tuple[float, ...]:
    x, v = state
    return v, 2.1 * np.cos(2 * t) - 0.1 * v + x - 0.25 * x**3


# How long each must run for a decay of 3 s.
slope, start, span = {"lorenz": (lorenz, (1, 1, 1), 21_300), "duffing": (duffing, (1, 0), 136_000)}[
    sys.argv[1]
]
began = time.perf_counter()
signal = solve_ivp(slope, (0, span), start, t_eval=np.linspace(0, span, FRAMES)).y[0]
print(time.perf_counter() - began)
spectrum = np.fft.rfft(signal - signal.mean())[: FRAMES // 2]
ir = np.column_stack([spectrum.real, spectrum.imag])
soundfile.write(sys.argv[2], 0.99 * ir / abs(ir).max(), RATE, "PCM_24")
