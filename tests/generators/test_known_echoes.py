"""The times, levels and signs of generated echoes, against scipy's waveforms and filters."""

import numpy as np
import pytest
import scipy.signal

from support.make import generated, impulse, network
from support.measure import RATE, null_db

PHASE = 2 * np.pi * (np.arange(10_000) + 0.5) / 10_000


@pytest.mark.parametrize(
    ("settings", "cycle", "basis"),
    [
        ({"waveform": "saw"}, -scipy.signal.sawtooth(PHASE), np.sin),
        ({"waveform": "triangle"}, scipy.signal.sawtooth(PHASE + np.pi / 2, 0.5), np.sin),
        (
            {"waveform": "pulse", "pulse_width": 0.2},
            scipy.signal.square(PHASE + 0.2 * np.pi, 0.2),
            np.cos,
        ),
    ],
    ids=["saw", "triangle", "pulse"],
)
def test_the_echoes_have_the_levels_and_signs_of_the_waves_fourier_series(settings, cycle, basis):
    numbers = np.arange(1, 13)
    series = basis(numbers[:, None] * PHASE) @ cycle
    ir = generated("periodic", echo_ms=100, flatten=0, **settings)
    assert ir[0, 4800 * numbers] == pytest.approx(series / series[0], abs=1e-4)


def test_spread_lengthens_the_right_sides_loops_and_leaves_its_taps():
    ir = generated(
        "network",
        taps=[{"delay_ms": 20, "gain": 0.5}],
        allpasses=[{"delay_ms": 3, "gain": 0.6}],
        combs=[{"delay_ms": 7, "gain": 0.5, "feedback": True}],
        spread_ms=1,
    )
    click = impulse(0, ir.shape[1])
    wanted = np.concatenate(
        [
            network(click, RATE, [(20, 0.5)], [(3 + ms, 0.6)], feedback=[(7 + ms, 0.5)])
            for ms in (0, 1)
        ]
    )
    assert null_db(ir, wanted / abs(wanted).max()) < -200
