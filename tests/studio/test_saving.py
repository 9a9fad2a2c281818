"""Slots, their files, and what outlasts a restart."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from irforge.core.errors import EquipmentError
from irforge.studio.released import RELEASED_ACTIONS
from irforge.studio.work import work_file
from support.make import decaying, save
from support.studio import RefusedError, ask, in_studio, request, running_studio, shelved

HALL = '# Mine\n[generator]\ntype = "lorenz"\ndecay_seconds = 0.4\n'


def write(name, text=HALL):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def texts_in(folder):
    return {each.stem: each.read_text(encoding="utf-8") for each in Path(folder).glob("*.toml")}


@pytest.fixture
def tab():
    """With the saved sound "hall" in hand."""
    write("studio/hall.toml")
    with in_studio("sun-slap") as tab:
        tab("open_recipe", shelf="own", name="hall")
        yield tab


def test_a_new_name_makes_a_new_file_and_undo_keeps_it(tab):
    tab.set(size=2)
    tab("set_name", name="big hall")
    tab("save")
    assert texts_in("studio") == {"hall": HALL, "big hall": tab.text}
    tab("undo")
    assert (tab.text, tab.slot["file"], tab.slot["is_saved"]) == (HALL, "big hall.toml", False)


def test_each_slot_is_its_own_document(tab):
    tab("select_slot", slot=1)
    tab.set(size=2)
    assert '"hall-2"' in tab("save")["warnings"][0]
    assert texts_in("studio") == {"hall": HALL, "hall-2": tab.text}
    assert [each["is_saved"] for each in tab.view["slots"][:2]] == [True, True]


def test_a_file_is_followed_in_its_own_slot_whichever_is_in_front():
    with in_studio(write("hall.toml")) as tab:
        tab("select_slot", slot=1)
        tab("open_recipe", shelf="factory", name="sun-slap")
        other = tab.text
        write("hall.toml", edited := HALL.replace("0.4", "0.9"))
        tab.session.look_at_disk()
        assert tab.text == other
        tab("select_slot", slot=0)
        tab("save")
        assert (tab.text, texts_in(".")) == (edited, {"hall": edited})


def test_the_file_that_it_was_started_on_stays_listed_and_saves_in_its_place():
    with in_studio(write("hall.toml")) as tab:
        tab("open_recipe", shelf="factory", name="sun-slap")
        (listed,) = shelved(tab, "opened")
        tab("open_recipe", shelf="opened", name=listed["name"])
        tab.set(size=2)
        tab("save")
        assert texts_in(".") == {"hall": tab.text}


@pytest.mark.parametrize("choice", ["load_file", "keep_mine"])
def test_where_both_have_changed_while_it_was_stopped_the_user_chooses(choice):
    with in_studio(write("hall.toml")) as tab:
        tab.set(size=2)
        mine = tab.text
    write("hall.toml", theirs := HALL.replace("0.4", "0.9"))
    with in_studio("hall.toml") as tab:
        assert (tab.text, tab.slot["has_unseen_change"]) == (mine, True)
        with pytest.raises(RefusedError, match=r'changed elsewhere.*"Load the file"'):
            tab("save")
        assert texts_in(".") == {"hall": theirs}
        tab(choice)
        tab("save")
    kept, other = (mine, theirs) if choice == "keep_mine" else (theirs, mine)
    assert (texts_in("."), texts_in("studio/trash")) == ({"hall": kept}, {"hall": other})


def test_save_looks_at_the_file_itself_and_leaves_what_it_cannot_read(tab):
    tab.set(size=2)
    for data, words in ((b"seed = 1", "changed elsewhere"), (b"a\0b", "no recipe")):
        Path("studio/hall.toml").write_bytes(data)
        with pytest.raises(RefusedError, match=words):
            tab("save")
        assert Path("studio/hall.toml").read_bytes() == data


def test_a_copy_of_a_file_from_elsewhere_keeps_its_source_through_restarts():
    save("room.wav", decaying(0.1))
    with in_studio(write("mine.toml", '[generator]\ntype = "file"\npath = "room.wav"\n')) as tab:
        heard = tab.heard()
        tab("select_slot", slot=1)
        tab("save")
    with in_studio() as tab:
        assert (tab.heard() == heard).all()
    assert 'path = "../room.wav"' in texts_in("studio")["mine"]


@pytest.mark.parametrize("saved_slot", [None, 2])
def test_a_start_with_four_full_slots_says_where_the_work_went(saved_slot):
    with in_studio("sun-slap") as tab:
        texts = []
        for index in range(4):
            tab("select_slot", slot=index)
            tab.set(size=1.1 + index / 10)
            texts.append(tab.text)
            if index == saved_slot:
                tab("save")
    with in_studio("drum-room") as tab:
        index = saved_slot or 3
        assert (tab.slot["name"], tab.view["active"]) == ("drum-room", index)
        assert f"in slot {index + 1}" in tab.view["notes"][0]
        assert [*texts_in("studio" if saved_slot else "studio/trash").values()] == [texts[index]]
        tab("undo")
        assert tab.text == texts[index]


def test_an_unsaved_sound_that_undo_no_longer_leads_to_is_in_the_trash(tab):
    tab("open_recipe", shelf="factory", name="drum-room")
    tab.set(size=2)
    unsaved = tab.text
    tab("undo")
    tab("undo")
    assert texts_in("studio/trash") == {}
    tab.set(size=3)
    assert texts_in("studio/trash") == {"drum-room": unsaved}


def test_200_steps_of_undo_outlast_a_restart():
    with in_studio("lorenz") as tab:
        for seed in range(1, 211):
            tab("set_values", values={"seed": seed})
    with in_studio() as tab:
        while tab.slot["undo_steps"]:
            tab("undo")
        assert tab.tables["seed"] == 10


def test_a_sound_is_renamed_with_its_star_and_deleted_and_put_back(tab):
    tab("star", shelf="own", name="hall", is_favourite=True)
    tab("rename_recipe", name="hall", to="nave")
    assert (tab.slot["name"], tab.view["favourites"]) == ("nave", ["own/nave"])
    write("studio/other.toml", '[generator]\ntype = "file"\npath = "nave.toml"\n')
    for action, fields, words in (
        ("rename_recipe", {"name": "other", "to": "nave"}, "Another sound"),
        ("delete_recipe", {"name": "nave"}, '"other" is made from nave.toml'),
    ):
        with pytest.raises(RefusedError, match=words):
            tab(action, **fields)
    Path("studio/other.toml").unlink()
    tab("delete_recipe", name="nave")
    assert (shelved(tab, "own"), tab.slot["is_saved"], tab.text) == ([], False, HALL)
    tab("restore_recipe", name="nave")
    tab.session.look_at_disk()
    assert (texts_in("studio"), shelved(tab, "trash")) == ({"nave": HALL}, [])
    assert tab.slot["is_saved"]


def test_four_saves_of_one_name_at_once_make_four_files():
    with in_studio("sun-slap") as tab, ThreadPoolExecutor(4) as pool:
        for index in range(4):
            tab("select_slot", slot=index)
        documents = [each["document"] for each in tab.view["slots"]]
        list(pool.map(lambda each: tab.send("save", document=each), documents))
        texts = [f"seed = {seed}\n{HALL}" for seed in range(4)]
        list(pool.map(lambda each: tab.send("save", RELEASED_ACTIONS, text=each, name="x"), texts))
    assert len(texts_in("studio")) == 8
    assert set(texts) < set(texts_in("studio").values())


def test_a_change_from_a_tab_that_is_behind_reaches_no_other_sound(tab):
    stale = tab.slot["document"]
    tab("open_recipe", shelf="factory", name="small-hours")
    text = tab.text
    with pytest.raises(RefusedError, match="left its slot"):
        tab("set_text", document=stale, text="")
    with pytest.raises(RefusedError, match="chain has just changed"):
        tab("order_steps", kinds=["width", "predelay"], order=[1])
    assert tab.text == text


DAMAGE = {
    "mark": (lambda data: b"\xef\xbb\xbf" + data, 2, True),
    "utf-16": (lambda data: data.decode().encode("utf-16"), 2, True),
    "surrogate": (lambda data: data.replace(b"sun-slap", rb"sun-\ud83d"), 2, True),
    "cut": (lambda data: data[: data.rindex(b'"documents"')], 1, False),
    "one bad slot": (lambda data: data.replace(b'"1": {', b'"1": 5, "9": {'), 1, False),
    "list": (lambda data: b"[1, 2]", 0, False),
    "empty": (lambda data: b"", 0, False),
    "newer": (lambda data: data.replace(b'"format": 2', b'"format": 3'), 0, False),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_work_file_is_read_as_far_as_it_can_be_and_set_aside(kind):
    damage, slots, is_whole = DAMAGE[kind]
    with in_studio("sun-slap") as tab:
        tab("star", shelf="factory", name="drum-room", is_favourite=True)
        tab.set(size=2)
        tab("select_slot", slot=1)
    Path("studio/work.json").write_bytes(data := damage(Path("studio/work.json").read_bytes()))
    with in_studio() as tab:
        view = tab.view
    assert sum(bool(each) and each["name"].startswith("sun") for each in view["slots"]) == slots
    assert view["favourites"] == ["factory/drum-room"] * bool(slots)
    assert len(view["notes"]) == (not is_whole)
    if not is_whole:
        assert Path("studio/work-damaged.json").read_bytes() == data


def test_a_full_disk_is_shown_and_the_work_is_kept_once_there_is_room(tab, monkeypatch):
    def fail(*_):
        raise EquipmentError("No space.")

    with monkeypatch.context() as patch:
        patch.setattr(work_file, "write_text", fail)
        tab.set(size=2.5)
        assert "No space" in tab.view["conditions"]["keeping"]
    tab.session.look_at_disk()
    assert tab.view["conditions"]["keeping"] == ""
    assert "size = 2.5" in Path("studio/work.json").read_text(encoding="utf-8")


def test_a_second_studio_in_the_folder_has_work_of_its_own(tab):
    with in_studio("drum-room") as second:
        second.set(size=2)
    kept = json.loads(Path("studio/work.json").read_text(encoding="utf-8"))
    assert kept["slots"]["0"]["now"]["text"] == HALL
    assert "size = 2" in Path("studio/work-2.json").read_text(encoding="utf-8")


def test_a_working_folder_that_has_moved_saves_in_its_new_place(tab):
    tab.set(size=2)
    tab.session.close()
    shutil.copytree("studio", "moved", copy_function=shutil.copyfile)
    with in_studio(folder="moved") as moved:
        moved("save")
    assert (texts_in("studio"), texts_in("moved")) == ({"hall": HALL}, {"hall": tab.text})


def test_half_an_emoji_in_a_name_is_no_fault():
    with running_studio("sun-slap") as address:
        document = ask(address, "actions/view")["view"]["slots"][0]["document"]
        assert request(address, "actions/set_name", document=document, name="a\ud83d")[0] == 200
        assert ask(address, "actions/save", document=document)["path"].endswith("a\ufffd.toml")
