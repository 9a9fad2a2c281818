"""IRs built from formulas, so that each figure is known before it is measured."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats

import irforge
from support.make import decaying, impulse, noise
from support.measure import RATE, db

NEPERS_IN_60_DB = 6 * np.log(10)  # Of power.
ISO_3382_RANGES_DB = {"edt_seconds": (0, -10), "t20_seconds": (-5, -25), "t30_seconds": (-5, -35)}


def analysed(samples, rate=RATE):
    return irforge.analyze(irforge.IR(samples, rate))


def two_slopes(early_t60, late_t60, late_db):
    """Noise whose power is the sum of two exponentials, and its times and exact Schroeder curve."""
    seconds = np.arange(round(1.5 * late_t60 * RATE)) / RATE
    rates = NEPERS_IN_60_DB / np.array([[early_t60], [late_t60]])
    powers = np.array([[1], [10 ** (late_db / 10)]]) * np.exp(-rates * seconds)
    remaining = (powers / rates).sum(axis=0)
    samples = noise(4, len(seconds)) * np.sqrt(powers.sum(axis=0))
    return samples, seconds, db(remaining / remaining[0])


def hiss(channels, frames, rate=RATE):
    """Noise with an RMS of 1, all of it within the audible range."""
    sos = scipy.signal.butter(8, 14_000, fs=rate, output="sos")
    samples = scipy.signal.sosfilt(sos, noise(channels, frames, seed=9))
    return samples / samples.std()


@pytest.mark.parametrize("slopes", [(0.5, 2, -20), (0.8, 2.4, -25)])
def test_edt_t20_and_t30_each_read_their_own_part_of_a_two_slope_decay(slopes):
    samples, seconds, curve = two_slopes(*slopes)
    found = analysed(samples).broadband
    for name, (top, bottom) in ISO_3382_RANGES_DB.items():
        inside = (curve <= top) & (curve >= bottom)
        slope = scipy.stats.linregress(seconds[inside], curve[inside]).slope
        assert getattr(found, name) == pytest.approx(-60 / slope, rel=0.02), name


def test_a_two_slope_decay_is_curved_and_an_exponential_is_not():
    assert analysed(two_slopes(0.5, 2.5, -28)[0]).broadband.curved
    assert not analysed(decaying(1)).broadband.curved


@pytest.mark.parametrize(("name", "noise_db"), [("t20_seconds", -32), ("t30_seconds", -42)])
def test_noise_just_under_the_fitted_range_does_not_lengthen_the_decay(name, noise_db):
    decay = decaying(2, channels=4)
    samples = decay + 0.1 * 10 ** (noise_db / 20) * noise(*decay.shape, seed=9)
    assert getattr(analysed(samples).broadband, name) == pytest.approx(2, rel=0.01)


def test_33_db_of_decay_is_enough_for_t20_but_not_for_t30():
    decay = decaying(1, channels=2)
    found = analysed(decay + 0.1 * 10 ** (-33 / 20) * noise(*decay.shape, seed=9)).broadband
    assert (found.t20_seconds, found.t30_seconds) == (pytest.approx(1, rel=0.03), None)


@pytest.mark.parametrize(
    ("noise_db", "channels", "rate"), [(-55, 1, 44_100), (-70, 2, 48_000), (-60, 4, 96_000)]
)
def test_the_noise_floor_is_the_rms_of_the_noise_against_the_peak(noise_db, channels, rate):
    decay = decaying(0.4, channels, rate, seconds=1.5)
    samples = decay + abs(decay).max() * 10 ** (noise_db / 20) * hiss(*decay.shape, rate)
    assert analysed(samples, rate).noise_floor_db == pytest.approx(noise_db, abs=0.5)


def test_an_ir_that_ends_while_decaying_has_no_noise_floor():
    assert analysed(decaying(1, seconds=0.9)).noise_floor_db is None


@pytest.mark.parametrize(("seconds", "rate"), [(0.08, 48_000), (0.2, 44_100)])
def test_the_mixing_time_is_how_long_after_the_onset_echoes_give_way_to_noise(seconds, rate):
    samples = decaying(1.5, channels=2, rate=rate)
    early = samples[:, : round(seconds * rate)]
    early *= 10 * (np.arange(early.shape[1]) % 100 == 0)
    found = analysed(np.pad(samples, ((0, 0), (rate // 10, 0))), rate)
    # Density is read in windows of 20 ms.
    assert found.mixing_time_seconds == pytest.approx(seconds, abs=0.02)


def test_bare_echoes_never_mix():
    samples = np.zeros((1, RATE))
    samples[0, ::4800] = 0.5 ** np.arange(10)
    assert analysed(samples).mixing_time_seconds is None


def test_each_octave_has_the_decay_time_of_the_mode_at_its_centre():
    t60s = {125: 1.5, 250: 1.1, 500: 1.4, 1000: 1.0, 2000: 1.3, 4000: 0.9, 8000: 1.2}
    seconds = np.arange(2 * RATE) / RATE
    modes = [np.sin(2 * np.pi * hz * seconds) * 1e-3 ** (seconds / t60) for hz, t60 in t60s.items()]
    found = {band.hz: band.t30_seconds for band in analysed(sum(modes)).bands if band.hz in t60s}
    assert found == pytest.approx(t60s, rel=0.02)


@pytest.mark.parametrize(("first_db", "onset_seconds"), [(-18, 0.01), (-22, 0.03)])
def test_the_onset_is_the_first_sound_within_20_db_of_the_peak(first_db, onset_seconds):
    found = analysed(-0.5 * (10 ** (first_db / 20) * impulse(480, 4800) + impulse(1440, 4800)))
    assert found.onset_seconds == pytest.approx(onset_seconds)
    assert (found.peak_seconds, found.peak_db) == pytest.approx((0.03, db(0.5**2)))


@pytest.mark.parametrize("offsets", [(0.001, -0.004), (0.004, -0.001)])
def test_the_dc_offset_is_the_channel_mean_furthest_from_zero(offsets):
    room = decaying(0.2, channels=2)
    samples = room - room.mean(axis=1, keepdims=True) + np.array(offsets)[:, None]
    assert analysed(samples).dc_offset == pytest.approx(max(offsets, key=abs))


@pytest.mark.parametrize("degrees", [0, 60, 120, 180])
def test_the_correlation_is_the_cosine_of_the_angle_between_the_sides(degrees):
    left, other = decaying(1, channels=2)
    angle = np.radians(degrees)
    right = 0.3 * (np.cos(angle) * left + np.sin(angle) * other)
    assert analysed(np.stack([left, right])).correlation == pytest.approx(np.cos(angle), abs=0.03)
