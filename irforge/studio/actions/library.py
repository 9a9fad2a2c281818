"""The shelves of sounds: what is on them, and starring, renaming and deleting."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.exporting.join import join_files, read_channel
from irforge.files.paths import is_file
from irforge.files.reading import read_ir_file
from irforge.files.safety import disk_faults
from irforge.files.text import read_text
from irforge.library.entries import Entry
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import RecipeText
from irforge.studio.messages import Request
from irforge.studio.session import Session
from irforge.studio.work.model import Work
from irforge.studio.work.slot import Document
from irforge.studio.workspace import Workspace, text_on_disk, write_numbered

__all__ = ["delete_recipe", "rename_recipe", "restore_recipe", "star"]

Shelf = Literal["factory", "own", "opened", "trash", "library"]


class Shelved(Request):
    shelf: Shelf
    name: str


class Named(Request):
    name: str


def shelves_of(workspace: Workspace) -> dict[str, dict[str, Path]]:
    """The user's recipes by name. "opened" has the file that the studio was started on."""
    own, opened = workspace.recipes(workspace.folder), workspace.opened
    if opened and (
        workspace.folder / workspace.file_name(opened) in own.values() or not is_file(opened)
    ):
        opened = None
    return {
        "opened": {opened.stem: opened} if opened else {},
        "own": own,
        "trash": workspace.recipes(workspace.trash),
    }


def path_of(session: Session, shelf: Shelf, name: str) -> Path:
    if shelf == "factory":
        return factory_paths()[choose(name, factory_paths(), "factory recipe")]
    if (path := shelves_of(session.workspace).get(shelf, {}).get(name)) is None:
        raise IrforgeError(f'"{name}" is not one of the studio\'s recipes any more.')
    return path


def text_of(session: Session, shelf: Shelf, name: str) -> RecipeText:
    path = path_of(session, shelf, name)
    text = session.workspace.text(read_text(path), path.parent if shelf == "opened" else "")
    if shelf == "opened":
        session.workspace.admit(text)
    return text


def library_entry(session: Session, name: str) -> Entry:
    entry = session.library.entries.get(name)
    files = [Path(each) for each in entry.files] if entry else []
    if entry is None or not all(is_file(each) and session.workspace.allows(each) for each in files):
        session.library.look_again()
        raise IrforgeError("That IR is not in the library's folders any more.")
    return entry


def library_ir(session: Session, name: str) -> IR:
    files = library_entry(session, name).files
    return join_files(files, None, read_channel) if files[1:] else read_ir_file(Path(files[0]))


class Star(Shelved):
    is_favourite: bool


def star(session: Session, request: Star) -> None:
    name = f"{request.shelf}/{request.name}"

    def change(work: Work) -> Work:
        others = tuple(each for each in work.favourites if each != name)
        return replace(work, favourites=others + (name,) * request.is_favourite)

    session.store.change(change)


class Rename(Named):
    to: str


def rename_recipe(session: Session, request: Rename) -> None:
    """Its star, and any slot that has it, go with it."""

    def change(work: Work) -> Work:
        old, new = (
            _path_if_unused(session, work, request.name),
            session.workspace.path_for(request.to),
        )
        if old.name == new.name:
            return work
        with disk_faults(new):
            # Where letter case is ignored, a name that differs only in that is the same file.
            if os.path.lexists(new) and not new.samefile(old):
                raise IrforgeError(f'Another sound is called "{new.stem}". Choose another name.')
            old.rename(new)

        def follow(document: Document) -> Document:
            name = new.stem if document.name == old.stem else document.name
            is_it = document.file == old.name
            return replace(document, name=name, file=new.name) if is_it else document

        renamed = {f"own/{old.stem}": f"own/{new.stem}"}
        others = (each for each in work.favourites if each not in renamed.values())
        work = replace(work, favourites=tuple(renamed.get(each, each) for each in others))
        return work.with_new_file(new.name, None).with_each_document(follow)

    session.store.change(change)


def delete_recipe(session: Session, request: Named) -> None:
    """Into the trash. A slot that has it keeps it, as a sound that is not saved."""

    def change(work: Work) -> Work:
        path = _path_if_unused(session, work, request.name)
        _move(path, session.workspace.trash, may_share=True)
        return work.with_each_document(
            lambda each: replace(each, on_disk=None) if each.file == path.name else each
        )

    session.store.change(change)


def restore_recipe(session: Session, request: Named) -> None:
    def change(work: Work) -> Work:
        old = path_of(session, "trash", request.name)
        path = _move(old, session.workspace.folder, may_share=False)
        if path.name != old.name:
            notices.warn(f'Another sound is called "{old.stem}", so this one is "{path.stem}".')
        return work.with_new_file(path.name, text_on_disk(path))

    session.store.change(change)


def _move(path: Path, folder: Path, *, may_share: bool) -> Path:
    with disk_faults(path):
        moved = write_numbered(folder / path.name, path.read_bytes(), may_share=may_share)
        path.unlink()
    return moved


def _path_if_unused(session: Session, work: Work, name: str) -> Path:
    """The file of one of the user's recipes, unless another sound is made from it."""
    workspace, path = session.workspace, path_of(session, "own", name)
    sounds = {f"Slot {index + 1}": session.text_in(slot) for index, slot in work.slots.items()}
    for other, file in workspace.recipes(workspace.folder).items():
        if file != path:
            sounds[f'"{other}"'] = workspace.text(text_on_disk(file) or "")
    for label, text in sounds.items():
        named = []
        with suppress(IrforgeError, ValueError):
            named = [each.resolve() for each in text.document().named_files()]
        if path in named:
            raise IrforgeError(f"{label} is made from {path.name}. Change that sound first.")
    return path
