import numpy as np
import pytest

import irforge
from irforge import IrforgeWarning
from support.commands import usually
from support.make import decaying, impulse, room, shaped, stepped, with_noise
from support.measure import (
    OCTAVES,
    RATE,
    band_levels,
    climb_db,
    db,
    energy,
    levels_db,
    middle_t30,
    octave_t30,
    onset_ms,
    side_over_mid,
)

ROOM = room()


def times(samples):
    return np.array([octave_t30(samples, hz) for hz in OCTAVES])


def tone(samples):
    levels = band_levels(samples, OCTAVES)
    return levels - levels.mean()


def assert_still(result, *but):
    """Within the just-noticeable differences of ISO 3382-1."""
    if "decay" not in but:
        assert times(result) == pytest.approx(times(ROOM), rel=0.05)
    if "tone" not in but:
        assert tone(result) == pytest.approx(tone(ROOM), abs=1)
    if "width" not in but:
        assert side_over_mid(result) == pytest.approx(side_over_mid(ROOM), abs=0.075)
    if "onset" not in but:
        assert onset_ms(result) == pytest.approx(onset_ms(ROOM), abs=5)


def test_no_control_changes_no_sample():
    assert (shaped(ROOM) == ROOM).all()


@pytest.mark.parametrize("ratio", [0.25, 2, 4])
@pytest.mark.parametrize("given", [ROOM, with_noise(ROOM, 45), ROOM[:, :28_000]], ids=list("abc"))
def test_decay_keeps_the_octaves_in_proportion_on_clean_noisy_and_cut_rooms(given, ratio):
    result = shaped(given, decay_seconds=ratio * middle_t30(ROOM))
    assert middle_t30(result) == pytest.approx(ratio * middle_t30(ROOM), rel=0.05)
    assert times(result)[2:] == pytest.approx(ratio * times(ROOM)[2:], rel=0.1)
    assert climb_db(result, max(0.1, ratio / 12)) < 6
    assert_still(result, "decay")


REAL = [
    "rooms/stairwell_ortf.wav",
    "library/rooms/FWCC Arena Balloon.wav",
    "library/rooms/Paul's Place Mono Clap.wav",
    "irs/Spring Short.wav",
    "irs/kitchen-true-stereo.wav",
    "rooms/sportscentre_omni.wav",
]


@pytest.mark.parametrize("name", usually(REAL[:2], of=REAL))
def test_a_real_reverb_takes_twice_its_decay_and_only_falls(corpus, name):
    ir = irforge.read_ir(corpus / name, layout="true-stereo" if "true" in name else None)
    wanted = 2 * irforge.analyze(ir).bands[4].t30_seconds
    result = irforge.shape(ir, decay_seconds=wanted).samples
    assert middle_t30(result, ir.sample_rate) == pytest.approx(wanted, rel=0.05)
    assert climb_db(result, wanted / 12, ir.sample_rate) < 6


@pytest.mark.parametrize(
    ("name", "ratio", "hz", "halfway_hz"),
    [("high_decay_ratio", 0.3, 8000, 2828), ("low_decay_ratio", 2, 125, 250)],
)
def test_a_decay_ratio_is_the_octaves_t30_over_the_middles(name, ratio, hz, halfway_hz):
    result = shaped(ROOM, **{name: ratio})
    there, halfway = (
        octave_t30(result, each) / octave_t30(ROOM, each) for each in (hz, halfway_hz)
    )
    assert halfway == pytest.approx(there**0.5, rel=0.1)
    assert octave_t30(result, hz) / middle_t30(result) == pytest.approx(ratio, rel=0.05)
    assert middle_t30(result) == pytest.approx(middle_t30(ROOM), rel=0.03)
    assert_still(result, "decay")


