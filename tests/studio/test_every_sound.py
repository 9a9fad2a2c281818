"""Each factory recipe as it comes, through each action of a running server."""

import re
from pathlib import Path

import pytest

from irforge.recipe.factory import factory_paths
from irforge.studio.actions import ACTIONS, measuring
from irforge.studio.released import RELEASED_ACTIONS
from support.factory import varied
from support.make import decaying, noise, save
from support.studio import ask, request, running_studio

ROOM = {"files": {"room.wav": "room.wav"}}
NO_PLUGIN = {"name": "No such plugin"}  # They take no recipe, and have tests of their own.
MEASURING = set(measuring.__all__)  # They take none either.
TERMINAL_WORDS = re.compile(r"--[a-z]|`irforge|\w=True")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studio")
    with running_studio("--folder", str(folder / "work")) as address:
        for name, samples in (("room.wav", decaying(0.15, 2)), ("loop.wav", noise(1, 2000) / 9)):
            data = Path(save(str(folder / name), samples)).read_bytes()
            request(address, f"api/upload?name={name}", data)
        yield address


class Client:
    def __init__(self, address):
        self.address, self.used = address, set()

    @property
    def view(self):
        return ask(self.address, "actions/view")["view"]

    def send(self, route, may_refuse=False, **fields):
        found = ask(self.address, route, **fields)
        self.used.add(route)
        assert may_refuse or "error" not in found, (route, found["error"])
        assert not TERMINAL_WORDS.search(" ".join([found.get("error", ""), *found["warnings"]]))
        return found

    def act(self, action, **fields):
        view = self.view
        own = {"document": view["slots"][view["active"]]["document"], **view["recipe"]}
        taken = {key: own[key] for key in ACTIONS[action].request.model_fields if key in own}
        return self.send(f"actions/{action}", **taken | fields)


def through_todays_actions(client, name):
    act = client.act

    def untouched():
        act("open_recipe", shelf="factory", name=name)
        assert client.view["recipe"]["text"] == factory_paths()[name].read_text(encoding="utf-8")

    act("select_slot", slot=1)
    act("open_recipe", shelf="factory", name="vocal-booth")
    act("select_slot", slot=0)
    untouched()
    for sketch in (False, True):
        assert act("pictures", name=act("render", sketch=sketch)["name"], sketch=sketch)["pictures"]
    act("samples", name=act("render")["name"])
    found = act("variations")
    assert len({*found["near"], *found["far"]}) == 8
    for text in found["near"] + found["far"]:
        assert client.send("api/edit", text=text)["problem"] is None
    act("preview")
    act("chaos_map", grid=4, may_refuse=client.view["recipe"]["system"] is None)
    act("waveform", name="phrase")
    act("download", name=name)
    act("process", name=name, sources=["loop.wav"])
    act("pack", name=name, count=1)
    act("hold_reference")
    act("hear_reference", **client.view["reference"])
    act("open_reference")

    kinds = [step["type"] for step in client.view["recipe"]["tables"]["chain"]]
    for action, fields in (
        ("set_values", {"typed": {"controls.decay_seconds": "300 ms"}}),
        ("set_text", {"text": "["}),
        ("set_generator", {"kind": "duffing"}),
        ("add_step", {"kind": "decay"}),
        ("add_step", {"kind": "trim"}),
        ("add_step", {"kind": "chorus", "section": "playback.after"}),
        ("order_steps", {"kinds": kinds, "order": [*reversed(range(len(kinds)))]}),
        ("draw", {"kind": "envelope", "settings": {"points": [[0, -20], [0.1, 0]]}}),
        ("morph", {"to": 1, "amount": 0.5}),
        ("set_file", {"key": "generator.path", "upload": "room.wav", "may_refuse": True}),
        ("use_source", {**ROOM, "generator": "file", "may_refuse": True}),
        ("open_file", ROOM),
    ):
        untouched()
        act(action, **fields)
        act("undo")
        act("redo")
    untouched()
    act("use_reference", **ROOM)
    act("match", may_refuse=True)  # Not everything can be made into a small room.

    untouched()
    act("set_name", name=f"my {name}")
    act("save")
    for action in ("load_file", "keep_mine", "setup", "view", "search", "clear_reference"):
        act(action)
    act("own_thumbnail", shelf="own", name=f"my {name}")
    act("star", shelf="own", name=f"my {name}", is_favourite=True)
    act("rename_recipe", name=f"my {name}", to=f"our {name}")
    act("delete_recipe", name=f"our {name}")
    act("restore_recipe", name=f"our {name}")
    act("choose_reference", upload="room.wav")
    act("add_loops", uploads=["loop.wav"])
    act("edit_loop", upload="loop.wav", name="Hiss")
    act("choose_loop", source="loop.wav")
    act("match_room", may_refuse=True, take="loop.wav")  # It starts afresh, whatever is in hand.
    act("set_monitor", headphones=False)
    act("set_mix", mix=0.4)
    act("set_format", of="daw_format", bits=16)
    act("dismiss_note", note="")
    for action in ("plugin_parameters", "capture"):
        act(action, may_refuse=True, **NO_PLUGIN)
    act("hear_plugin", may_refuse=True, loop="phrase", **NO_PLUGIN)


