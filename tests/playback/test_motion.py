import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import usually
from support.factory import factory_ir
from support.make import decaying, impulse, known_eq, noise
from support.measure import (
    RATE,
    band_levels,
    correlation,
    db,
    energy,
    levels_db,
    middle_t30,
    null_db,
    onset_ms,
)
from support.playing import between, hall, played, sine

pytestmark = pytest.mark.filterwarnings("ignore:.*its own direct sound")

OCTAVES = [125, 250, 500, 1000, 2000, 4000, 8000]
IRS = ["concert-hall", "drum-room", "steel-plate", "on-the-grid", "Bunker 2 Entry Far"]


@pytest.fixture
def ir(request):
    if " " not in request.param:
        return factory_ir(request.param)
    return irforge.read_ir(request.getfixturevalue("corpus") / "locations" / f"{request.param}.wav")


@pytest.mark.parametrize("hz", [110, 1000])
def test_a_held_note_wanders_in_level_and_keeps_its_pitch(hz):
    still, moving = (between(played(sine(hz, 12), hall(), motion=m), 2, 12) for m in (0, 1))
    assert np.ptp(levels_db(still, 0.1)) < 0.01
    assert max(np.ptp(levels_db(side[None], 0.1)) for side in moving) > 6
    power = abs(np.fft.rfft(moving[0] * np.hanning(moving.shape[1]))) ** 2
    cents = 1200 * np.log2(np.maximum(np.fft.rfftfreq(moving.shape[1], 1 / RATE), 1) / hz)
    assert power[abs(cents) < 30].sum() > 0.999 * power.sum()


def test_it_moves_as_fast_as_it_is_told_to():
    def mean_hz(motion_hz):
        wet = between(played(sine(500, 22), hall(0.8), motion=1, motion_hz=motion_hz), 2, 22)
        power = (abs(np.fft.rfft(wet * np.hanning(wet.shape[1]))) ** 2).sum(axis=0)
        off = abs(np.fft.rfftfreq(wet.shape[1], 1 / RATE) - 500)
        return np.average(off[off > 0.1], weights=power[off > 0.1])

    assert 0.25 < mean_hz(0.4) < 0.8
    assert mean_hz(2) / mean_hz(0.4) == pytest.approx(5, rel=0.15)


def test_two_octaves_of_held_notes_are_more_even():
    """All at once, since playback is linear here and no two notes share a frequency."""
    notes = np.round(220 * 2 ** (np.arange(25) / 12))
    chord = sum(sine(hz, 12, 0.02) for hz in notes)

    def spread_db(motion):
        wet = between(played(chord, hall(), motion=motion), 2, 12)
        power = abs(np.fft.rfft(wet * np.hanning(wet.shape[1]))) ** 2
        hz = np.fft.rfftfreq(wet.shape[1], 1 / RATE)
        return np.std([db(power[:, abs(hz - each) < 5].sum(axis=1)) for each in notes])

    still, half, moving = map(spread_db, (0, 0.5, 1))
    assert still == pytest.approx(5.6, abs=1.2)  # Rayleigh's figure.
    assert moving < 0.75 * still
    assert half < 0.9 * still


@pytest.mark.parametrize("ir", usually(["concert-hall"], of=IRS), indirect=True)
def test_the_decay_holds_and_the_direct_sound_is_still(ir):
    still = played(impulse(), ir)
    early = round((onset_ms(still) + 10) * RATE / 1000)
    for seed, at in enumerate((0, 31_000, 70_000)):
        moving = played(impulse(at), ir, motion=1, seed=seed)[:, at:]
        assert middle_t30(moving) == pytest.approx(middle_t30(still), rel=0.05)
        assert null_db(moving[:, :early], still[:, :early]) < -100
        assert abs(correlation(moving[:, early + 6000 :], still[:, early + 6000 :])) < 0.2


@pytest.mark.parametrize("motion", [0.5, 1])
@pytest.mark.parametrize("ir", usually(["drum-room"], of=IRS), indirect=True)
def test_each_octave_and_the_width_hold(ir, motion):
    still, moving = (played(0.1 * noise(1, 15 * RATE), ir, motion=each) for each in (0, motion))
    assert band_levels(moving, OCTAVES) == pytest.approx(band_levels(still, OCTAVES), abs=1)
    assert correlation(*moving[[0, -1]]) == pytest.approx(correlation(*still[[0, -1]]), abs=0.05)


@pytest.mark.parametrize("ir", usually(["Bunker 2 Entry Far"], of=IRS), indirect=True)
def test_the_deep_bass_dies_away_and_does_not_come_back(ir):
    bass = scipy.signal.butter(4, 80, fs=RATE, output="sos")
    still, moving = (
        levels_db(scipy.signal.sosfilt(bass, played(impulse(), ir, motion=each)), 0.2)
        for each in (0, 1)
    )
    ever_after = np.maximum.accumulate(still[::-1])[::-1]
    assert (moving < np.maximum(ever_after + 12, still.max() - 60)).all()


def test_a_tuned_tail_stays_on_its_notes():
    def share_on_the_note(samples):
        power = (abs(np.fft.rfft(samples)) ** 2).sum(axis=0)
        return (
            power[abs(np.fft.rfftfreq(samples.shape[1], 1 / RATE) - 880) < 15].sum() / power.sum()
        )

    ring = sine(880, 4) * 10 ** (-3 * np.arange(4 * RATE) / RATE / 4)
    assert share_on_the_note(played(impulse(), ring, motion=1)) > 0.9


def test_an_ir_with_no_tail_says_so_and_keeps_its_level():
    audio, eq = 0.1 * noise(), scipy.signal.sosfilt(known_eq(), impulse(0, 4800))
    with pytest.warns(irforge.IrforgeWarning, match="this IR has none"):
        moving = played(audio, eq, motion=1)
    assert db(energy(moving) / energy(played(audio, eq))) == pytest.approx(0, abs=0.1)


def test_an_ir_past_the_limit_for_motion_is_refused():
    long = irforge.IR(decaying(2, 4, 8000, seconds=70), 8000)
    with pytest.raises(irforge.IrforgeError, match="limit for motion is 12"):
        played(impulse(), long, motion=1)
