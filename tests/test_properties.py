"""Whatever a recipe holds, the result is a finite IR or an IrforgeError."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import irforge
from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.core.layouts import ROUTINGS
from irforge.playback.settings import EFFECTS, PlaybackSettings
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import find_recipe
from irforge.recipe.registry import generator_types
from support.commands import EFFORT, usually
from support.make import decaying, impulse, recipe, save
from support.measure import same_length

pytestmark = pytest.mark.filterwarnings("ignore::irforge.IrforgeWarning")

RATE = 8000  # The lowest, at which the longest IRs are quickest.
FILES = ("mono.wav", "stereo.wav", "true.wav", "click.wav")
NOTES = st.sampled_from(["C", "F#", "Bb", "e", "D3", "H", ""])
# What a schema cannot say. Equations have property tests of their own.
SENSIBLE = {
    "tune": {"root": NOTES, "notes": st.lists(NOTES, min_size=1, max_size=4)},
    "equations": {
        "equations": st.just({"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 5.7)"}),
        "parameters": st.dictionaries(st.just("a"), st.floats(-1e9, 1e9)),
        "start": st.lists(st.floats(-3, 3), min_size=3, max_size=3),
        "variables": st.lists(st.sampled_from("xyz"), max_size=2),
    },
}
LAYOUTS = st.sampled_from(["mono", "stereo", "true-stereo"])


def allowed(schema, definitions):
    """Values that a declaration's own JSON Schema allows."""
    if "$ref" in schema:
        return allowed(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        options = [each for each in schema["anyOf"] if each.get("type") != "null"]
        return st.one_of([allowed(each, definitions) for each in options])
    if "enum" in schema:
        return st.sampled_from(schema["enum"])
    if "const" in schema:
        return st.just(schema["const"])
    if schema["type"] == "number":
        low, high = schema.get("minimum"), schema.get("maximum")
        if low is None:
            return st.floats(0, 1) | st.floats(allow_nan=False, allow_infinity=False)
        return st.floats(low, high) | st.floats(max(low, min(0, high)), min(high, max(low, 0) + 3))
    if schema["type"] == "array":
        if "prefixItems" in schema:
            return st.tuples(*(allowed(each, definitions) for each in schema["prefixItems"]))
        items = allowed(schema["items"], definitions)
        return st.lists(items, min_size=schema.get("minItems", 0), max_size=2)
    if schema["type"] == "object" and "properties" in schema:
        each = {key: allowed(value, definitions) for key, value in schema["properties"].items()}
        needed = {key: each.pop(key) for key in schema.get("required", ())}
        return st.fixed_dictionaries(needed, optional=each)
    if schema["type"] == "object":
        hertz = st.integers(10, 40_000).map(str)
        return st.dictionaries(
            hertz, allowed(schema["additionalProperties"], definitions), max_size=3
        )
    if schema["type"] == "integer":
        return st.integers(schema["minimum"], schema["maximum"])
    return {"boolean": st.booleans(), "string": st.sampled_from(FILES)}[schema["type"]]


@st.composite
def tables(draw, name, kind):
    schema = kind.model_json_schema()
    table = draw(allowed(schema, schema.get("$defs", {})))
    table |= {key: draw(each) for key, each in SENSIBLE.get(name, {}).items() if key in table}
    if name == "lowpass_filter":  # Its default is past this rate's limit.
        table.setdefault("cutoff_frequency_hz", RATE)
    for keys in kind.alternatives:
        for rival in [key for key in keys if key in table][1:]:
            del table[rival]
    return {"type": name} | fitted(table)


def fitted(table):
    """With the rules between settings kept, so that most tables reach the code that makes sound."""
    table = {
        key: each for key, each in table.items() if key not in ("bypass", "layout") and each != {}
    }
    for key, value in table.items():
        if key.endswith(("frequency_hz", "cut_hz")):
            table[key] = min(value, 0.45 * RATE)
        elif key.endswith("_beats"):
            table[key] = 0.25 + value % 16
        elif key == "step" and value != "auto":
            table[key] = min(value, 0.02)
        elif key == "start_seconds":
            table[key] = value % 0.2
        elif key == "slice":
            table[key] = [abs(value[0]) % 0.4, 1 - abs(value[-1]) % 0.4] if value else [0, 1]
        elif key == "points" and value:
            table[key] = sorted(
                (abs(at) % 9, each if each > 10 else -(abs(each) % 90)) for at, each in value
            )
    if "times_seconds" in table or "gains_db" in table:
        times = sorted(abs(at) % 9 for at in table.get("times_seconds", (0, 1)))
        rows = table.get("gains_db", {"1000": ()}).items()
        table |= {
            "times_seconds": times,
            "gains_db": {hz: [*row, -6, 0][: len(times)] for hz, row in rows},
        }
    return table


def count_if_rendered(path, outcomes):
    """A refusal is allowed, but proves nothing about the sound, so Hypothesis draws another."""
    outcomes.append(renders(path))
    assume(outcomes[-1])


def assert_enough_rendered(outcomes, wanted):
    """A step with few settings runs out of examples, and then most of them must render."""
    assert sum(outcomes) >= min(wanted, 0.6 * len(outcomes)), outcomes


def renders(path):
    try:
        ir = irforge.render(path)
    except irforge.IrforgeError as error:
        assert len(str(error)) > 20
        return False
    assert np.isfinite(ir.samples).all()
    assert 0 < abs(ir.samples).max() <= 1
    assert ir.seconds <= 120
    return True


@pytest.fixture
def files():
    for name, channels in zip(FILES, (1, 2, 4), strict=False):
        save(name, decaying(0.2, channels, RATE), RATE)
    save("click.wav", impulse(), RATE)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("name", usually(["file", "network", "periodic"], of=generator_types()))
def test_any_generator_settings(name):
    outcomes = []

    @settings(max_examples=8 * EFFORT)
    @given(tables(name, generator_types()[name]), LAYOUTS, st.integers(0, 2**32 - 1))
    def check(generator, layout, seed):
        if generator.get("part", "complex") != "complex":  # Two channels, and nothing by frequency.
            layout = "mono" if layout == "mono" else "stereo"
            generator = {
                key: each
                for key, each in generator.items()
                if key == "equations" or not isinstance(each, dict)
            }
        if name in ("duffing", "lorenz") and seed % 3:  # Most of a system's plane has no chaos.
            own = vars(generator_types()[name])["__annotations__"]
            generator = {key: each for key, each in generator.items() if key not in own}
        top = {"sample_rate": RATE, "channels": layout, "seed": seed, "tempo_bpm": 400}
        count_if_rendered(recipe(**top, generator=generator), outcomes)

    check()
    assert_enough_rendered(outcomes, 8)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("name", usually(["delay", "envelope", "tone", "width"], of=STEPS))
def test_any_step_settings(name):
    outcomes = []

    @settings(max_examples=15 * EFFORT)
    @given(tables(name, STEPS[name]), st.sampled_from(FILES))
    def check(step, file):
        generator = {"type": "file", "path": file}
        path = recipe(tempo_bpm=400, generator=generator, chain=[step])
        if name == "plugin":  # No plugin has such a name.
            assert not renders(path)
            outcomes.append(True)
        else:
            count_if_rendered(path, outcomes)

    check()
    assert_enough_rendered(outcomes, 15)


@pytest.mark.usefixtures("files")
@pytest.mark.thorough
def test_any_controls():
    outcomes = []

    @settings(max_examples=30 * EFFORT)
    @given(tables("controls", Controls), st.sampled_from(FILES))
    def check(controls, file):
        del controls["type"]
        generator = {"type": "file", "path": file}
        count_if_rendered(recipe(tempo_bpm=400, generator=generator, controls=controls), outcomes)

    check()
    assert_enough_rendered(outcomes, 30)


def plays(audio, ir, **settings):
    """Whatever is set, the result is finite, whole and bounded in length, or it is an error."""
    try:
        wet = irforge.play_through(audio, ir, tempo_bpm=400, **settings)
    except irforge.IrforgeError as error:
        assert len(str(error)) > 20
        return None
    least = audio.frames + round(ir.frames * audio.sample_rate / ir.sample_rate) - 1
    assert least <= wet.frames <= least + 160 * audio.sample_rate
    return wet


@pytest.mark.parametrize(
    "name", usually(["codec", "delay"], of=sorted(EFFECTS.keys() - {"plugin"}))
)
def test_any_effect_settings(name):
    outcomes = []

    @settings(max_examples=8 * EFFORT)
    @given(tables(name, EFFECTS[name]), st.sampled_from(["before", "after"]), st.integers(1, 3))
    def check(effect, side, channels):
        if name == "codec":  # Each kind has its own keys.
            own = {"gsm": "kind", "mp3": "vbr_quality"}.get(effect.get("kind"), "sample_rate")
            effect = {key: each for key, each in effect.items() if key in ("type", "kind", own)}
        audio = irforge.Audio(decaying(0.1, channels, RATE), RATE)
        outcomes.append(bool(plays(audio, irforge.IR(decaying(0.05), RATE), **{side: [effect]})))
        assume(outcomes[-1])

    check()
    assert_enough_rendered(outcomes, 8)


@settings(max_examples=25 * EFFORT)
@given(
    tables("playback", PlaybackSettings),
    st.sampled_from(sorted(ROUTINGS)),
    st.sampled_from([1, 3, 700, 3000]),
    st.sampled_from([(1, 1, RATE), (2, 50, 11_025), (2, 5000, RATE)]),
    st.sampled_from([{}, {"downmix": True}, {"headphones": True}]),
)
def test_any_playback_settings_on_any_ir_are_linear_but_for_the_ducking(
    playback, layout, frames, shape, monitor
):
    del playback["type"]
    samples = decaying(0.2, ROUTINGS[layout].channels, RATE, seconds=frames / RATE)
    ir, (channels, length, rate) = irforge.IR(samples, RATE, routing=ROUTINGS[layout]), shape
    audio = irforge.Audio(np.random.default_rng(1).uniform(-0.5, 0.5, (channels, length)), rate)
    loud = plays(audio, ir, **playback, **monitor).samples
    halved = plays(audio.with_samples(audio.samples / 2), ir, **playback, **monitor).samples
    assert abs(loud).max() < 30
    if not playback.get("duck_db"):
        assert np.allclose(*same_length(loud, 2 * halved), atol=1e-4)


SCRAPS = st.sampled_from(
    [
        *(bytes([byte]) for byte in b"\0\n\r\"'\\[]{}=.,#-09e \xff"),
        *(b"nan", b"inf", b"true", b"1e999", b"9" * 5000, b"1979-05-27", b"[]", b"{}", b"\\u0000"),
        *(b"\n[[chain]]\n", b"\n[[generator]]\n", b"\n[vary]\n", b"\n[[vary]]\n", b"\ntype = 1\n"),
        b"",
    ]
)
DAMAGE = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS), min_size=1, max_size=3)


