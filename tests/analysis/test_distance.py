import numpy as np
import pytest
import scipy.signal
import soxr

import irforge
from irforge.analysis.distance import distance
from irforge.analysis.signature import signature_of
from support.make import decaying, noise
from support.measure import RATE


def apart(one, other, rate=RATE):
    return distance(signature_of(irforge.IR(one, RATE)), signature_of(irforge.IR(other, rate)))


def test_level_delay_polarity_and_rate_are_no_difference():
    hall = decaying(1, 2)
    assert apart(hall, hall) == 0
    assert apart(hall, np.pad(-0.01 * hall, ((0, 0), (9000, 30_000)))) < 0.3
    assert apart(hall, soxr.resample(hall.T, RATE, 22_050).T, 22_050) < 0.3


def test_a_longer_decay_counts_in_steps_of_five_percent():
    def c80(t60):
        return 10 * np.log10(10 ** (6 * 0.08 / t60) - 1)

    expected = np.hypot(np.log(3 / 2) / np.log(1.05), c80(3) - c80(2))
    assert apart(decaying(2, 2), decaying(3, 2)) == pytest.approx(expected, rel=0.06)


def test_tone_counts_in_decibels_for_each_octave():
    hall, (b, a) = decaying(2, 2), scipy.signal.butter(1, 1000, fs=RATE)
    gains = 20 * np.log10(abs(scipy.signal.freqz(b, a, 62.5 * 2 ** np.arange(8), fs=RATE)[1]))
    expected = abs(gains - gains.mean()).mean()
    assert apart(hall, scipy.signal.lfilter(b, a, hall)) == pytest.approx(expected, rel=0.06)


def test_width_counts_in_steps_of_the_correlation():
    left, right = decaying(2, 2)
    narrower = np.stack([left, 0.6 * left + 0.8 * right])
    assert apart(np.stack([left, right]), narrower) == pytest.approx(0.6 / 0.075, rel=0.06)


def test_bare_echoes_are_far_from_a_field_with_the_same_decay_and_tone():
    field = decaying(1)
    assert apart(field, field * (noise(1, field.size, seed=3) > 2.3)) > 7


@pytest.mark.parametrize("frames", [1, 2, 40, 1000])
@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_any_sound_however_short_has_a_distance(frames, rate):
    assert 3 < apart(decaying(1), noise(1, frames), rate) < 100
