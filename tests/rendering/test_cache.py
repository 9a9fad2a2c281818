import numpy as np
import pytest

import irforge
from irforge.chain import STEPS
from irforge.chain.finish import Finish
from irforge.recipe.registry import generator_types
from irforge.rendering.cache import STAGES, Rendered, StageCache
from support.commands import refusal, report
from support.make import decaying, load, recipe, save
from support.measure import t30


@pytest.fixture
def ran(monkeypatch):
    """The generators, steps and finishes that run, in order."""
    names = []

    def count(name, kind, method):
        original = getattr(kind, method)

        def counted(self, *arguments):
            if type(self) is kind:
                names.append(name)
            return original(self, *arguments)

        monkeypatch.setattr(kind, method, counted)

    for name, kind in generator_types().items():
        count(name, kind, "generate")
    for name, kind in (STEPS | {"finish": Finish}).items():
        count(name, kind, "apply")
    return names


@pytest.mark.parametrize(
    ("name", "change"),
    [("lorenz", {"seed": 2}), ("lorenz", {"generator.rho": 40}), ("pseudo-periodic", {"seed": 2})],
)
def test_a_setting_that_is_sure_to_be_heard_costs_no_second_render(ran, name, change):
    changed = irforge.render(name, overrides=change)
    assert ran.count(name) == 1
    assert not irforge.compare(irforge.render(name), changed).null_db < -20


def test_a_match_makes_its_start_once_however_small_the_cache(ran, monkeypatch):
    """A long reverb's stages do not all fit, and the later ones would push the first out."""
    reference = irforge.IR(decaying(0.5, 2), 48_000)
    monkeypatch.setattr(STAGES, "_most_bytes", 2 * reference.samples.nbytes)
    irforge.match(reference)
    assert (ran.count("lorenz"), ran.count("decay")) == (1, 1)
    assert ran.count("relief") > 3


def test_a_change_to_the_last_step_runs_only_that_and_the_finish(ran):
    change = {"chain.3.cutoff_frequency_hz": 200}
    irforge.render("wood-and-water")
    assert {"sample", "lorenz", "layer"} < set(ran)
    ran.clear()
    warm = irforge.render("wood-and-water", overrides=change)
    assert ran == ["highpass_filter", "finish"]
    STAGES.clear()
    cold = irforge.render("wood-and-water", overrides=change)
    assert (warm.samples == cold.samples).all()
    assert warm.recipe == cold.recipe


@pytest.mark.parametrize("kind", ["sample", "file"])
def test_a_file_is_read_again_only_once_it_has_changed(ran, kind):
    chain = [{"type": "fade"}, {"type": "gain"}, {"type": "predelay"}]
    tables = {"generator": {"type": kind, "path": save("a.wav", decaying())}, "chain": chain}
    tables["output"] = {"normalize": "none"}
    irforge.render(tables)
    ran.clear()
    irforge.render(tables, overrides={"chain.gain.gain_db": 3, "description": "Louder"})
    assert ran == ["gain", "predelay", "finish"]
    save("a.wav", decaying(seed=1))
    irforge.render(tables)
    assert ran[3:] == [kind, "fade", "gain", "predelay", "finish"]


def nested(depth):
    recipe("0.toml", generator={"type": "file", "path": "room.wav"})
    for n in range(depth):
        layer = {"type": "layer", "path": f"{n}.toml", "gain_db": 80}
        recipe(f"{n + 1}.toml", generator={"type": "network"}, chain=[layer])
    return f"{depth}.toml"


def test_a_changed_file_is_noticed_however_deep_it_lies():
    top = nested(6)
    for t60 in (0.2, 0.6):
        save("room.wav", decaying(t60, seconds=1))
        assert t30(irforge.render(top).samples) == pytest.approx(t60, rel=0.05)
        report("pack", top, "--count", 1, "-o", "pack")
        assert t30(load("pack/6-001.wav")) == pytest.approx(t60, rel=0.05)


def test_a_kept_stage_still_warns_and_still_guards_its_inputs():
    save("a.wav", decaying(channels=4))
    for _ in range(2):
        (warning,) = report("render", "file", "--from", "a.wav", "-o", "b.wav")["warnings"]
        assert "4 channels" in warning
    assert "one of the inputs" in refusal("render", "file", "--from", "a.wav", "-o", "a.wav")


def test_changing_a_result_does_not_change_the_next():
    first = irforge.render("sun-slap")
    wanted = first.samples.copy()
    first.samples[:] = 0
    assert (irforge.render("sun-slap").samples == wanted).all()


def test_the_cache_drops_what_was_used_longest_ago():
    cache = StageCache(most_bytes=3 * 8000)
    for key in "abcad":
        if cache.get(key) is None:
            cache.put(key, Rendered(irforge.IR(np.ones(1000), 8000)))
    cache.put("huge", Rendered(irforge.IR(np.ones(4000), 8000)))
    assert [key for key in ("a", "b", "c", "d", "huge") if cache.get(key)] == ["a", "c", "d"]


def test_a_circle_is_refused_in_a_captured_chain_too():
    layer = [{"type": "layer", "path": "a.toml"}]
    recipe("a.toml", generator={"type": "network"}, chain=layer)
    recipe("chain.toml", chain=layer)
    assert "made from itself" in refusal("capture", "plugin", "chain.toml", "-o", "a.wav")
