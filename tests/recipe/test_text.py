import codecs
from pathlib import Path

import jsonschema
import pytest

import irforge
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import find_recipe
from irforge.recipe.schema import recipe_schema
from support.commands import move_home, refusal, report
from support.make import decaying, save

CLEAN = """\
description = "Café"
channels = "true-stereo"

[generator]
type = "pseudo-periodic"
echo_ms = 120.5

[[chain]]
type = "gain"
gain_db = -3
"""


def read(data, name="hall.toml"):
    Path(name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return find_recipe(name).recipe().document().tables


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("utf-32-be"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace("true-stereo", "true_stereo"),
        CLEAN.replace("true-stereo", "True Stereo"),
        CLEAN.replace("[generator]\ntype", "[Generator]\nTYPE").replace("pseudo-p", "Pseudo_P"),
        CLEAN.replace("120.5", '"120.5"'),
        CLEAN.replace("echo_ms", "echo-ms"),
        CLEAN.replace("[[chain]]", "[chain]"),
    ],
)
def test_a_recipe_reads_the_same_however_it_is_saved(saved):
    assert read(saved) == read(CLEAN)


def test_a_windows_code_page_is_read_and_owned_up_to():
    with pytest.warns(irforge.IrforgeWarning, match="Windows-1252"):
        assert read(CLEAN.encode("cp1252")) == read(CLEAN, "hall.toml.txt")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("120.5", "120,5", "line 6 has a decimal comma"),
        ("120.5", '"120,5"', "decimal comma"),
        ("120.5", "120ms", "line 6 has a unit"),
        ("120.5", ".5", "line 6 has a number that starts"),
        ("-3", "\u22123", "line 10 has a typographic dash"),
        ('"gain"', "\u201cgain\u201d", "line 9 has curly quotes"),
        ('"gain"', "gain", "line 9 has text without quotes"),
        ("echo_ms = 120.5", 'path = "C:\\new\\take.wav"', "line 6 has a Windows path"),
        ("[[chain]]", '[chain]\ntype = "fade"\n[chain]', "line 10 needs [[chain]]"),
        ("gain_db = -3", "gain_db = -3\ngain_db = 1", "line 11 repeats a key"),
        ("gain_db = -3", "gain_db = -3\nGain_dB = 1", '"gain_db" twice'),
        ("channels", "format = 2\nnew = 1\nchannels", "format 2, and this irforge reads up to 1"),
        (
            "gain_db",
            "gian_db",
            'hall.toml: chain step 1 (gain) has no key "gian_db". Did you mean "gain_db"?',
        ),
        ("echo_ms", "echo", 'Did you mean "echo_ms"?'),
        ("[generator]", "[generater]", 'Did you mean "generator"?'),
        ('"gain"', '"compresor"', 'Did you mean "compressor"?'),
        ("true-stereo", "octagon", "Choose from: mono, stereo, true-stereo"),
        ("120.5", "-1", "echo_ms = -1, outside its range: 0.1 to 10000 ms"),
        ("120.5", "nan", "needs a number"),
        ("120.5", "true", "needs a number"),
        ("120.5", "1\nfrequency_hz = 3", "both echo_ms and frequency_hz"),
        ("120.5", "[" * 2000, "too deeply nested"),
        ("gain_db = -3", '[vary]\n"generator.eco_ms" = {from = 1, to = 2}', "generator.echo_ms"),
        ("gain_db = -3", '[vary]\n"generator.echo_ms" = {from = 0, to = 2}', "outside its range"),
        ("gain_db = -3", '[[chain]]\ntype = "gain"\n' * 200, "the limit is 200"),
        ("gain_db = -3", "#" * 1_000_000, "larger than 1 MB"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(old, new, words):
    Path("hall.toml").write_text(CLEAN.replace(old, new), encoding="utf-8")
    assert words in refusal("render", "hall.toml")


@pytest.mark.parametrize("path", ["'irs\\room.wav'", '"irs\\\\room.wav"', '"~/irs/room.wav"'])
def test_paths_from_other_systems_are_found(path, monkeypatch):
    move_home(".", monkeypatch)
    Path("irs").mkdir()
    save("irs/room.wav", decaying())
    Path("a.toml").write_text(f'[generator]\ntype = "file"\npath = {path}', encoding="utf-8")
    assert report("render", "a.toml")["decay_seconds"] == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize("step", ["squash", "compressor", "1", "Squash"])
def test_set_finds_a_step_by_id_type_or_number(step):
    recipe = find_recipe("quicksilver-plate").recipe({f"chain.{step}.ratio": 9})
    assert recipe.chain[0].ratio == 9


def test_set_replaces_the_other_way_of_asking():
    generator = find_recipe("liquid-hall").recipe({"generator.system_time": 900}).generator
    assert (generator.system_time, generator.decay_seconds) == (900, None)


def test_another_generator_keeps_what_the_two_share():
    recipe = find_recipe("quicksilver-plate").recipe({"generator.type": "duffing"})
    assert (recipe.generator_name, recipe.generator.decay_seconds) == ("duffing", 1.5)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("rho=30", 'Did you mean "generator.rho"?'),
        ("generator.ro=30", 'Did you mean "generator.rho"?'),
        ("generator.rho", "KEY=VALUE"),
        ("generator.rho=30,5", "decimal comma"),
        ("chain.9.gain_db=1", 'no chain step "9"'),
        ("generator.decay_seconds=61", "0.05 to 60 s"),
    ],
)
def test_a_bad_set_is_explained(setting, words):
    assert words in refusal("render", "liquid-hall", "--set", setting)


def test_the_schema_takes_the_factory_recipes_and_not_a_misspelt_key():
    validator = jsonschema.Draft202012Validator(recipe_schema())
    for name in factory_paths():
        validator.validate(find_recipe(name).tables())
    assert not validator.is_valid({"generator": {"type": "lorenz", "ro": 30}})


@pytest.mark.parametrize(
    "typed", [r'"irs\new\take.wav"', r'"irs\\new\\take.wav"', r"irs\new\take.wav"]
)
def test_a_path_is_taken_as_windows_copies_it(typed):
    Path("irs/new").mkdir(parents=True)
    save("irs/new/take.wav", decaying(1))
    found = report("render", "cigar-box", "--add", f"convolve path={typed}")
    assert found["mid_t30_seconds"] == pytest.approx(1, rel=0.15)
