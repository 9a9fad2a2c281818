"""The working folder in `studio-1` was made by the release at commit 254146d, in a browser."""

import json
import shutil
from pathlib import Path

import pytest

import irforge
from promises.pins import HERE
from support.commands import zam
from support.measure import null_db
from support.studio import ask, audio_in, in_studio, request, running_studio

STORED = HERE / "studio-1"
KEPT = json.loads((STORED / "work.json").read_text(encoding="utf-8"))["work"]
LORENZ = '[generator]\ntype = "lorenz"\ndecay_seconds = 0.2\n'


@pytest.fixture(autouse=True)
def _in_a_copy():
    shutil.copytree(STORED, "studio", copy_function=shutil.copyfile)


def test_a_released_working_folder_opens_whole_and_again_once_converted():
    for _ in range(2):
        with in_studio() as tab:
            view = tab.view
            assert (view["active"], view["notes"], view["mix"]) == (1, [], 0.55)
            assert view["favourites"] == ["factory/drum-room", "own/my room"]
            assert (view["loop"], [*view["loops"]]) == ("take.wav", ["shaker.wav", "take.wav"])
            assert [*view["export_format"].values()] == ["", "", 44_100, 16]
            assert tab.loop("shaker.wav").shape[1] == 9000
            assert tab("hear_reference", **view["reference"])["pictures"]
            files = [each and each["file"] for each in view["slots"]]
            assert files == ["my room.toml", None, None, None]
            for index in (0, 3, 1):
                tab("select_slot", slot=index)
                assert_has_its_history_and_sound(tab, KEPT["slots"][index])
    assert Path("studio/work-format-1.json").read_bytes() == (STORED / "work.json").read_bytes()


def assert_has_its_history_and_sound(tab, old):
    wanted = irforge.render(irforge.parse_recipe(old["now"]["text"], folder=STORED))
    Path("heard.wav").write_bytes(tab("download")["data"])
    assert null_db(irforge.read_ir("heard.wav").samples, wanted.samples) < -90
    for there, back, sounds in (("undo", "redo", old["past"]), ("redo", "undo", old["future"])):
        assert tab.slot[f"{there}_steps"] == len(sounds)
        for sound in reversed(sounds):
            tab(there)
            assert (tab.slot["name"], tab.text) == (sound["name"], sound["text"])
        for _ in sounds:
            tab(back)


def test_a_released_slot_on_an_opened_file_still_saves_to_it_and_its_copy_does_not():
    shutil.copy(STORED / "files/plate.wav", "plate.wav")
    saved = '[generator]\ntype = "file"\npath = "plate.wav"\n'
    (file := Path("mine.toml").absolute()).write_text(saved, encoding="utf-8")
    now = {"text": f"seed = 1\n{saved}", "saved": saved, "name": "mine", "bound": True}
    slots = [{"now": now, "past": [], "future": []}] * 2 + [None] * 2
    kept = {"opened": str(file), "work": {"slots": slots, "active": 1}}
    Path("studio/work.json").write_text(json.dumps(kept), encoding="utf-8")
    with in_studio() as tab:
        copy = tab.heard()
        assert Path(tab("save")["path"]).parent.name == "studio"
        tab("select_slot", slot=0)
        assert (tab.heard() == copy).all()
        tab("save")
    assert file.read_text(encoding="utf-8") == now["text"]


SOUND = "channels frames data"
ROUTES = {
    "setup": (
        {},
        "generators steps step_groups sections recipes categories sounds targets layouts "
        "most_pack_irs plugins first is_first_chosen file export_folder work",
    ),
    "file": ({}, "file"),
    "search": ({"text": "room"}, "own factory"),
    "factory": ({"name": "sun-slap"}, "text"),
    "own": ({"name": "my room"}, "text"),
    "own_thumbnail": ({"name": "my room"}, "image"),
    "open": ({"name": "plate.wav"}, "text is_recipe"),
    "save": ({"name": "new"}, "name path"),
    "edit": ({"typed": {"seed": "2"}, "add": "trim"}, "text tables resolved problem"),
    "path": ({"name": "plate.wav"}, "path"),
    "use_source": ({"upload": "plate.wav", "generator": "file"}, "text"),
    "surprise": ({}, "text"),
    "variations": ({}, "near far"),
    "render": ({"some": "other field"}, f"{SOUND} mix name is_rough"),
    "pictures": ({}, "pictures"),
    "preview": ({}, f"{SOUND} mix image decay_seconds"),
    "sound": ({"name": "take.wav"}, SOUND),
    "waveform": ({"name": "files/take.wav"}, "seconds peaks"),
    "reference": ({"name": "plate.wav"}, f"{SOUND} mix name is_rough"),
    "snapshot": ({"name": "held"}, "name"),
    "match": ({"name": "plate.wav", "generator": "lorenz"}, "text"),
    "plugin": ({"name": "ZamEQ2"}, "parameters"),
    "capture": ({"name": "ZamEQ2", "typed": {"boost_cut_l_db": "3"}}, "name measurement"),
    "download": ({"name": "a", "target": "helix"}, "name data"),
    "publish": ({"target": "pair"}, "files"),
    "process": ({"name": "a", "uploads": ["take.wav"], "layout": "5.1"}, "name data"),
    "pack": ({"name": "a", "count": 1}, "name data"),
    "remember": ({"work": {"mine": 1}}, ""),
}


@pytest.mark.thorough
def test_each_released_route_keeps_its_keys():
    zam("ZamEQ2")
    with running_studio("--folder", "studio", "--export-to", "daw") as address:
        found = {
            route: ask(address, f"api/{route}", **{"text": LORENZ} | fields)
            for route, (fields, _) in ROUTES.items()
        }
        assert request(address, "api/upload?name=b.toml", LORENZ)[1]["name"] == "b.toml"
        assert ask(address, "api/setup")["work"] == {"mine": 1}
    for route, (_, keys) in ROUTES.items():
        assert {*keys.split(), "warnings"} <= found[route].keys(), found[route].get("error")
    assert found["setup"]["work"] == KEPT
    assert found["process"]["data"][22] == 6
    assert (
        null_db(audio_in(found["render"]), irforge.render(irforge.parse_recipe(LORENZ)).samples)
        < -80
    )
