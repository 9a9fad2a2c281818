"""Edits that must be heard, and must not cost the user what they had."""

import io

import numpy as np
import pytest
import soundfile

from irforge.playback.settings import EFFECTS
from support.make import impulse, noise, save
from support.measure import RATE, energy, levels_db, middle_t30, null_db
from support.studio import RefusedError, audio_in, in_studio

SWELL = {"kind": "envelope", "settings": {"points": [[0, -40], [0.2, 0]]}}


@pytest.fixture
def tab():
    with in_studio("lorenz") as tab:
        tab("set_values", values={"generator.decay_seconds": 0.5})
        yield tab


@pytest.mark.parametrize("knob_first", [True, False])
@pytest.mark.parametrize(
    ("kind", "settings"),
    [("trim", {"end_seconds": 0.3}), ("envelope", {"points": [[0, 0], [0.29, 0], [0.3, -120]]})],
)
def test_a_step_that_shapes_time_is_not_undone_by_the_decay_knob(tab, kind, settings, knob_first):
    if knob_first:
        tab.set(decay_seconds=1.5)
    tab("add_step", kind=kind)
    tab("set_values", values={f"chain.{kind}.{key}": each for key, each in settings.items()})
    tab.set(decay_seconds=1.5)
    heard = tab.heard()
    levels = levels_db(heard, 0.1)
    assert energy(heard[:, round(0.31 * RATE) :]) < 1e-5 * energy(heard)
    assert levels[0] - levels[1] == pytest.approx(60 * 0.1 / 1.5, abs=1.5)


def test_a_gesture_on_a_bypassed_step_is_heard_and_says_so(tab):
    tab.set(decay_seconds=1)
    tab("draw", **SWELL)
    tab("set_values", values={"chain.1.bypass": True, "chain.2.bypass": True})
    assert "now on again" in tab.set(decay_seconds=0.8)["warnings"][0]
    assert middle_t30(tab.heard()) == pytest.approx(0.8, rel=0.06)
    assert "is bypassed" in tab("set_values", values={"chain.2.points": [[0, 0]]})["warnings"][0]
    assert "now on again" in tab("draw", **SWELL)["warnings"][0]
    assert levels_db(tab.heard(), 0.05).argmax() >= 3


def test_a_generator_comes_back_as_it_was_left_with_what_was_set_meanwhile(tab):
    own = {"x": "-y - z", "y": "x + a*y", "z": "0.1 + z*(x - 14)"}
    tab("set_generator", kind="equations")
    tab("set_values", values={"generator.equations": own, "generator.parameters.a": 0.1})
    tab("set_generator", kind="lorenz")
    tab("set_values", values={"generator.rho": 40, "generator.decay_seconds": 0.7})
    tab("set_generator", kind="equations")
    assert tab.tables["generator"] == {
        "type": "equations",
        "decay_seconds": 0.7,
        "equations": own,
        "parameters": {"a": 0.1},
        "step": "auto",
        "centre_echoes": True,
    }
    tab("set_generator", kind="lorenz")
    assert tab.tables["generator"] == {"type": "lorenz", "decay_seconds": 0.7, "rho": 40}


def test_a_morph_keeps_its_target_until_another_is_chosen(tab):
    with pytest.raises(RefusedError, match="Choose a slot"):
        tab("morph", amount=0.5)
    tab("select_slot", slot=1)
    tab.set(decay_seconds=1)
    tab("morph", to=0, amount=0.5)
    assert len(tab("variations")["near"]) == 4
    tab("save")
    tab("select_slot", slot=0)
    tab("open_recipe", shelf="own", name="lorenz")
    tab("morph", amount=1)
    assert middle_t30(tab.heard()) == pytest.approx(0.5, rel=0.1)


def test_one_gesture_is_one_undo_unless_another_tab_comes_between(tab):
    before = tab.slot["undo_steps"]
    for seed, gesture in enumerate("aaabaa", 1):
        tab("set_values", values={"seed": seed}, gesture=gesture)
    assert tab.slot["undo_steps"] == before + 3


