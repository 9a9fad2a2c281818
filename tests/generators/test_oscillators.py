import numpy as np
import pytest
import scipy.stats

from irforge import IrforgeError
from support.make import generated
from support.measure import RATE, correlation, energy, null_db

STEADY = {"inharmonicity": 0, "jitter_cents": 0, "shimmer_db": 0, "modulation_depth": 0}


def echoes(samples, floor=0.01):
    return np.flatnonzero(abs(samples[0]) > floor * abs(samples).max())


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
def test_a_sine_is_one_centred_echo_at_the_requested_time(rate):
    ir = generated("periodic", waveform="sine", echo_ms=250, sample_rate=rate)
    assert list(echoes(ir)) == [rate // 4]
    assert null_db(ir[0], ir[1]) < -100


def test_a_square_echoes_at_odd_multiples_in_phase_and_falling_as_one_over_n():
    ir = generated("periodic", waveform="square", echo_ms=100.3, flatten=0)
    odd = np.arange(1, 20, 2)
    assert list(echoes(ir)) == list(np.round(odd * 100.3 * 48))
    assert ir[:, echoes(ir)] == pytest.approx(np.tile(1 / odd, (2, 1)))


def test_a_frequency_puts_its_echo_at_frequency_times_duration_over_rate():
    ir = generated("periodic", waveform="sine", frequency_hz=440, duration_seconds=2)
    assert list(echoes(ir)) == [880]
    assert ir.shape == (2, RATE)


def test_a_late_echo_lengthens_the_source_unless_its_length_is_given():
    assert list(echoes(generated("periodic", waveform="sine", echo_ms=2500))) == [120_000]
    with pytest.raises(IrforgeError, match="outside an IR of 500 ms"):
        generated("periodic", echo_ms=2500, duration_seconds=1)


def test_noise_is_a_gaussian_field_with_four_unrelated_paths():
    ir = generated("periodic", waveform="noise", channels="true-stereo")
    assert abs(scipy.stats.kurtosis(ir, axis=1)).max() < 0.1
    assert abs(np.corrcoef(ir) - np.eye(4)).max() < 0.02


def test_noise_db_is_the_energy_of_the_bed_against_the_echoes():
    ir = generated("periodic", waveform="sine", noise_db=-10, flatten=0)
    assert energy(ir) / energy(ir[:, RATE // 4]) == pytest.approx(1.1, abs=0.005)


@pytest.mark.parametrize("waveform", ["sine", "saw", "triangle", "pulse", "noise"])
def test_pseudo_periodic_with_its_extras_at_zero_is_periodic(waveform):
    shared = {"waveform": waveform, "noise_db": -30}
    assert (
        generated("pseudo-periodic", **shared, **STEADY) == generated("periodic", **shared)
    ).all()


def test_inharmonicity_moves_echoes_as_it_moves_a_stiff_strings_partials():
    ir = generated("pseudo-periodic", echo_ms=100, flatten=0, **STEADY | {"inharmonicity": 0.01})
    n = np.arange(1, 9)
    assert list(echoes(ir)[:8]) == list(np.round(4800 * n * np.sqrt(1 + 0.01 * (n * n - 1))))


def test_jitter_smears_the_late_echoes_into_a_diffuse_tail():
    ir = generated("pseudo-periodic", echo_ms=100, **STEADY | {"jitter_cents": 100})
    tail = ir[:, 60_000:72_000]
    assert abs(scipy.stats.kurtosis(tail[0])) < 0.5
    assert abs(correlation(*tail)) < 0.1


def test_modulation_makes_side_echoes_at_bessel_levels():
    settings = STEADY | {"modulation_depth": 1, "modulation_ratio": 0.1}
    ir = generated("pseudo-periodic", waveform="sine", flatten=0, **settings)
    orders = np.arange(-2, 3)
    bessel = scipy.special.jv(orders, 1)
    assert ir[0, 12_000 + 1200 * orders] == pytest.approx(bessel / bessel[2], abs=1e-4)
