"""The work as a tab is told of it."""

from functools import lru_cache
from pathlib import Path

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.systems import System
from irforge.recipe.loading import RecipeText
from irforge.rendering.hashing import hash_of
from irforge.studio.generator_menu import generator_of
from irforge.studio.work.model import SLOTS
from irforge.studio.work.slot import Slot
from irforge.studio.work.store import Store
from irforge.studio.workspace import Workspace


def view_of(store: Store, workspace: Workspace) -> Table:
    revision, work, conditions = store.snapshot()
    slots = (work.slots.get(index) for index in range(SLOTS))
    folder = workspace.folder_of(work.slot.document.file)
    hidden = ("slots", "named_files")
    return {name: value for name, value in vars(work).items() if name not in hidden} | {
        "revision": revision,
        "conditions": conditions,
        "dialogue": work.slot.document.dialogue,
        "slots": [slot and _slot_view(slot) for slot in slots],
        "recipe": recipe_view(workspace.text(work.slot.now.text, folder)) | {"folder": folder},
    }


def _slot_view(slot: Slot) -> Table:
    document = slot.document
    is_renamed = document.file and Path(document.file).stem != document.name
    return {
        "document": slot.now.document,
        "name": document.name,
        "file": document.file and Path(document.file).name,
        "is_saved": slot.is_saved and not is_renamed,
        "has_unseen_change": document.has_unseen_change,
        "undo_steps": len(slot.past),
        "redo_steps": len(slot.future),
    }


def recipe_view(text: RecipeText) -> Table:
    """The text and its tables, with what is wrong with it, if anything.

    `resolved` is the same tables with the defaults filled in, and every unit and note as a number.
    """
    may_have_parent = "based" in text.text.lower()  # Which can change while this text does not.
    return _view_of_text.__wrapped__(text) if may_have_parent else _view_of_text(text)


@lru_cache(maxsize=8)
def _view_of_text(text: RecipeText) -> Table:
    view: Table = {"text": text.text, "tables": None, "resolved": None, "problem": None}
    view |= {"generator": None, "system": None}
    try:
        with notices.listening(notices.Collector("page")):
            view["tables"] = text.tables()
            view["generator"] = generator_of(text)
            view["resolved"] = (recipe := text.recipe()).document().tables
            if isinstance(recipe.generator, System):
                view["system"] = _system_view(recipe.generator) | {
                    "map": view["resolved"].get("map")
                }
    except IrforgeError as error:
        view["problem"] = {"error": str(error), "key": error.key}
    return view


def _system_view(system: System) -> Table:
    coordinates = [
        vars(each) | {"path": each.path if each.is_swept else [each.middle]}
        for each in system.coordinates
    ]
    return {"identity": hash_of(repr(system.identity)), "coordinates": coordinates}
