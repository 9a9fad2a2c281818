import hashlib

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from irforge import IrforgeError, IrforgeWarning
from irforge.generators.duffing import Duffing
from irforge.generators.equations import Equations
from irforge.generators.lorenz import Lorenz
from support.make import generated
from support.measure import balance_db, correlation, db, energy, null_db, sides, t30

THOMAS = {"x": "sin(y) - 0.18*x", "y": "sin(z) - 0.18*y", "z": "sin(x) - 0.18*z"}


def lorenz(_, state):
    x, y, z = state
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def duffing(time, state):
    x, v = state
    return v, 2.1 * np.cos(2 * time) + 0.2 - 0.1 * v + x - 0.25 * x**3


@pytest.mark.parametrize(
    ("system", "slope"),
    [(Lorenz(step=0.001), lorenz), (Duffing(asymmetry=0.2, step=0.005), duffing)],
)
def test_trajectories_agree_with_dop853(system, slope):
    times = np.arange(3000) * system.exact_step
    truth = solve_ivp(slope, (0, times[-1]), system.start, "DOP853", times, rtol=1e-12, atol=1e-12)
    assert system.run(system.initial_state(0), 3000)[: len(truth.y)] == pytest.approx(
        truth.y, abs=1e-5
    )


@pytest.mark.parametrize(
    ("system", "digest"), [(Lorenz(), "55ebf703f1b11d21"), (Duffing(), "2a0818bf303bf988")]
)
def test_trajectories_are_the_same_to_the_bit_everywhere(system, digest):
    states = system.run(system.initial_state(7), 50_000, 4)
    assert hashlib.sha256(states.astype("<f8").tobytes()).hexdigest()[:16] == digest


@pytest.mark.parametrize("seconds", [0.3, 2, 20])
@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("lorenz", {}),
        ("lorenz", {"sigma": 16, "rho": 45.92, "beta": 4, "variables": ["z"]}),
        ("duffing", {}),
        ("duffing", {"drive": 2.5, "asymmetry": 0.2, "variables": ["velocity"]}),
    ],
)
def test_decay_seconds_is_the_t30(kind, settings, seconds):
    ir = generated(kind, decay_seconds=seconds, output={}, **settings)
    assert t30(ir) == pytest.approx(seconds, rel=0.1)


def test_system_time_gives_the_classic_power_spectrum():
    settings = {"system_time": 2000, "variables": ["velocity"], "condition": False}
    ir = generated("duffing", part="power", channels="mono", **settings)
    velocity = Duffing().run(np.array([1.0, 0, 0]), round(2000 / (np.pi / 50)))[1]
    classic = abs(np.fft.fft(velocity)[: len(velocity) // 2]) ** 2
    assert null_db(ir[0], classic / classic.max()) < -200


@pytest.mark.parametrize("drive", [1.5, 2.1, 3])
def test_the_slap_is_centred_and_tame(drive):
    ir = generated("duffing", drive=drive, output={})
    at = np.square(ir).sum(axis=0).argmax()
    left, right = ir[:, at]
    assert left / right == pytest.approx(1, abs=0.1)
    assert db(energy(ir[:, at]) / energy(ir)) == pytest.approx(-20, abs=1)


@pytest.mark.parametrize("kind", ["lorenz", "duffing"])
def test_in_true_stereo_a_centred_sound_stays_centred_and_wide(kind):
    ir = generated(kind, channels="true-stereo", decay_seconds=1)
    assert abs(balance_db(ir)) < 0.5
    assert abs(correlation(*sides(ir))) < 0.1
    assert abs(correlation(ir[0], ir[2])) < 0.1
    assert abs(db(energy(ir[:2]) / energy(ir[2:]))) < 0.5


def test_a_seed_is_another_take_of_the_same_space():
    first, second = (generated("lorenz", seed=seed, decay_seconds=1) for seed in (1, 2))
    assert abs(correlation(first, second)) < 0.1
    assert t30(first) == pytest.approx(t30(second), rel=0.03)


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [
        ("lorenz", {"rho": 10}, "settles"),
        ("lorenz", {"rho": 23}, "settles"),
        ("lorenz", {"rho": 20, "system_time": 500}, "settles"),
        ("lorenz", {"start": [0, 0, 0]}, "settles"),
        ("lorenz", {"step": 0.3}, "blows up"),
        ("lorenz", {"rho": 160}, "not chaotic"),
        ("duffing", {"drive": 0}, "settles"),
        ("duffing", {"cubic": 0}, "blows up"),
        ("duffing", {"drive": 1}, "not chaotic"),
        ("lorenz", {"system_time": 1e7}, "the limit is 120 s"),
    ],
)
def test_a_system_with_no_tail_is_explained(kind, settings, words):
    with pytest.raises(IrforgeError, match=words):
        generated(kind, **settings)


def test_a_periodic_system_gives_its_echoes_when_asked_by_system_time():
    with pytest.warns(IrforgeWarning, match="bare echoes"):
        ir = generated("duffing", drive=3.5, system_time=8000)
    power = np.sort(np.square(ir).sum(axis=0))
    assert power[-100:].sum() > 0.95 * power.sum()


@pytest.mark.parametrize("runs", [3, 37])
@pytest.mark.parametrize("system", [Lorenz(), Duffing(), Equations(equations=THOMAS, step=0.1)])
def test_a_run_among_others_has_the_bits_that_it_has_alone(system, runs):
    starts = np.array(
        [system.run(system.initial_state(n), 2, 7 * n + 1)[:, -1] for n in range(runs)]
    )
    values = np.outer(np.linspace(1, 1.2, runs), system.values)[:, None]
    together = system.run_together(starts, 500, 20, values)
    for start, own, among in zip(starts, values, together, strict=True):
        assert (system.run(start, 500, 20, own) == among).all()
