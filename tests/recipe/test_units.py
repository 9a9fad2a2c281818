import pytest

import irforge
from irforge import IrforgeError
from irforge.recipe.loading import find_recipe
from support.commands import refusal, report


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


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("{62.5=2, 1.5k=1}", {"62.5": 2, "1500.0": 1}),
        ("{62=2, 62.5=1, 8 kHz=300ms}", {"62.0": 2, "62.5": 1, "8000.0": 0.3}),
        ('{"2k"=0.5, A4="1 s"}', {"2000.0": 0.5, "440.0": 1}),
    ],
)
def test_a_table_on_the_command_line_needs_no_quotes(typed, meant):
    report("render", "sun-slap", "--add", f"decay t60_seconds={typed}", "-o", "a.wav")
    assert find_recipe("a.wav").tables()["chain"][-1]["t60_seconds"] == meant


def test_a_decimal_key_in_a_file_is_a_frequency_and_a_list_takes_bare_units():
    text = '[generator]\ntype = "lorenz"\ndecay_seconds = { 62.5 = 0.2, 1.5k = 0.1 }'
    found = irforge.render(irforge.parse_recipe(text)).recipe.tables["generator"]["decay_seconds"]
    assert found == {"62.5": 0.2, "1500.0": 0.1}
    report(
        "render", "sun-slap", "--add", "filter_envelope points=[[0,16k],[2 s,2k]]", "-o", "a.wav"
    )
    assert find_recipe("a.wav").tables()["chain"][-1]["points"] == [[0, 16_000], [2, 2000]]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("envelope points=[1,2]", "1 should be a list in square brackets"),
        ("envelope points=[[1]]", "[1] is too short"),
        ("envelope points=[[1,2,3]]", "must have at most 2 items"),
        ("tone curve=[[100,-300]]", "-300 must be at least -100"),
        ("reflections taps=[{delay=3}]", 'no key "delay"'),
        ("reflections taps=[{pan=0}]", '"delay_ms" is missing'),
        ("relief gains_db=3", "should be a table in curly brackets"),
        ("tone curve=[[100,-6],[2k,3]", "Close every bracket"),
        ("decay t60_seconds={125: 0.4}", "write key = value"),
        ("width amount={}", "must have at least 1 item"),
    ],
)
def test_a_fault_inside_a_list_or_a_table_is_put_in_plain_words(step, words):
    assert words in refusal("render", "sun-slap", "--add", step)