def through_the_released_routes(client, name):
    text = client.send("api/factory", name=name)["text"]
    saved = client.send("api/save", text=text, name=name)["name"]
    named = dict.fromkeys(("open", "path", "reference", "match"), "room.wav")
    named |= {"own": saved, "own_thumbnail": saved, "sound": "loop.wav", "waveform": "phrase"}
    named |= {"pictures": client.send("api/render", text=text)["name"]}
    fields = {"text": text, "uploads": ["loop.wav"], "upload": "room.wav", "count": 1}
    for action in RELEASED_ACTIONS:
        if action == "publish":  # With no --export-to, its refusal is right to name that flag.
            assert "error" in ask(client.address, "api/publish", **fields)
            continue
        client.send(
            f"api/{action}",
            may_refuse=action in ("match", "use_source", "plugin", "capture"),
            name=named.get(action, name),
            generator="file" * (action == "use_source"),
            **fields,
        )


@pytest.mark.parametrize("name", varied("sun-slap"))
def test_every_action_takes_a_factory_recipe_as_it_comes(address, name):
    client = Client(address)
    through_todays_actions(client, name)
    assert client.used - {"api/edit"} == {f"actions/{each}" for each in set(ACTIONS) - MEASURING}


def test_the_measuring_actions_answer_in_the_pages_words(address):
    client = Client(address)
    act = client.act
    # A job is started only if it has channels, so nothing sounds here.
    unwired = {"output_device": "", "input_device": "", "output_channels": [], "input_channels": []}
    for action in ("rehearse", "measure"):
        act(action, may_refuse=True, **unwired)
    act("devices", may_refuse=True)
    act("download_sweep", seconds=0.5, tail_seconds=0.1)
    act("measure_recording", may_refuse=True, uploads=["loop.wav"], seconds=0.5, tail_seconds=0.1)
    act("download_measured", upload="room.wav")
    for action in ("measuring", "stop_measuring"):
        act(action)
    assert client.used == {f"actions/{each}" for each in MEASURING}


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["concert-hall", "sun-slap", "dub-spring", "undertow"])
def test_every_released_route_takes_a_factory_recipe_as_it_comes(address, name):
    """They are adapters over the same actions, so a few recipes serve."""
    client = Client(address)
    through_the_released_routes(client, name)
    assert client.used | {"api/publish"} == {f"api/{each}" for each in RELEASED_ACTIONS}


@pytest.mark.thorough
@pytest.mark.parametrize("name", factory_paths())
def test_every_factory_recipe_opens_and_takes_an_edit(address, name):
    client = Client(address)
    client.act("open_recipe", shelf="factory", name=name)
    client.act("set_values", typed={"controls.decay_seconds": "300 ms"})
    assert client.view["recipe"]["tables"]["controls"] == {"decay_seconds": "300 ms"}
    assert client.view["recipe"]["problem"] is None


def test_no_help_on_the_page_speaks_of_the_terminal(address):
    found = ask(address, "actions/setup")
    for kind in (*found["generators"], *found["steps"], *found["effects"], *found["sections"]):
        for words in (kind["description"], *(each["help"] for each in kind["parameters"])):
            assert not TERMINAL_WORDS.search(words)


def test_an_action_takes_its_own_fields_and_no_others(address):
    assert request(address, "actions/set_mix", mix=0.5)[0] == 200
    for fields in ({"mix": 2}, {"mix": 0.5, "text": ""}, {}):
        assert request(address, "actions/set_mix", **fields)[0] == 400
