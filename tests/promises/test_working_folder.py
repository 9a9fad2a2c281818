"""The working folder in `studio-2` has the second format of `work.json`, as 0.2.0 writes it."""

import json
import shutil
from urllib.parse import urlsplit

import pytest
from websockets.sync.client import connect

import irforge
from promises.pins import HERE
from support.measure import null_db
from support.streaming import listening_to
from support.studio import ask, audio_in, in_studio, running_studio

STORED = HERE / "studio-2"
VIEW = json.loads((HERE / "studio-2-view.json").read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def _in_a_copy():
    shutil.copytree(STORED, "studio", copy_function=shutil.copyfile)


def assert_holds(found, pinned):
    """A later release may add keys."""
    if isinstance(pinned, dict):
        for key, each in pinned.items():
            assert_holds(found[key], each)
    elif isinstance(pinned, list):
        for pair in zip(found, pinned, strict=True):
            assert_holds(*pair)
    else:
        assert found == pinned


def test_it_opens_whole_with_its_sounds_and_their_history():
    with in_studio() as tab:
        assert_holds(tab.view, VIEW)
        stored = irforge.render(irforge.parse_recipe(tab.text, folder=STORED))
        assert null_db(tab.heard(), stored.samples) < -80
        tab("redo")
        assert tab.tables["controls"]["width"] == 0.5
        tab("select_slot", slot=0)
        assert tab.text == (STORED / "my room.toml").read_text(encoding="utf-8")


def test_the_routes_beside_the_actions_answer():
    with running_studio("--folder", "studio") as address:
        with connect(
            f"ws{address[4:]}views", origin=f"http://{urlsplit(address).netloc}", proxy=None
        ) as views:
            assert_holds(json.loads(views.recv(60)), VIEW)
        name = ask(address, "actions/render", text='based_on = "sun-slap"')["name"]
        assert audio_in(ask(address, "actions/samples", name=name)).any()
        with listening_to(address) as tab:
            tab.until_ready(sound=name, rendered={}, loop="phrase", take=1)
            assert tab.blocks(20).any()
        assert ask(address, "quit") == {"warnings": []}
