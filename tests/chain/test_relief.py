"""The steps that draw over time and frequency: relief, filter_envelope and morph."""

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge import IrforgeError
from support.make import noise, room, save, stepped
from support.measure import (
    RATE,
    band_levels,
    correlation,
    levels_db,
    middle_t30,
    null_db,
    octave,
    octave_t30,
    onset_ms,
)

HISS = 0.1 * noise(2, 2 * RATE)


def test_a_flat_relief_is_a_gain():
    result = stepped(HISS, "relief", times_seconds=[0], gains_db={"1k": ["-6 dB"]})
    assert null_db(result, HISS * 10 ** (-6 / 20)) < -100


def test_relief_joins_its_gains_by_straight_lines():
    table = {"250": [0, -20], "4000": [-40, 0]}
    result = stepped(HISS, "relief", times_seconds=[0, 2], gains_db=table)
    for hz, first, last in ((125, 0, -20), (1000, -20, -10), (8000, -40, 0)):
        gains = levels_db(octave(result, hz), 0.2) - levels_db(octave(HISS, hz), 0.2)
        assert gains == pytest.approx(
            np.interp(np.arange(10) + 0.5, [0, 10], [first, last]), abs=1.2
        )


def test_a_relief_whose_rows_do_not_fit_its_times_is_refused():
    with pytest.raises(IrforgeError, match="3 gains at 125 Hz, and 2 times"):
        stepped(HISS, "relief", times_seconds=[0, 1], gains_db={"125": [0, 1, 2]})


@pytest.mark.parametrize("mode", ["lowpass", "highpass"])
def test_a_filter_envelope_is_a_butterworth_filter_wherever_it_rests(mode):
    points = [[0.9, 4000], [1.1, 500]]
    result = stepped(HISS, "filter_envelope", mode=mode, points=points)
    for part, cutoff in ((slice(0, 40_000), 4000), (slice(56_000, None), 500)):
        hz = cutoff * np.array([0.5, 1, 2])
        got, was = (band_levels(each[:, part], hz, octaves=0.1) for each in (result, HISS))
        wanted = scipy.signal.freqs(*scipy.signal.butter(4, cutoff, mode, analog=True), hz)[1]
        assert got - was == pytest.approx(20 * np.log10(abs(wanted)), abs=1)


def test_full_resonance_is_a_peak_of_15_db_at_the_cutoff():
    result = stepped(HISS, "filter_envelope", points=[[0, 2000]], resonance=1)
    hz = 2000 * 2 ** np.linspace(-0.25, 0.25, 7)
    gains = np.subtract(*(band_levels(each, hz, octaves=0.03) for each in (result, HISS)))
    assert gains.argmax() == 3
    assert gains.max() == pytest.approx(15, abs=1)


def test_a_band_pass_glides_evenly_in_pitch():
    points = [[0, 250], [2, 4000]]
    result = stepped(HISS, "filter_envelope", mode="bandpass", points=points, resonance=1)
    assert levels_db(octave(result, 1000), 0.4).argmax() == 2


@pytest.mark.thorough
def test_morph_moves_decay_and_tone_steadily_with_one_slope():
    own = room(0.5, 0.5, seconds=1)
    other = stepped(room(2.5, 1.5, 4, seed=1), "lowpass_filter", cutoff_frequency_hz=3000)
    save("other.wav", other)
    results = [stepped(own, "morph", path="other.wav", amount=each / 4) for each in range(5)]
    assert (results[0] == own).all()
    assert correlation(results[-1], other) > 0.999
    for hz in (250, 1000, 4000):
        wanted = np.geomspace(octave_t30(own, hz), octave_t30(other, hz), 5)
        assert [octave_t30(each, hz) for each in results] == pytest.approx(wanted, rel=0.07)
    tilts = [np.subtract(*band_levels(each, [8000, 500])) for each in results]
    assert tilts == pytest.approx(np.linspace(tilts[0], tilts[-1], 5), abs=1)
    # A mix of the two would fall fast at first, and then slowly.
    falls = -np.diff(levels_db(octave(results[2], 2000), middle_t30(results[2]) / 6))[:5]
    assert falls == pytest.approx(falls.mean(), rel=0.2)


def test_a_morph_starts_between_the_two():
    save("other.wav", np.pad(room(0.5, 0.5, seconds=1, seed=1), ((0, 0), (RATE // 25, 0))))
    result = stepped(room(0.5, 0.5, seconds=1), "morph", path="other.wav", amount=0.25)
    assert onset_ms(result) == pytest.approx(10, abs=0.5)


def test_a_large_relief_is_stored_whole_in_its_wav():
    gains = {100 + 50 * row: [-(row * column % 17) for column in range(40)] for row in range(40)}
    step = {"type": "relief", "times_seconds": [n / 100 for n in range(40)], "gains_db": gains}
    ir = irforge.render({"generator": {"type": "lorenz", "decay_seconds": 0.3}, "chain": [step]})
    assert (irforge.render(ir.write("a.wav")).samples == ir.samples).all()
