import numpy as np
import pytest

import irforge
from irforge import IrforgeError
from support.commands import report
from support.make import decaying, load, noise, room, save, stepped
from support.measure import OCTAVES, RATE, band_levels, middle_t30


def share_on(samples, semitones, rate=RATE, a4_hz=440):
    """Of the energy from 200 Hz to 4 kHz, within a quarter tone of these steps above C."""
    power = np.square(abs(np.fft.rfft(samples, 16 * rate))).sum(axis=0)[200 * 16 : 4000 * 16]
    hz = 200 + np.arange(len(power)) / 16
    classes = np.round(69 + 12 * np.log2(hz / a4_hz)) % 12
    return power[np.isin(classes, semitones)].sum() / power.sum()


@pytest.mark.parametrize("seconds", [0.4, 3])
@pytest.mark.parametrize(
    ("settings", "semitones"),
    [
        ({"root": "D", "scale": "minor-chord"}, [2, 5, 9]),
        ({"root": "Bb", "scale": "pentatonic"}, [10, 0, 2, 5, 7]),
        ({"notes": ["F#"]}, [6]),
        ({"notes": ["d", "F3", "A"]}, [2, 5, 9]),
    ],
)
def test_a_tuned_tail_is_on_its_notes(settings, semitones, seconds):
    assert share_on(stepped(decaying(seconds, 2), "tune", amount=1, **settings), semitones) > 0.85


@pytest.mark.parametrize(
    ("root", "scale", "notes"),
    [
        ("C", "major", "C D E F G A B"),
        ("D", "dorian", "C D E F G A B"),
        ("E", "phrygian", "C D E F G A B"),
        ("F", "lydian", "C D E F G A B"),
        ("G", "mixolydian", "C D E F G A B"),
        ("A", "minor", "C D E F G A B"),
        ("A", "harmonic-minor", "A B C D E F G#"),
        ("A", "minor-pentatonic", "A C D E G"),
        ("A", "blues", "A C D Eb E G"),
        ("C", "whole-tone", "C D E F# G# A#"),
        ("F", "major-7", "F A C E"),
        ("D", "minor-7", "D F A C"),
        ("G", "dominant-7", "G B D F"),
        ("D", "sus2", "D E A"),
        ("D", "sus4", "D G A"),
        ("E", "fifth", "E B"),
    ],
)
def test_a_scale_is_the_notes_that_a_musician_would_spell(root, scale, notes):
    tail = decaying(0.1)
    named = stepped(tail, "tune", root=root, scale=scale)
    assert (named == stepped(tail, "tune", notes=notes.split())).all()


def test_concert_pitch_moves_every_note():
    baroque = stepped(decaying(1, 2), "tune", notes=["A"], amount=1, a4_hz=415)
    assert share_on(baroque, [9], a4_hz=415) > 0.85


def test_real_rooms_are_tuned_too(corpus):
    for path in sorted((corpus / "rooms").glob("*.wav"))[:4]:
        tuned = irforge.shape(irforge.read_ir(path), {"type": "tune", "notes": ["E"], "amount": 1})
        assert share_on(tuned.samples, [4], tuned.sample_rate) > 0.85


def test_the_amount_moves_steadily_and_keeps_the_decay_and_the_tone():
    hall = room(2.5, 1.5, 4)
    takes = [stepped(hall, "tune", scale="major-chord", amount=each) for each in (0, 0.3, 0.7, 1)]
    assert (takes[0] == hall).all()
    assert (np.diff([share_on(each, [0, 4, 7]) for each in takes]) > 0.03).all()
    assert middle_t30(takes[-1]) == pytest.approx(middle_t30(hall), rel=0.1)
    assert band_levels(takes[-1], OCTAVES) == pytest.approx(band_levels(hall, OCTAVES), abs=1.5)


def test_a_key_typed_as_the_root_is_explained():
    with pytest.raises(IrforgeError, match='root = "D" with scale = "minor"'):
        stepped(decaying(), "tune", root="Dm")


def held_note(partials, vibrato_cents=0):
    seconds = np.arange(RATE) / RATE
    clock = np.cumsum(2 ** (vibrato_cents / 1200 * np.sin(2 * np.pi * 5.5 * seconds))) / RATE
    tone = sum(np.sin(2 * np.pi * hz * clock) / n for n, hz in enumerate(partials, 1))
    return save("note.wav", 0.3 * tone + 0.003 * noise())


def share_near(samples, partials, cents=15):
    power = np.square(abs(np.fft.rfft(samples, 16 * RATE))).sum(axis=0)[1:]
    hz = np.arange(1, len(power) + 1) / 16
    return [power[abs(1200 * np.log2(hz / each)) < cents].sum() / power.sum() for each in partials]


@pytest.mark.parametrize(
    ("partials", "vibrato_cents"),
    [([452], 0), ([227, 454, 681, 908], 20), ([310, 855, 1674], 0)],
    ids=["a sine between two keys", "a singer", "a bar"],
)
def test_a_tail_rings_on_a_sounds_partials_and_most_on_the_strongest(partials, vibrato_cents):
    tuned = stepped(decaying(2, 2), "tune", amount=1, path=held_note(partials, vibrato_cents))
    shares = share_near(tuned, partials)
    assert sum(shares) > 0.9
    assert shares == sorted(shares, reverse=True)
    assert middle_t30(stepped(decaying(2, 2), "tune", path="note.wav")) == pytest.approx(
        2, rel=0.25
    )


@pytest.mark.parametrize("samples", [0.1 * noise(), np.eye(1, 9000, 40), 0.1 * noise(1, 5)])
def test_a_sound_with_no_pitch_has_no_notes(samples):
    with pytest.raises(IrforgeError, match="no steady pitch"):
        stepped(decaying(), "tune", path=save("hiss.wav", samples))


def test_a_flutes_a_rings_in_its_own_hall(corpus):
    flute = corpus / "dry" / "flute-A4.wav"
    report(
        "render",
        "--from",
        flute,
        "--add",
        f'tune path="{flute}" amount=1',
        "--set",
        "decay=2",
        "-o",
        "hall.wav",
    )
    # The bands around its first five harmonics are about 1% of the spectrum.
    assert sum(share_near(load("hall.wav"), 443 * np.arange(1, 6), cents=40)) > 0.6
    assert report("render", "hall.wav", "-o", "again.wav")["warnings"] == []
