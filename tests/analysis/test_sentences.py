"""What a comparison says of two IRs whose difference is known, taken in both orders."""

import re

import numpy as np
import pytest

import irforge
from support.commands import report
from support.make import decaying, impulse, noise, save
from support.measure import RATE, db

ROOM = np.pad(decaying(0.5, channels=2), ((0, 0), (RATE // 10, 0)))


def compared(first, second):
    return irforge.compare(irforge.IR(first, RATE), irforge.IR(second, RATE))


def said(first, second):
    return " ".join(compared(first, second).sentences)


def number_in(text, pattern):
    found = re.search(pattern, text)
    assert found, text
    return float(found[1])


def shaped(samples, gain_at):
    """Through a zero-phase filter, whose gain is a function of hertz."""
    frames = samples.shape[1]
    return np.fft.irfft(np.fft.rfft(samples) * gain_at(np.fft.rfftfreq(frames, 1 / RATE)), frames)


def test_unrelated_sides_are_wider_than_identical_ones():
    wide = decaying(1, channels=2)
    narrow = wide[[0, 0]]
    wider = number_in(said(narrow, wide), r"is wider \(correlation (\S+), not 1\.00\)")
    narrower = number_in(said(wide, narrow), r"is narrower \(correlation 1\.00, not (\S+)\)")
    assert (wider, narrower) == pytest.approx((0, 0), abs=0.03)


def test_a_shorter_decay_is_clearer_and_a_longer_one_more_washed_out():
    short, long = decaying(0.8, channels=2), decaying(1.6, channels=2)
    c80 = db(10 ** (6 * 0.08 / np.array([0.8, 1.6])) - 1)
    clearer = number_in(said(long, short), r"is clearer \(C80 (\S+) dB\)")
    washed_out = number_in(said(short, long), r"is more washed out \(C80 (\S+) dB\)")
    assert (clearer, -washed_out) == pytest.approx((c80[0] - c80[1],) * 2, abs=0.2)


def test_a_decay_rings_longer_or_shorter_by_the_difference_in_t60():
    short, long = decaying(1, channels=2), decaying(1.5, channels=2)
    assert "rings 0.5 s longer" in said(short, long)
    assert "rings 0.5 s shorter" in said(long, short)


def test_a_predelay_starts_later():
    late = np.pad(decaying(0.5, channels=2, seed=1), ((0, 0), (RATE // 10 + 1440, 0)))
    assert "starts 30 ms later" in said(ROOM, late)
    assert "starts 30 ms sooner" in said(late, ROOM)


@pytest.mark.parametrize(
    ("low", "high", "boosted", "cut"),
    [
        (0, 165, "fuller up to 125 Hz", "thinner up to 125 Hz"),
        (660, 1320, "stronger at 1 kHz", "weaker at 1 kHz"),
        (5300, 24_000, "brighter from 8 kHz up", "darker from 8 kHz up"),
    ],
)
def test_a_boost_or_a_cut_is_named_for_its_part_of_the_spectrum(low, high, boosted, cut):
    louder = shaped(ROOM, lambda hz: np.where((hz >= low) & (hz <= high), 10 ** (4 / 20), 1))
    assert f"is 4 dB {boosted}" in said(ROOM, louder)
    assert f"is 4 dB {cut}" in said(louder, ROOM)


def test_a_reversed_room_is_called_a_swell():
    room = decaying(1)
    assert compared(room, room[:, ::-1]).sentences[0] == "A is a reverb, and B is a swell."


def test_the_spectra_differ_by_the_rms_of_their_third_octaves():
    def shelf(hz):
        return 1 + 2 / (1 + (hz / 200) ** 2)

    click = impulse(4800, RATE)
    # The least-squares gain between a click and a zero-phase filter is the filter's mean gain.
    gain = shelf(np.linspace(0, RATE / 2, 24_001)).mean()
    differences = db((shelf(1000 * 2 ** (np.arange(-13, 13) / 3)) / gain) ** 2)
    assert compared(click, shaped(click, shelf)).spectrum_rms_db == pytest.approx(
        np.sqrt(np.mean(differences**2)), abs=0.05
    )


@pytest.mark.parametrize("gain", [0.5, -0.5])
def test_a_null_test_tells_an_inverted_copy_from_an_upright_one(gain):
    music = noise(2) / 10
    result = report("null", save("a.wav", music), save("b.wav", gain * music))
    assert result["inverted"] == (gain < 0)
    assert result["gain_db"] == pytest.approx(db(gain**2), abs=0.01)


def test_a_figure_in_a_sentence_is_the_tables_or_is_called_an_average():
    compared = irforge.compare(
        *(irforge.IR(decaying(t60, seed=n), 48_000) for n, t60 in enumerate((0.3, 2)))
    )
    (clarity,) = (each for each in compared.sentences if each.startswith("B's clarity"))
    assert clarity == f"B's clarity (C80) is {-compared.broadband.c80_db:.1f} dB lower overall."
