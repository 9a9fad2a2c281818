import re
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.core.layouts import ROUTINGS
from irforge.decay.character import KINDS
from irforge.library.words import CHARACTERS
from support.commands import refusal, report, run
from support.make import decaying, impulse, noise, save, with_noise
from support.measure import RATE

pytestmark = pytest.mark.usefixtures("new_library")


def names(*words, folder="."):
    return [each["name"] for each in report("find", *words, "--in", folder)["results"]]


def tilted(db):
    """With a shelf between 1 and 4 kHz."""
    gains = 10 ** (np.array([0, 0, db, db]) / 20)
    taps = scipy.signal.firwin2(511, [0, 1500, 2700, RATE / 2], gains, fs=RATE)
    return scipy.signal.lfilter(taps, 1, decaying(1.2))


def correlated(by):
    left, right = decaying(0.6, 2)
    return np.stack([left, by * left + np.sqrt(1 - by**2) * right])


def thinned(kept):
    """In bursts, every 2 ms."""
    field = decaying(0.6)
    return field * (np.arange(field.size) % 96 < 96 * kept)


@pytest.mark.parametrize(
    ("word", "has_it", "lacks_it"),
    [
        ("dark", lambda: tilted(-9), lambda: tilted(-7)),
        ("bright", lambda: tilted(-0.5), lambda: tilted(-2.5)),
        ("short", lambda: decaying(0.9), lambda: decaying(1.1)),
        ("long", lambda: decaying(2.7), lambda: decaying(2.3)),
        ("wide", lambda: correlated(0.25), lambda: correlated(0.35)),
        ("narrow", lambda: correlated(0.75), lambda: correlated(0.65)),
        ("mono", lambda: correlated(1), lambda: correlated(0.99)),
        ("mono", lambda: decaying(), lambda: decaying(channels=2)),
        # Abel and Huang's density of noise with this share of its samples: 1, 0.79; 0.41, 0.68.
        ("dense", lambda: thinned(1), lambda: thinned(0.53)),
        ("sparse", lambda: thinned(0.2), lambda: thinned(0.42)),
        ("noisy", lambda: with_noise(decaying(0.5, seconds=2), 40), lambda: decaying(0.5)),
        ("noisy", *(lambda db=db: with_noise(decaying(0.5, seconds=2), db) for db in (30, 50))),
        ("reverb", decaying, lambda: decaying(0.01)),
        ("eq", lambda: decaying(0.01), decaying),
        ("echoes", lambda: sum(0.6**n * impulse(6000 * n, RATE) for n in range(8)), decaying),
        ("gated", lambda: 0.1 * noise(1, RATE // 3), decaying),
        ("rising", lambda: decaying(1, seconds=0.7)[:, ::-1], decaying),
        ("noise", lambda: 0.1 * noise(1, 3 * RATE), decaying),
        ("stereo", lambda: decaying(channels=2), lambda: decaying(channels=4)),
        ("true stereo", lambda: decaying(channels=4), lambda: decaying(channels=2)),
        ("ambisonic", lambda: decaying(0.2, channels=9), lambda: decaying(channels=2)),
    ],
)
def test_a_measured_word_holds_on_one_side_of_its_value(word, has_it, lacks_it):
    Path("x").mkdir()
    save("x/1.wav", has_it())
    save("x/2.wav", lacks_it())
    assert names(word, folder="x") == ["1"]


def test_every_character_and_layout_is_a_word(corpus):
    assert set(CHARACTERS) == set(KINDS)
    assert "speech-female" in names("programme", folder=corpus / "dry")
    Path("x").mkdir()
    for number, (layout, routing) in enumerate(ROUTINGS.items()):
        irforge.IR.in_layout(decaying(0.1, routing.channels), RATE, layout).write(
            f"x/{'q' * (number + 1)}.wav"
        )
    for layout in ROUTINGS:
        assert [each.layout for each in irforge.find(layout, folders="x")] == [layout]


def test_times_as_people_type_them():
    Path("x").mkdir()
    for name, seconds in zip("abcde", (0.3, 1.2, 1.7, 2, 2.8), strict=True):
        save(f"x/{name}.wav", decaying(seconds, 2))
    for typed in ("2s", "2 s", "2S", "2000ms", "about 2 seconds", "~2.0sec", "2,0s"):
        assert names(*typed.split(), folder="x") == names(typed, folder="x") == ["d", "c"], typed
    for typed in ("1-1.9s", "1s - 1.9s", "1.9\u20131 s", "900ms-1.9s", "1 to 1.9 s"):
        assert names(typed, folder="x") == ["b", "c"], typed
    for typed in ("300ms", "<1s", "under 1 s", "<= 900ms"):
        assert names(typed, folder="x") == ["a"], typed
    assert names(">1.9s", folder="x") == names("over 1.9 s", folder="x") == ["d", "e"]
    nearest = report("find", "4s", "--in", "x")
    assert nearest["results"][0]["name"] == "e"
    assert "They are the nearest" in nearest["warnings"][0]
    assert names("40s", folder="x") == []
    assert "Give a time such as" in refusal("find", "0s")


def test_names_and_folders_as_people_spell_them():
    Path("x/Églises").mkdir(parents=True)
    stems = (
        "Églises/nave",
        "EMT140_BigPlate",
        "80s kit",
        "大聖堂の残響",
        "spring",
        "tank 1.2s",
        "a+b",
        "Große Røros Łódź",
        "AKG_20",
    )
    for stem in stems:
        save(f"x/{stem}.wav", decaying(0.05))
    wanted = {
        "eglise": "nave",
        "plates emt 140": "EMT140_BigPlate",
        "big-plate": "EMT140_BigPlate",
        "80s": "80s kit",
        "残響": "大聖堂の残響",
        "1.2s": "tank 1.2s",
        "+": "a+b",
        "grosse roros lodz": "Große Røros Łódź",
        "akg20": "AKG_20",
    }
    assert {word: names(word, folder="x") for word in wanted} == {k: [v] for k, v in wanted.items()}
    for word in ("ring", "2s", "14", "%", ".*", "'; DROP TABLE sounds; --"):
        assert names(word, folder="x") == [], word


def test_what_is_measured_outranks_what_a_name_claims():
    Path("x").mkdir()
    save("x/dark.wav", tilted(0))
    save("x/take 7.wav", tilted(-20))
    assert names("dark", folder="x") == ["take 7", "dark"]


def test_the_factory_answers_as_a_person_would():
    (found,) = report("find", "dark", "plate", "2s")["results"]
    assert (found["name"], found["file"], found["character"]) == ("felt-plate", None, "reverb")
    assert "dark" in found["words"]
    assert found["mid_t30_seconds"] == pytest.approx(2, rel=0.05)
    assert [each.name for each in irforge.find("bright plate 1-2s")] == [
        "quicksilver-plate",
        "gold-foil",
    ]
    assert "slammed-door" in [each.name for each in irforge.find("gated reverb")]
    assert 'Did you mean "cathedral"?' in run("find", "cathedrel").out
    assert "give the unit" in run("find", "2.75").out
    assert re.search(r"slammed-door +\(\d+(\.\d+)? m?s\)", run("find", "gated").out)
    assert len(report("find")["results"]) == 20


@pytest.mark.parametrize("words", ["dark hall", "sparse", "wide 3s vocal"])
def test_recipes_is_the_same_search(words):
    listed = [each["name"] for each in report("recipes", *words.split())["recipes"]]
    assert listed == [each.name for each in irforge.find(words, limit=None)] != []


@pytest.mark.parametrize(
    ("words", "name"), [("phone futz", "mobile-phone"), ("through the wall", "next-door")]
)
def test_a_dubbing_mixers_words_find_the_devices(words, name):
    assert name in [each["name"] for each in report("recipes", *words.split())["recipes"]]