def damaged(data, damage):
    for place, length, scrap in damage:
        start = int(place * len(data))
        data = data[:start] + scrap + data[start + length :]
    return data


@settings(max_examples=300 * EFFORT)
@given(st.sampled_from(list(factory_paths().values())), DAMAGE)
def test_damaged_text_is_a_recipe_or_an_error_that_names_the_file(factory, damage):
    Path("mine.toml").write_bytes(damaged(factory.read_bytes(), damage))
    try:
        document = find_recipe("mine.toml").recipe().document()
    except irforge.IrforgeError as error:
        assert "mine.toml" in str(error)
    else:
        Path("again.toml").write_text(document.to_toml(), encoding="utf-8")
        assert find_recipe("again.toml").recipe().document() == document


def test_a_damaged_chunk_is_never_taken_for_another_recipe():
    ir = irforge.render(recipe(sample_rate=RATE, generator={"type": "periodic", "echo_ms": 10}))
    audio, mark, chunk = ir.write("a.wav").read_bytes().rpartition(b"irfg")

    @settings(max_examples=200 * EFFORT)
    @given(DAMAGE)
    def unnoticed_only_if_harmless(damage):
        Path("b.wav").write_bytes(audio + damaged(mark + chunk, damage))
        assert irforge.read_ir("b.wav").frames == ir.frames
        try:
            assert (irforge.render("b.wav").samples == ir.samples).all()
        except irforge.IrforgeError as error:
            assert "b.wav" in str(error)

    @settings(max_examples=100 * EFFORT)
    @given(DAMAGE)
    def with_the_checksum_made_to_fit(damage):
        text = damaged(chunk[8:].rstrip(b"\0"), damage)
        head = struct.pack("<II", len(text) + 4, zlib.crc32(text))
        Path("b.wav").write_bytes(audio + mark + head + text)
        renders("b.wav")

    unnoticed_only_if_harmless()
    with_the_checksum_made_to_fit()
