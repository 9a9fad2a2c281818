"""Steps at settings between their extremes, and the finish, against formulas."""

import numpy as np
import pytest
import scipy.signal

import irforge
from support.make import UNFINISHED, decaying, impulse, recipe, save, stepped
from support.measure import RATE, response_db


def exponential(t60, seconds):
    return 0.5 * 1e-3 ** (np.arange(round(seconds * RATE))[None] / RATE / t60)


def finished(samples, **output):
    generator = {"type": "file", "path": save("input.wav", samples, subtype="DOUBLE")}
    return irforge.render(recipe(generator=generator, output=UNFINISHED | output)).samples


@pytest.mark.parametrize(("mix", "degrees"), [(1 / 3, 30), (0.5, 45), (1, 90)])
def test_convolve_mixes_at_equal_power_whatever_the_level_of_the_other_ir(mix, degrees):
    result = stepped(impulse(), "convolve", path=save("echo.wav", 0.25 * impulse(480)), mix=mix)
    angle = np.radians(degrees)
    assert result[0, [0, 480]] == pytest.approx([np.cos(angle), np.sin(angle)], abs=1e-6)


def test_a_trimmed_end_fades_out_as_half_a_cosine():
    result = stepped(np.ones((1, 9600)), "trim", end_seconds=0.1, fade_ms=10)[0]
    fade = (1 + np.cos(np.linspace(0, np.pi, 480))) / 2
    assert result == pytest.approx(np.r_[np.ones(4320), fade], abs=0.005)


@pytest.mark.parametrize("range_db", [30, 60])
def test_a_reversed_decay_swells_for_as_long_as_it_took_to_fall_by_the_range(range_db):
    result = stepped(exponential(0.5, seconds=1.5), "reverse", range_db=range_db)
    assert result.shape[1] == pytest.approx(0.5 * RATE * range_db / 60, abs=2)


@pytest.mark.parametrize("flatten", [0.25, 0.5])
def test_flattening_part_way_removes_that_share_of_a_slope(flatten):
    dull = scipy.signal.lfilter(*scipy.signal.butter(1, 500, fs=RATE), impulse(frames=4096))
    result = stepped(dull, "tone", flatten=flatten)
    before, after = (np.diff(response_db(each[0], [250, 1000, 4000])) for each in (dull, result))
    assert after == pytest.approx((1 - flatten) * before, abs=0.2)


def test_the_dc_blocker_is_a_12_hz_butterworth_that_spares_the_bass():
    hz = np.array([6, 12, 30, 100])
    result = finished(impulse(frames=RATE), block_dc=True)
    assert response_db(result[0], hz) == pytest.approx(-10 * np.log10(1 + (12 / hz) ** 4), abs=0.05)


def test_the_tail_is_kept_as_it_is_until_it_is_75_db_down():
    decay, audible = exponential(0.6, seconds=2), round(0.6 * RATE * 75 / 60)
    result = finished(decay, trim=True)
    assert audible < result.shape[1] < 1.1 * audible
    assert (result[:, :audible] == decay[:, :audible]).all()
    assert result[0, -1] == 0


def test_peak_normalising_puts_the_largest_sample_just_under_full_scale():
    room = decaying(0.1, channels=2) * [[0.2], [1]]
    assert finished(room, normalize="peak") == pytest.approx(0.99 * room / abs(room).max())
