import pytest

import irforge
from irforge import IrforgeError


def read(step, key, typed, **top):
    tables = top | {"generator": {"type": "periodic"}, "chain": [{"type": step, key: typed}]}
    return irforge.render(tables).recipe.tables["chain"][0]


@pytest.mark.parametrize(
    ("step", "key", "typed", "wanted"),
    [
        ("lowpass_filter", "cutoff_frequency_hz", "2k", 2000),
        ("lowpass_filter", "cutoff_frequency_hz", "5000 Hz", 5000),
        ("lowpass_filter", "cutoff_frequency_hz", "1.5 kHz", 1500),
        ("lowpass_filter", "cutoff_frequency_hz", "D3", 146.83),
        ("lowpass_filter", "cutoff_frequency_hz", "F#2", 92.50),
        ("lowpass_filter", "cutoff_frequency_hz", "B\u266d4", 466.16),
        ("predelay", "delay_ms", "1.5 s", 1500),
        ("predelay", "delay_ms", "300ms", 300),
        ("predelay", "delay_ms", "A2", 9.091),
        ("gain", "gain_db", "\u22126 dB", -6),
        ("fade", "in_ms", "1/8", 250),
        ("fade", "in_ms", "1/8.", 375),
        ("fade", "in_ms", "1/8t", 166.67),
        ("width", "amount", "50%", 0.5),
    ],
)
def test_a_number_may_be_typed_with_its_unit_or_musical_name(step, key, typed, wanted):
    assert read(step, key, typed, tempo_bpm=120)[key] == pytest.approx(wanted, rel=1e-4)


def test_a_note_length_goes_on_following_the_tempo():
    assert read("predelay", "delay_ms", "1/8.", tempo_bpm=90)["delay_beats"] == 0.75


@pytest.mark.parametrize(
    ("key", "typed", "why"),
    [
        ("in_ms", "1/8", "needs tempo_bpm"),
        ("in_ms", "3 dB", "needs a number: a time"),
        ("in_ms", "2,5", "decimal comma"),
        ("in_ms", "H2", "needs a number"),
    ],
)
def test_a_number_that_cannot_be_read_is_explained(key, typed, why):
    with pytest.raises(IrforgeError, match=why):
        read("fade", key, typed)
