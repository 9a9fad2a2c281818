"""A random walk through the work, beside a record of what the user has made and seen."""

import json
import re
import shutil
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from irforge.studio.work import slot
from support.commands import EFFORT
from support.make import decaying, noise, save
from support.studio import in_studio

CLIENTS = st.sampled_from(["near", "far"])  # The far one hears of changes only now and then.
NAMES = st.sampled_from(["hall", "hall-2", "Hall", "room", "a/b", "con", "é ü.", " "])
PICKS = st.integers(0, 99)
SLOTS = st.integers(0, 3)
DROPPED = st.lists(
    st.sampled_from(["ir L.wav", "ir R.wav", "silent.wav", "song.wav", "bad.wav", "gift.toml"]),
    min_size=1,
    max_size=3,
    unique=True,
)
EDITS = st.sampled_from(
    [
        ("set_values", {"typed": {"controls.decay_seconds": "0.2"}}),
        ("set_values", {"typed": {"controls.size": "huge", "seed": "1979-05-27"}}),
        ("set_values", {"values": {"chain.1.bypass": True}}),
        ("set_values", {"values": {"controls.width": [None], "no.such": 1}}),
        ("set_values", {"values": {"generator.equations.x": {"a": [1]}}}),
        ("set_generator", {"kind": "equations"}),
        ("set_generator", {"kind": "periodic"}),
        ("set_generator", {"kind": "chua"}),
        ("add_step", {"kind": "trim"}),
        ("add_step", {"kind": "nothing"}),
        ("order_steps", {"kinds": ["trim"], "order": []}),
        ("set_values", {"values": {"playback.mix": 0.6, "playback.preverb": True}}),
        ("set_values", {"typed": {"playback.mix": "lots", "playback.after.1.mix": "2"}}),
        ("add_step", {"kind": "chorus", "section": "playback.after"}),
        ("add_step", {"kind": "trim", "section": "playback.before"}),
        ("order_steps", {"kinds": ["chorus"], "order": [], "section": "playback.after"}),
        ("draw", {"kind": "envelope", "settings": {"points": [[0, -9], [0.1, 0]]}}),
        ("draw", {"kind": "tone", "settings": {"curve": [160, -1]}}),
        ("morph", {"to": 1, "amount": 0.5}),
        ("morph", {"amount": 0.2}),
    ]
)


def sound_in(text):
    """The same for a recipe that has moved, and whose paths have followed."""
    return re.sub(r'path = ".*/', 'path = "', text.replace("\r\n", "\n")).strip()


def recipe_text(number):
    return f'seed = {number}\n\n[generator]\ntype = "file"\npath = "source.wav"\n'


