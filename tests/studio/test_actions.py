"""Edits and renders with no page, by the routes that take a whole text."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.chain import STEPS
from irforge.rendering.cache import STAGES
from irforge.studio.released import RELEASED_ACTIONS
from support.make import decaying, save
from support.measure import OCTAVES, band_levels, middle_t30, null_db
from support.studio import audio_in, in_studio

ROOM = '[generator]\ntype = "lorenz"\ndecay_seconds = 0.6\n'


@pytest.fixture
def ask():
    with in_studio("lorenz") as tab:
        tab.upload(save("plate.wav", decaying(0.5, 2)))
        yield lambda action, **fields: tab.send(action, RELEASED_ACTIONS, **fields)


def samples(text):
    return irforge.render(irforge.parse_recipe(text, folder="studio")).samples


@pytest.mark.parametrize("kind", STEPS)
def test_a_new_step_works_and_changes_little(ask, kind):
    before, after = samples(ROOM), samples(ask("edit", text=ROOM, add=kind)["text"])
    assert band_levels(after, OCTAVES) == pytest.approx(band_levels(before, OCTAVES), abs=3)
    if kind not in ("reverse", "minimum_phase"):  # There is no little of these.
        assert middle_t30(after) == pytest.approx(middle_t30(before), rel=0.35)


@pytest.mark.parametrize("generator", ["sample", "file"])
def test_the_users_own_sound_has_near_and_far_variations(ask, generator):
    text = ask("use_source", text=ROOM, upload="plate.wav", generator=generator)["text"]
    text = ask("edit", text=text, values={"controls.high_cut_hz": 6000})["text"]
    found = ask("variations", text=text)
    assert len({samples(each).tobytes() for each in found["near"] + found["far"]}) == 8
    assert all(
        3500 < tomllib.loads(each)["controls"]["high_cut_hz"] < 1e4 for each in found["near"]
    )


def test_the_controls_as_a_step_give_the_same_sound(ask):
    values = {"controls.decay_seconds": 0.9, "controls.size": 1.3}
    text = ask("edit", text=ROOM, values=values)["text"]
    drawn = ask("edit", text=text, drawn={"envelope": {"points": [[0, 0]]}})
    assert [step["type"] for step in drawn["tables"]["chain"]] == ["controls", "envelope"]
    assert null_db(samples(drawn["text"]), samples(text)) < -200
    cleared = ask("edit", text=drawn["text"], values=dict.fromkeys(values))["text"]
    assert null_db(samples(cleared), samples(ROOM)) < -200


@pytest.mark.parametrize("decay", ["0.6", "{ 125 = 0.7, 8000 = 0.4 }"])
def test_a_sketch_is_near_the_sound_and_never_takes_its_place(ask, decay):
    text = ROOM.replace("0.6", decay) + "[controls]\ndecay_seconds = 0.9\nsize = 1.3\nwidth = 0.5"
    exact = ask("render", text=text)
    STAGES.clear()
    sketch, after = ask("render", text=text, sketch=True), ask("render", text=text)
    assert (sketch["is_rough"], after["is_rough"]) == (True, False)
    assert after["data"] == exact["data"]
    rough, fine = audio_in(sketch), audio_in(exact)
    assert middle_t30(rough) == pytest.approx(0.9, rel=0.1)
    assert band_levels(rough, OCTAVES) == pytest.approx(band_levels(fine, OCTAVES), abs=2.5)
    assert not ask("render", text=text, sketch=True)["is_rough"]


def test_a_swept_system_is_not_sketched(ask):
    text = '[generator]\ntype = "lorenz"\ndecay_seconds = 0.5\nrho = { 100 = 28, 9000 = 60 }'
    assert not ask("render", text=text, sketch=True)["is_rough"]


def test_a_setting_that_a_drawing_overrules_is_named_only_when_it_is_touched(ask):
    text = ask("edit", text=ROOM, drawn={"decay": {"t60_seconds": 2, "regrow": True}})["text"]
    assert ask("render", text=text)["warnings"] == []
    (warning,) = ask("render", text=text, touched=["generator.decay_seconds"])["warnings"]
    assert "little or no effect" in warning


def test_a_silent_file_does_not_take_the_recipes_place(ask):
    save("studio/files/silent.wav", np.zeros((1, 9000)))
    assert (
        "silent" in ask("use_source", text=ROOM, upload="silent.wav", generator="sample")["error"]
    )


def test_damaged_work_is_no_work(ask):
    ask("remember", work={"mix": 0.5})
    assert ask("setup")["work"] == {"mix": 0.5}
    Path("studio/work-format-1.json").write_text('{"work": [', encoding="utf-8")
    assert ask("setup")["work"] == {}
