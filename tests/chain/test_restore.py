import numpy as np
import pytest
import scipy.signal

import irforge
from irforge import IrforgeWarning
from support.make import decaying, impulse, room, stepped, with_noise
from support.measure import (
    OCTAVES,
    RATE,
    climb_db,
    db,
    energy,
    levels_db,
    middle_t30,
    octave,
    octave_t30,
    onset_ms,
    side_over_mid,
)


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_room_gets_its_decay_back_with_no_seam(seed):
    clean = room(seed=seed)
    restored = stepped(with_noise(clean, 45), "restore")
    for hz in OCTAVES:
        assert octave_t30(restored, hz) == pytest.approx(octave_t30(clean, hz), rel=0.05)
    levels, truth = levels_db(restored, 0.05), levels_db(clean, 0.05)
    assert levels[-2] < levels[0] - 80
    # Further down only the bass is left, and any two takes of that differ by several dB.
    misses = (levels - truth[: len(levels)])[levels > levels[0] - 55]
    assert abs(np.diff(misses)).max() < 2
    assert abs(misses).max() < 2


def test_the_grown_tail_keeps_the_width():
    clean = stepped(room(), "width", amount=0.4)
    late = stepped(clean[:, : RATE // 2], "restore")[:, 2 * RATE // 3 :]
    assert late.shape[1] > RATE // 2
    assert side_over_mid(late) == pytest.approx(0.4, abs=0.1)


def test_a_ring_goes_on_at_its_own_pitches():
    seconds = np.arange(RATE) / RATE
    ring = sum(np.sin(2 * np.pi * hz * seconds) for hz in (440, 1234)) * 10 ** (-1.5 * seconds)
    late = stepped(0.1 * ring[None] + decaying(2, seconds=1) / 30, "restore")[0, RATE:]
    hz, power = scipy.signal.periodogram(late, RATE, "hann")
    assert power[(abs(hz - 440) < 15) | (abs(hz - 1234) < 15)].sum() > 0.9 * power.sum()


def test_restore_starts_at_the_onset_and_can_drop_the_direct_sound():
    given = np.pad(room() + 8 * impulse(0, room().shape[1]), ((0, 0), (RATE // 2, 0)))
    kept, dropped = (stepped(with_noise(given, 60), "restore", direct_db=db) for db in (0, -120))
    assert onset_ms(kept) < 1.5
    assert abs(kept).max() == pytest.approx(8, rel=0.1)
    assert abs(dropped).max() < 0.6
    assert energy(dropped[:, 480:]) == pytest.approx(energy(kept[:, 480:]))


@pytest.mark.parametrize("before", [[], [{"type": "restore"}]])
def test_a_noisy_room_reversed_starts_at_the_swell(before):
    noisy = irforge.IR(with_noise(room(1, 1, seconds=4), 45), RATE)
    swell = irforge.shape(noisy, *before, {"type": "reverse"})
    assert swell.seconds < 1.3
    assert np.diff(levels_db(swell.samples, 0.1)).min() > 2


@pytest.mark.parametrize("wanted", [0.5, 2])
def test_the_decay_step_never_lifts_the_noise(wanted):
    noisy = with_noise(room(1, 1, seconds=4), 45)
    result = stepped(noisy, "decay", t60_seconds=wanted)
    assert middle_t30(result) == pytest.approx(wanted, rel=0.05)
    assert climb_db(result, 0.2) < 3


def test_regrow_makes_a_tail_where_the_ir_has_ended():
    short = room(0.5, 0.5, seconds=0.4)
    with pytest.warns(IrforgeWarning, match="regrow = true"):
        stepped(short, "decay", t60_seconds=3)
    result = stepped(short, "decay", t60_seconds={"125": 4, "8000": 1}, regrow=True)
    assert [octave_t30(result, hz) for hz in (250, 1000, 4000)] == pytest.approx(
        [4 * 2 ** (-1 / 3), 2, 2 ** (1 / 3)], rel=0.05
    )
    assert db(energy(octave(result, 1000)[:, -4800:]) / energy(result)) < -80


def test_what_has_no_decay_is_only_moved_to_its_onset():
    with pytest.warns(IrforgeWarning, match="no decay to carry on"):
        assert onset_ms(stepped(impulse(4800, 9600), "restore")) <= 1