@pytest.mark.parametrize("size", [0.5, 2])
def test_size_moves_the_reflections_and_keeps_decay_and_tone(size):
    given = ROOM + 2 * impulse(0, ROOM.shape[1]) + 1.5 * impulse(RATE // 25, ROOM.shape[1])
    result = shaped(given, size=size)
    after = RATE // 100
    assert (after + abs(result[0, after:]).argmax()) / RATE == pytest.approx(0.04 * size, abs=1e-3)
    assert times(result) == pytest.approx(times(given), rel=0.05)
    assert tone(result) == pytest.approx(tone(given), abs=1)


@pytest.mark.parametrize("wait", [0, 4800])
def test_predelay_is_where_the_sound_starts_however_late_it_was(wait):
    result = shaped(np.pad(ROOM, ((0, 0), (wait, 0))), predelay_ms=30)
    assert onset_ms(result) == pytest.approx(30, abs=0.2)
    assert energy(result) == pytest.approx(energy(ROOM), rel=1e-3)


def test_attack_fades_in_over_that_time():
    result = shaped(ROOM, attack_ms=40)
    gains = levels_db(result, 0.01) - levels_db(ROOM, 0.01)
    assert gains[0] < -15
    assert (np.diff(gains[:5]) > 0).all()
    assert gains[5:] == pytest.approx(0)
    assert_still(result, "onset")


@pytest.mark.parametrize("gain", [-6, 6])
def test_early_level_is_the_first_80_ms_against_how_they_were(gain):
    result, split = shaped(ROOM, early_db=gain), RATE * 80 // 1000
    assert db(energy(result[:, :split]) / energy(ROOM[:, :split])) == pytest.approx(gain, abs=0.3)
    assert db(energy(result[:, split:]) / energy(ROOM[:, split:])) == pytest.approx(0, abs=0.3)
    # A T30 starts 5 dB below the total, so it moves with the early level. The tail does not.
    assert (result[:, 2 * split :] == ROOM[:, 2 * split :]).all()
    assert_still(result, "decay")


@pytest.mark.parametrize(
    ("name", "hz", "beyond"), [("low_cut_hz", 400, 100), ("high_cut_hz", 1000, 4000)]
)
def test_a_cut_is_3_db_down_at_its_frequency_and_falls_12_db_an_octave(name, hz, beyond):
    result = shaped(ROOM, **{name: hz})
    gains = np.subtract(*(band_levels(each, [hz, beyond], octaves=0.1) for each in (result, ROOM)))
    assert gains == pytest.approx([-3, -24], abs=0.7)
    assert middle_t30(result) == pytest.approx(middle_t30(ROOM), rel=0.05)


@pytest.mark.parametrize("width", [0, 0.5, 1])
def test_width_is_side_against_mid_whatever_it_was(width):
    result = shaped(stepped(ROOM, "width", amount=0.3), width=width)
    assert side_over_mid(result) == pytest.approx(width, abs=0.03)
    assert middle_t30(result) == pytest.approx(middle_t30(ROOM), rel=0.05)


def test_narrowing_a_room_with_a_coherent_bass_keeps_its_tone():
    given = stepped(ROOM, "width", amount={"200": 0, "2000": 1})
    assert tone(shaped(given, width=0)) == pytest.approx(tone(given), abs=0.7)


def test_all_controls_together_still_state_the_result():
    cuts = {"low_cut_hz": 120, "high_cut_hz": 9000, "attack_ms": 5, "early_db": -6, "size": 1.5}
    result = shaped(ROOM, decay_seconds=3, high_decay_ratio=0.4, predelay_ms=30, width=0.8, **cuts)
    assert middle_t30(result) == pytest.approx(3, rel=0.05)
    assert octave_t30(result, 8000) == pytest.approx(1.2, rel=0.05)
    assert onset_ms(result) == pytest.approx(30, abs=3)
    assert side_over_mid(result) == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(
    ("given", "controls", "why"),
    [
        (decaying(0.01), {"decay_seconds": 2}, "like an EQ"),
        (decaying(100, seconds=0.3), {"decay_seconds": 2}, "like a gated reverb"),
        (decaying(0.5)[:, ::-1], {"high_decay_ratio": 0.5}, "it rises"),
        (decaying(0.5), {"width": 0.5}, "it is mono"),
        (decaying(0.5), {"high_cut_hz": 30_000}, "nothing that high"),
    ],
)
def test_a_control_that_cannot_apply_says_so(given, controls, why):
    with pytest.warns(IrforgeWarning, match=f"{next(iter(controls))} does nothing.*{why}"):
        assert (shaped(given, **controls) == given).all()


def test_crossed_cuts_are_warned_of():
    with pytest.warns(IrforgeWarning, match="low_cut_hz is above high_cut_hz"):
        shaped(decaying(0.2), low_cut_hz=8000, high_cut_hz=100)


def test_a_longer_decay_leaves_no_whistle_at_nyquist():
    samples = irforge.render("concert-hall", overrides={"decay": 6}).samples
    levels = levels_db(samples, 0.5)
    assert (np.diff(levels) < -3).all()
    last = abs(np.fft.rfft(samples[0, -RATE:]))
    assert last[-50:].max() < 1e-3 * last.max()


def test_a_predelay_keeps_all_of_a_designed_swell():
    swell = {"type": "envelope", "points": [[0, -60], [0.6, 20]]}
    tables = {"generator": {"type": "lorenz", "decay_seconds": 2}, "chain": [swell]}
    plain, later = (irforge.render(tables, overrides=each) for each in ({}, {"predelay": 30}))
    peaks = [abs(each.samples[0]).argmax() / RATE for each in (plain, later)]
    assert peaks[1] - peaks[0] == pytest.approx(0.03, abs=0.004)
