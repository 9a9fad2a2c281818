"""The first format of `work.json`, in which every step of undo was a whole sound."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from irforge.core.audio import Bits
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.text import as_text
from irforge.recipe.factory import RECIPE_SUFFIXES
from irforge.recipe.loading import find_recipe
from irforge.studio.work.model import Format, Loop, Mix, Reference, SlotIndex, Work
from irforge.studio.work.salvage import parse_json, salvage
from irforge.studio.work.slot import Document, Slot, Version, new_key
from irforge.studio.workspace import Workspace

FORMAT_1_FILE = "work-format-1.json"

# The page kept these as its menus gave them: "44100", or "" for none.
_FromMenu = BeforeValidator(lambda value: int(value) if str(value).isdecimal() else value or None)


@dataclass(frozen=True)
class _Sound:
    text: str
    name: str = "untitled"
    saved: str = ""
    bound: bool = False  # Whether it was the file that the studio was started on.


@dataclass(frozen=True)
class _Slot:
    now: _Sound
    past: tuple[_Sound, ...] = ()
    future: tuple[_Sound, ...] = ()


@dataclass(frozen=True)
class _Format:
    target: str = ""
    layout: str = ""
    rate: Annotated[int | None, _FromMenu] = None
    bits: Annotated[Bits | None, _FromMenu] = None


@dataclass(frozen=True)
class _Work:
    opened: str | None = None
    slots: dict[SlotIndex, _Slot] = field(default_factory=dict)
    active: SlotIndex = 0
    favourites: tuple[str, ...] = ()
    loop: str = ""
    loops: tuple[str, ...] = ()
    mix: Mix | None = None
    reference: str = ""
    format: _Format = _Format()


def migrate(table: Table, workspace: Workspace) -> tuple[Work, bool]:
    """The work that a file's whole table holds, and whether all of it could be read."""
    given = table["work"] | {"opened": table.get("opened")}
    if isinstance(given.get("slots"), list):
        given["slots"] = {index: slot for index, slot in enumerate(given["slots"]) if slot}
    old, is_whole = salvage(_Work, given)
    opened, taken = _recipe_path(old.opened), set[str]()
    if opened:
        with suppress(IrforgeError):
            workspace.admit(find_recipe(opened))
    work = Work(
        active=old.active,
        favourites=old.favourites,
        loop=old.loop,
        loops={name: Loop(name) for name in old.loops},
        mix=old.mix,
        export_format=Format(*vars(old.format).values()),
        named_files=workspace.named_files,
        slots={index: _slot(each, opened, taken, workspace) for index, each in old.slots.items()},
    )
    return work.with_reference(Reference(old.reference)) if old.reference else work, is_whole


def read_format_1(workspace: Workspace) -> Table:
    """The work as it was last kept in this format, for a program that reads no other."""
    with suppress(OSError, KeyError, TypeError, ValueError):
        table = parse_json(as_text((workspace.folder / FORMAT_1_FILE).read_bytes())[0])[0]
        if table["opened"] and Path(table["opened"]) != workspace.opened:
            _unbind(table["work"], Path(table["opened"]).parent, workspace)
        return dict(table["work"])
    return {}


def _unbind(value: object, folder: Path, workspace: Workspace) -> None:
    """Recipes from a file that is no longer open must not be saved over the one that is."""
    if isinstance(value, dict) and value.get("bound"):
        value |= {"bound": False, "text": workspace.text_here(value["text"], folder)}
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _unbind(each, folder, workspace)


def _recipe_path(name: str | None) -> Path | None:
    is_one = name and "\0" not in name and Path(name).suffix.lower() in RECIPE_SUFFIXES
    return Path(str(name)) if is_one else None


def _slot(old: _Slot, opened: Path | None, taken: set[str], workspace: Workspace) -> Slot:
    """A copy of a slot claimed the same file. The first slot keeps it; `taken` lists those."""
    keys: dict[tuple[str, str, bool], str] = {}
    documents: dict[str, Document] = {}

    def version(sound: _Sound) -> Version:
        text, saved, file = sound.text, sound.saved, _file_of(sound, opened, workspace)
        if file in taken:
            folder = workspace.folder_of(file)
            text, saved, file = *(workspace.text_here(each, folder) for each in (text, saved)), None
        key = keys.setdefault((sound.name, sound.saved, sound.bound), new_key())
        documents[key] = Document(sound.name, saved, file, saved if file else None)
        return Version(key, text)

    past, future = (tuple(map(version, each)) for each in (old.past, old.future))
    slot = Slot(documents, version(old.now), past, future)
    if slot.document.file:
        taken.add(slot.document.file)
    return slot


def _file_of(sound: _Sound, opened: Path | None, workspace: Workspace) -> str | None:
    if sound.bound and opened:
        return workspace.file_name(opened)
    return workspace.own_file_with(sound.name, sound.saved)
