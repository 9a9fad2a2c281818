"""What a hand is heard to do to the last exact IR, against the render that then replaces it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import irforge
from irforge.audition.cues import Order, Sounding, cue_for
from irforge.audition.reshaping import Hand, Reshaping, Shape
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.playback.engine import Engine
from irforge.playback.settings import Playback
from irforge.rendering.readings import Readings
from irforge.reports.pictures import quick_pictures
from support.make import impulse
from support.measure import RATE, band_levels, db, energy, levels_db, null_db, octave, octave_t30
from support.playing import sine

OCTAVES = [125, 250, 500, 1000, 2000, 4000, 8000]
GENERATOR = {"type": "lorenz", "decay_seconds": {"125": 1.5, "1000": 1.2, "8000": 0.7}}
DRAWN = {
    "envelope": {"points": [[0, -15], [0.3, 0], [0.8, -12]]},
    "relief": {"times_seconds": [0, 0.4, 1], "gains_db": {"250": [0, 9, 0], "4000": [0, -18, 0]}},
    "filter_envelope": {"points": [[0, 16_000], [0.6, 1500]]},
    "tone": {"curve": [[100, 6], [1000, -9], [6000, 0]]},
    "decay": {"t60_seconds": {"125": 1.0, "1000": 1.2, "8000": 0.9}, "regrow": True},
}
CHANGES = {
    **{kind: ({}, {kind: each}) for kind, each in DRAWN.items()},
    **{f"{kind} undone": ({kind: DRAWN[kind]}, {}) for kind in ("envelope", "relief", "tone")},
    **{
        f"{name} from {before} to {after}": (
            {"controls": {name: before}},
            {"controls": {name: after}},
        )
        for name, before, after in (
            ("decay_seconds", None, 0.75),
            ("decay_seconds", 1.0, 1.4),
            ("high_decay_ratio", None, 0.35),
            ("low_decay_ratio", None, 0.8),
            ("low_cut_hz", None, 400),
            ("low_cut_hz", 400, 150),
            ("high_cut_hz", None, 2000),
            ("high_cut_hz", 2000, 6000),
            ("predelay_ms", None, 90),
            ("predelay_ms", 90, 7),
            ("attack_ms", None, 300),
            ("early_db", None, -9),
            ("width", None, 0.3),
            ("width", 0.3, 1.2),
        )
    },
}


def rendered(shape, channels="stereo"):
    chain = [{"type": kind} | each for kind, each in shape.items() if kind != "controls"]
    controls = {key: each for key, each in shape.get("controls", {}).items() if each is not None}
    tables = {"generator": GENERATOR, "chain": chain, "controls": controls, "channels": channels}
    return irforge.render(tables)


def hand_for(ir, wanted):
    t30s = {band.hz: band.t30_seconds for band in irforge.analyze(ir).bands if band.t30_seconds}
    found = Readings(ir)
    return Hand(wanted=wanted, t30s=t30s, predelay_ms=found.predelay_ms, width=found.width or 0)


def played(ir, before=None, after=None, audio=None):
    audio = impulse(0, 96 * 1024) if audio is None else audio
    cue = cue_for(Sounding(ir), Order("", len(audio), False, False, True), None)
    space = cue.space
    if after is not None:
        reshaping = Reshaping(Shape(**before), hand_for(ir, after), cue.spectrogram)
        space = space.under(reshaping.overlay(space, cue.routing))
    return Engine(space, Playback(), None).process(audio)


@pytest.mark.parametrize("change", CHANGES)
def test_it_sounds_as_the_render_will(change):
    before, after = CHANGES[change]
    last, exact = rendered(before), played(rendered(after))
    heard = played(last, before, after)
    most_db = 2 if "width" in change else 1  # A render also puts back the tone that a width moves.
    assert band_levels(heard, OCTAVES) == pytest.approx(band_levels(exact, OCTAVES), abs=most_db)
    for hz in (250, 1000, 4000):
        ours, theirs = (levels_db(octave(each, hz), 0.1) for each in (heard, exact))
        audible = theirs > theirs.max() - 25
        assert ours[audible] == pytest.approx(theirs[audible], abs=3)
    width = [db(energy(each[:1] - each[1:]) / energy(each)) for each in (heard, exact)]
    assert width[0] == pytest.approx(width[1], abs=1)
    assert null_db(heard, played(last)) > -40


@pytest.mark.parametrize("seconds", [0.75, 1.6])
def test_each_octave_decays_for_as_long_as_it_will(seconds):
    after = {"controls": {"decay_seconds": seconds}}
    heard, exact = played(rendered({}), {}, after), played(rendered(after))
    for hz in OCTAVES:
        assert octave_t30(heard, hz) == pytest.approx(octave_t30(exact, hz), rel=0.12)


@pytest.mark.parametrize(
    "change", [each for each in CHANGES if "cut" in each or "predelay" in each]
)
def test_a_cut_and_a_predelay_are_the_very_samples(change):
    before, after = CHANGES[change]
    assert null_db(played(rendered(before), before, after), played(rendered(after))) < -25


@pytest.mark.parametrize("change", CHANGES)
def test_it_adds_no_buzz_to_a_note(change):
    before, after = CHANGES[change]
    heard = played(rendered(before), before, after, sine(700, 144 * 1024 / RATE))[:, -RATE // 2 :]
    power = np.square(np.abs(np.fft.rfft(heard * np.blackman(RATE // 2)))).sum(axis=0)
    assert db(1 - power[340:361].sum() / power.sum() + 1e-12) < -40


@pytest.mark.parametrize("change", CHANGES)
def test_its_pictures_are_those_that_the_render_will_have(change):
    before, after = CHANGES[change]
    last = rendered(before)
    ours = quick_pictures(Sounding(last), Shape(**before), hand_for(last, after))
    theirs = quick_pictures(Sounding(rendered(after)))
    hz, wanted = theirs["tone"].T
    shown = (hz > 150) & (hz < 10_000) & (wanted > -20)
    assert np.abs(ours["tone"][:, 1] - wanted)[shown].mean() < 1

    def level_at(pictures, seconds):
        levels = np.convolve(pictures["envelope_db"], np.ones(15) / 15, "same")
        return np.interp(seconds, np.linspace(0, pictures["seconds"], len(levels)), levels)

    falls = [level_at(each, 0.55) - level_at(each, 0.2) for each in (ours, theirs)]
    assert falls[0] == pytest.approx(falls[1], abs=2)


@pytest.mark.parametrize("channels", ["true-stereo", "5.1", "ambisonic-1"])
def test_a_width_of_0_is_mono_in_any_layout(channels):
    heard = played(rendered({}, channels), {}, {"controls": {"width": 0}})
    assert null_db(heard[:1], heard[1:]) < -60


def number(low, high):
    return st.none() | st.floats(low, high)


CONTROLS = st.fixed_dictionaries(
    {
        "decay_seconds": number(0.03, 60),
        "high_decay_ratio": number(0.05, 4),
        "low_cut_hz": number(10, 20_000),
        "high_cut_hz": number(50, 40_000),
        "predelay_ms": number(0, 900),
        "attack_ms": number(0, 10_000),
        "early_db": number(-60, 24),
        "width": number(0, 2),
        "length_seconds": number(0.001, 3),
    }
)


@settings(max_examples=25)
@given(CONTROLS, CONTROLS, st.sampled_from([1, 200, 9000]))
def test_no_leap_of_the_hand_is_much_louder(before, after, frames):
    whole = rendered({})
    ir = whole.with_samples(whole.samples[:, :frames])
    # An IR is as wide as it says. For the rest, any start will do.
    heard = played(ir, {"controls": before | {"width": None}}, {"controls": after})
    assert loudness_gain(irforge.IR(heard, RATE)) < 10 ** (9 / 20)
