import itertools

import pytest

import irforge
from irforge.analysis.distance import distance, least_alike
from irforge.analysis.signature import signature_of
from irforge.chain.controls import Controls
from irforge.packs.roaming import foresee_signature
from support.commands import refusal, report
from support.make import decaying, load, recipe, room
from support.measure import RATE, sketch, sketch_distance

BOOTH = {
    "generator": {"type": "lorenz", "decay_seconds": 0.2},
    "vary": {"generator.decay_seconds": {"from": 0.15, "to": 0.3}},
}


def packed(source, *flags, count=4):
    return report("pack", source, "--count", count, "--jobs", 1, *flags, "-o", "pack")


def nearest_pair(pack):
    sketches = [sketch(load(each["file"])) for each in pack["results"]]
    return min(sketch_distance(*pair) for pair in itertools.combinations(sketches, 2))


@pytest.mark.thorough
def test_a_distinct_pack_is_further_apart_than_a_plain_one_and_is_the_same_each_time():
    plain = nearest_pair(packed(recipe(**BOOTH)))
    distinct = packed("recipe.toml", "--distinct")
    assert [each["name"] for each in distinct["results"]] == [f"recipe-00{n}" for n in (1, 2, 3, 4)]
    assert nearest_pair(distinct) > 1.5 * plain
    assert any("generator.rho" in each["settings"] for each in distinct["results"])
    assert packed("recipe.toml", "--distinct")["results"] == distinct["results"]


def test_failures_are_passed_over_and_typed_ranges_are_kept_to():
    flags = "--vary", "generator.rho=5:40", "--distinct"
    found = packed(recipe(**BOOTH), *flags, count=3)
    assert (len(found["results"]), found["dropped"]) == (3, [])
    for each in found["results"]:
        assert each["settings"].keys() == {"seed", "generator.rho"}
        assert each["settings"]["generator.rho"] > 23


def test_what_is_set_stays_set():
    fixed = "--set", "generator.rho=45", "--set", "decay=0.2"
    for each in packed(recipe(**BOOTH), *fixed, "--distinct", count=2)["results"]:
        assert not {"generator.rho", "controls.decay_seconds"} & each["settings"].keys()


@pytest.mark.parametrize(
    ("flags", "words"), [(("--grid", 3), "no --grid"), (("--count", 999), "at most 250")]
)
def test_what_distinct_cannot_do_is_refused(flags, words):
    assert words in refusal("pack", "sun-slap", "--distinct", *flags, "-o", "pack")


def test_the_least_alike_are_one_from_each_cluster():
    decays = [0.2, 0.21, 0.22, 0.6, 0.62, 1.9, 2]
    found = [signature_of(irforge.IR(decaying(each), RATE)) for each in decays]
    assert [round(decays[n] ** 0.5 * 2) for n in least_alike(found, 3)] == [1, 2, 3]
    assert [decays[n] > 0.5 for n in least_alike(found, 2, besides=found[:1])] == [True, True]


def test_what_the_controls_are_foreseen_to_do_is_what_they_do():
    ir, values = (
        irforge.IR(room(), RATE),
        {"decay_seconds": 0.4, "high_decay_ratio": 1, "high_cut_hz": 3000},
    )
    made, foreseen = (
        signature_of(irforge.shape(ir, **values)),
        foresee_signature(ir, Controls(**values)),
    )
    assert distance(made, foreseen) < 3 < 10 < distance(made, signature_of(ir))