def test_text_that_is_typed_over_another_tabs_change_says_so(tab):
    seen = tab.text
    assert tab("set_text", text=f"{seen}# a", over=seen)["warnings"] == []
    assert "from elsewhere" in tab("set_text", text=f"{seen}# b", over=seen)["warnings"][0]
    tab("undo")
    assert tab.text.endswith("# a")


@pytest.mark.parametrize("kind", sorted(set(EFFECTS) - {"plugin"}))
def test_an_effect_is_heard_as_it_is_added(tab, kind):
    def processed():
        found = tab("process", sources=["dry.wav"], mix=1, bits="float")
        assert found["warnings"] == []
        return soundfile.read(io.BytesIO(found["data"]))[0].T[:, : RATE // 2]

    tab.upload(save("dry.wav", noise(1, RATE // 2) * np.geomspace(0.2, 1e-4, RATE // 2)))
    plain = processed()
    tab("add_step", kind=kind, section="playback.before")
    assert null_db(processed(), plain) > -45


def test_effects_keep_their_comments_and_ranges_as_they_move_and_go(tab):
    effects = "".join(
        f'\n# My {kind}\n[[playback.after]]\ntype = "{kind}"\n' for kind in ("delay", "chorus")
    )
    plain = tab.text
    tab("set_text", text=plain + effects + '[vary]\n"playback.after.1.mix" = { from = 0, to = 1 }')
    tab("order_steps", section="playback.after", kinds=["delay", "chorus"], order=[1, 0])
    assert '# My chorus\n[[playback.after]]\ntype = "chorus"\n\n# My delay' in tab.text
    assert list(tab.tables["vary"]) == ["playback.after.2.mix"]
    with pytest.raises(RefusedError, match="has just changed"):
        tab("order_steps", section="playback.after", kinds=["delay", "chorus"], order=[0])
    tab("order_steps", section="playback.after", kinds=["chorus", "delay"], order=[])
    assert tab.text == plain


def test_a_locked_mix_follows_the_knob_and_an_unlocked_one_is_the_sounds_own(tab):
    tab("set_values", values={"playback.mix": 0.2})
    assert (tab.view["mix"], tab("render")["mix"]) == (None, 0.2)
    tab("set_mix", mix=0.2)
    tab("set_values", typed={"playback.mix": "0.9"})
    tab("set_values", typed={"playback.mix": "lots"})
    assert tab.view["mix"] == 0.9


@pytest.mark.parametrize("size", [0.5, 2])
def test_a_sketch_of_a_size_that_is_not_yet_set_moves_the_reflections(tab, size):
    room = 0.003 * noise(1, RATE) * np.geomspace(1, 1e-4, RATE) + impulse(0, RATE)
    room[0, 1920] = 0.5
    tab("open_file", files=tab.upload(save("room.wav", room)))
    text, found = tab.text, tab("render", values={"controls.size": size}, sketch=True)
    heard = audio_in(tab("samples", name=found["name"]))
    assert (found["is_rough"], tab.text) == (True, text)
    assert 480 + np.abs(heard[0, 480:]).argmax() == pytest.approx(1920 * size, abs=RATE / 5000)


def test_the_decay_knobs_still_read_a_tail_that_length_has_cut(tab):
    tab.set(length_seconds=0.1)
    readings = tab("pictures", name=tab("render")["name"])["pictures"]["readings"]
    assert (readings["decay_seconds"], readings["length_seconds"]) == pytest.approx((0.5, 0.1), 0.1)


@pytest.mark.parametrize("section", ["chain", "playback.after"])
def test_a_plugin_is_switched_on_by_being_chosen_the_first_time(tab, section):
    tab("add_step", kind="plugin", section=section)
    assert tab("set_values", typed={f"{section}.1.name": "Echo"})["warnings"] == []
    assert "bypass" not in tab.text
    tab("set_values", values={f"{section}.1.bypass": True})
    assert "is bypassed" in tab("set_values", typed={f"{section}.1.name": "Other"})["warnings"][0]