class Walk(RuleBasedStateMachine):
    steps = 0

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp(dir=".")).resolve()
        self.folder, self.outside = self.root / "studio", self.root / "hall.toml"
        self.folder.mkdir()
        for folder in (self.root, self.folder):
            shutil.copy("ir L.wav", folder / "source.wav")
        for path in (self.outside, self.folder / "room.toml"):
            path.write_text(recipe_text(0), encoding="utf-8")
        self.running, self.number = ExitStack(), 0
        self.made = {}  # By document: the last sound that the user made of it.
        self.opened_as = {}  # By document: its first sound, which the user did not make.
        self.seen = defaultdict(set)  # By document: the sounds that it has shown or been told of.
        self.owners = defaultdict(set)  # By file: the documents that came from it or made it.
        self.stars, self.loops, self.references = set(), set(), set()

    def teardown(self):
        self.running.close()
        shutil.rmtree(self.root)

    @initialize(recipe=st.sampled_from([None, "file"]))
    def start(self, recipe):
        before = {key for each in self.slots() for key in each.documents}
        given = self.outside if recipe == "file" else recipe
        self.tab = self.running.enter_context(in_studio(given, self.folder))
        self.views = dict.fromkeys(("near", "far"), self.tab.view)
        if recipe == "file" and (document := self.tab.slot["document"]) not in before:
            self.owners[self.outside].add(document)

    def slots(self):
        return self.tab.session.store.work.slots.values() if hasattr(self, "tab") else ()

    def files(self, *folders):
        found = [each for folder in folders for each in folder.glob("*.toml")]
        return {each: sound_in(each.read_text(encoding="utf-8")) for each in found}

    def saved(self):
        return self.files(self.root, self.folder)

    def in_hand(self, client):
        view = self.tab.view if client == "near" else self.views[client]
        return view["slots"][view["active"]]["document"]

    def text_of(self, document):
        return sound_in(self.tab.session.slot(document).now.text)

    def send(self, action, *, touches_files=False, **fields):
        """None if it is refused, which must change nothing."""
        store, trash = self.tab.session.store, self.folder / "trash"
        work, saved, trashed = store.work, self.saved(), self.files(trash)
        found = self.tab.send(action, **fields)
        if "error" in found:
            assert (store.work, self.saved(), self.files(trash)) == (work, saved, trashed)
            return None
        assert touches_files or self.saved() == saved
        return found

    def edit(self, client, action, **fields):
        document = self.in_hand(client)
        before = {each.now for each in self.slots()}
        found = self.send(action, document=document, **fields)
        if found and self.tab.session.slot(document).now not in before:
            self.made[document] = self.text_of(document)

    def open(self, client, action, **fields):
        """The document that has taken the place of the one in hand."""
        document, work = self.in_hand(client), self.tab.session.store.work
        if not self.send(action, document=document, **fields):
            return None
        index = work.index_of(document)
        self.leave(work.slots[index])
        return self.tab.session.store.work.slots[index].now.document

    def leave(self, slot):
        """Opening another sound gives up what was undone in this one."""
        document, sound = slot.now.document, sound_in(slot.now.text)
        if slot.future and self.made.pop(document, None) and sound != self.opened_as[document]:
            self.made[document] = sound

    def pick(self, folder, number):
        paths = sorted(folder.glob("*.toml"))
        return paths[number % len(paths)] if paths else folder / "nothing.toml"

    def give_up(self, sound):
        """The user has written over the file that held it, or deleted that by hand."""
        self.made = {key: each for key, each in self.made.items() if each != sound}

    @rule(client=CLIENTS, gesture=st.sampled_from(["", "drag"]))
    def turn_a_knob(self, client, gesture):
        self.number += 1
        self.edit(client, "set_values", values={"seed": self.number}, gesture=gesture)

    @rule(client=CLIENTS, change=EDITS)
    def change(self, client, change):
        self.edit(client, change[0], **change[1])

    @rule(client=CLIENTS, end=st.sampled_from(["", "", "[", "\r\n# é\r\n", "\0", "chain = 3"]))
    def type_a_recipe(self, client, end):
        self.number += 1
        self.edit(client, "set_text", text=recipe_text(self.number) + end)

    @rule(index=SLOTS)
    def select(self, index):
        self.send("select_slot", slot=index)

    @rule(index=SLOTS, number=st.none() | PICKS, is_saved=st.booleans())
    def work_on_a_sound(self, index, number, is_saved):
        """Several steps that chance would seldom put in a row."""
        self.select(index)
        self.nothing_is_out_of_reach()
        if number is not None:
            self.open_a_recipe("near", "own", number)
            self.nothing_is_out_of_reach()
        self.turn_a_knob("near", "")
        if is_saved:
            self.nothing_is_out_of_reach()
            self.save("near")

    @rule(client=CLIENTS, action=st.sampled_from(["undo", "undo", "redo"]), times=st.integers(1, 3))
    def undo_or_redo(self, client, action, times):
        for _ in range(times):
            self.send(action, document=self.in_hand(client))

    @rule(client=CLIENTS, name=NAMES)
    def name(self, client, name):
        self.send("set_name", document=self.in_hand(client), name=name)

    @rule(client=CLIENTS)
    def save(self, client):
        document, before = self.in_hand(client), self.saved()
        if not (found := self.send("save", document=document, touches_files=True)):
            return
        path = Path(found["path"])
        assert self.saved() == before | {path: self.text_of(document)}
        if path in before and before[path] != self.text_of(document):
            assert document in self.owners[path]
            assert before[path] in self.seen[document]
            self.give_up(before[path])
        self.owners[path].add(document)

    @rule(client=CLIENTS, action=st.sampled_from(["load_file", "keep_mine"]))
    def choose_a_version(self, client, action):
        document, trash = self.in_hand(client), self.folder / "trash"
        if self.send(action, document=document) and action == "keep_mine":
            self.seen[document] |= set(self.files(trash).values())

    @rule(client=CLIENTS, shelf=st.sampled_from(["own", "own", "trash", "factory"]), number=PICKS)
    def open_a_recipe(self, client, shelf, number):
        path = self.pick(self.folder / "trash" if shelf == "trash" else self.folder, number)
        name = "sun-slap" if shelf == "factory" else path.stem
        document = self.open(client, "open_recipe", shelf=shelf, name=name)
        if document and shelf == "own":
            self.owners[path].add(document)

    @rule(client=CLIENTS, names=DROPPED)
    def drop_to_open(self, client, names):
        self.open(client, "open_file", files=self.tab.upload(*names))

    @rule(names=DROPPED)
    def drop_as_the_reference(self, names):
        if self.send("use_reference", files=self.tab.upload(*names)):
            self.references.add(self.tab.view["reference"]["upload"])

    @rule(client=CLIENTS, name=st.sampled_from(["song.wav", "silent.wav", "bad.wav"]))
    def match_what_is_no_ir(self, client, name):
        dropped = {"files": self.tab.upload(name)}
        assert not self.send("match", document=self.in_hand(client), dropped=dropped)

    @rule(names=DROPPED, is_deleted=st.booleans())
    def drop_as_loops(self, names, is_deleted):
        if found := self.send("add_loops", uploads=list(self.tab.upload(*names).values())):
            self.loops |= set(found["added"])
            self.send("edit_loop", upload=found["added"][0], is_deleted=is_deleted)

    @rule(mix=st.sampled_from([None, 0.5]), headphones=st.booleans())
    def lock_the_mix_and_choose_a_monitor(self, mix, headphones):
        self.send("set_mix", mix=mix)
        self.send("set_monitor", headphones=headphones)

    @rule(name=st.sampled_from(["sun-slap", "drum-room"]), is_favourite=st.booleans())
    def star(self, name, is_favourite):
        self.send("star", shelf="factory", name=name, is_favourite=is_favourite)
        (self.stars.add if is_favourite else self.stars.discard)(f"factory/{name}")

    @rule(number=PICKS, to=NAMES)
    def rename(self, number, to):
        path, before = self.pick(self.folder, number), self.saved()
        if self.send("rename_recipe", name=path.stem, to=to, touches_files=True):
            (new,) = self.saved().keys() - (before.keys() - {path})
            assert self.saved() == {
                new if key == path else key: each for key, each in before.items()
            }
            self.owners[new] = self.owners.pop(path, set())

    @rule(number=PICKS)
    def delete(self, number):
        path, before = self.pick(self.folder, number), self.saved()
        if self.send("delete_recipe", name=path.stem, touches_files=True):
            assert before.pop(path) in self.files(self.folder / "trash").values()
            assert self.saved() == before

    @rule(number=PICKS)
    def put_back(self, number):
        path, before = self.pick(trash := self.folder / "trash", number), self.saved()
        sound = self.files(trash).get(path)
        if self.send("restore_recipe", name=path.stem, touches_files=True):
            (new,) = self.saved().keys() - before.keys()
            assert self.saved() == before | {new: sound}

    @rule(number=PICKS, is_outside=st.booleans(), end=st.sampled_from(["", "\r\n", "[", None]))
    def edit_on_disk(self, number, is_outside, end):
        path = self.outside if is_outside else self.pick(self.folder, number)
        self.give_up(self.saved().get(path))
        self.number += 1
        if end is not None:
            path.write_bytes((recipe_text(self.number) + end).encode())
        elif not is_outside:
            path.unlink(missing_ok=True)

    @rule()
    def look_at_disk(self):
        before = self.saved()
        self.tab.session.look_at_disk()
        assert self.saved() == before

    @rule()
    def tell_the_far_client(self):
        self.views["far"] = self.tab.view

    @rule(recipe=st.sampled_from([None, None, "file", "sun-slap", "drum-room"]))
    def restart(self, recipe):
        self.tab.session.look_at_disk()
        work, saved = self.tab.session.store.work, self.saved()
        self.running.close()
        self.start(recipe)
        assert self.saved() == saved
        assert recipe or self.tab.session.store.work == work
        after = self.tab.session.store.work
        for index, before in work.slots.items():
            if after.slots[index].now != before.now:
                self.leave(before)

    @invariant()
    def count(self):
        Walk.steps += 1

    @invariant()
    def nothing_is_out_of_reach(self):
        versions = [version for each in self.slots() for version in each.versions]
        for version in versions:
            self.seen[version.document].add(sound_in(version.text))
            self.opened_as.setdefault(version.document, sound_in(version.text))
        in_files = self.files(self.root, self.folder, self.folder / "trash").values()
        assert set(self.made.values()) <= {*in_files, *(sound_in(each.text) for each in versions)}
        view = self.tab.view
        assert (set(view["favourites"]), set(view["loops"])) == (self.stars, self.loops)
        assert {each["upload"] for each in view["references"]} == self.references
        kept = json.loads((self.folder / "work.json").read_text(encoding="utf-8"))
        assert kept["slots"][str(view["active"])]["now"]["text"] == view["recipe"]["text"]


def test_nothing_is_lost_or_overwritten_on_a_random_walk(monkeypatch):
    monkeypatch.setattr(slot, "UNDO_STEPS", 3)  # So that a short walk reaches the limit.
    for side in "LR":
        save(f"ir {side}.wav", decaying(0.05, seed=ord(side)))
    save("silent.wav", 0 * noise(1, 999))
    save("song.wav", noise(1, 16_000) / 9, 8000)
    Path("bad.wav").write_bytes(b"RIFF")
    Path("gift.toml").write_text(recipe_text(10**6), encoding="utf-8")
    run_state_machine_as_test(
        Walk, settings=settings(max_examples=80 * EFFORT, stateful_step_count=50)
    )
    print(f"{Walk.steps} steps")
