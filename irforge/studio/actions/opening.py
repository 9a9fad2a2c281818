"""Putting another sound in a slot: one from a shelf, or a file that was dropped."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from irforge.core import limits, notices
from irforge.core.document import RecipeDocument, Table, relative_path
from irforge.core.errors import IrforgeError
from irforge.files.own_chunks import read_recipe
from irforge.library.entries import LIBRARY
from irforge.recipe import editing
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText
from irforge.studio import changes
from irforge.studio.actions.library import Shelved, library_entry, library_ir, path_of, text_of
from irforge.studio.dropped import (
    Dropped,
    checked_ir,
    first_upload,
    one_ir,
    recipe_in,
    recipe_with_parents,
    store_audio,
)
from irforge.studio.messages import ToDocument
from irforge.studio.session import Session
from irforge.studio.work.model import Reference
from irforge.studio.work.slot import Document, Slot

__all__ = ["open_file", "open_recipe", "open_reference", "use_source"]

_PART_SECONDS = 20


class OpenRecipe(ToDocument, Shelved):
    pass


def open_recipe(session: Session, request: OpenRecipe) -> None:
    """However many are tried in a row, one Undo goes back to the work."""
    if request.shelf == LIBRARY:
        document, text = _from_library(session, request.name)
    else:
        path = path_of(session, request.shelf, request.name)
        text = text_of(session, request.shelf, request.name).text
        document = Document(path.stem, text)
        if request.shelf in ("own", "opened"):
            document = replace(document, file=session.workspace.file_name(path), on_disk=text)
    session.store.change_slot(
        request.document, lambda slot: slot.with_opened(document, text, "browsing")
    )


def _from_library(session: Session, name: str) -> tuple[Document, str]:
    """A file is used where it is. A set is joined first, into the working folder."""
    entry = library_entry(session, name)
    path = Path(entry.files[0])
    if entry.files[1:]:
        path = session.workspace.upload(store_audio(session, library_ir(session, name), entry.name))
    text = _carried_recipe(session, path, path.parent) or _recipe_for_file(session, path, {})
    return Document(entry.name, text), text


class OpenFile(ToDocument, Dropped):
    pass


def open_file(session: Session, request: OpenFile) -> None:
    """A recipe, the recipe in a rendered WAV, or any other IR as it is."""
    if names_recipe(session.workspace.upload(next(iter(request.files.values())))):
        name, text = recipe_with_parents(session, request)
        file = session.workspace.own_file_with(name, text)
        document = Document(name, text, file, text if file else None)
    else:
        source = one_ir(session, request)
        text = _recipe_for_ir(session, source, is_ir=request.is_ir)
        document = Document(f"{Path(source.upload).stem}-reshaped", text)
    session.store.change_slot(request.document, lambda slot: slot.with_opened(document, text))


def open_reference(session: Session, request: ToDocument) -> None:
    if (source := session.store.work.reference) is None:
        raise IrforgeError("There is no reference to reshape. Choose one first.")
    if names_recipe(path := session.workspace.upload(source.upload)):
        text = session.workspace.text_here(recipe_in(path), path.parent)
    else:
        text = _recipe_for_ir(session, source, is_ir=True)
    document = Document(f"{path.stem}-reshaped", text)
    session.store.change_slot(request.document, lambda slot: slot.with_opened(document, text))


def _carried_recipe(session: Session, path: Path, folder: Path) -> str | None:
    """The recipe that made a file, if it can make the same sound with its paths from `folder`."""
    try:
        if (text := read_recipe(path)) is None:
            return None
        carried = session.workspace.text(text, folder)
        with notices.holding_warnings():
            rendered = session.renderer.render(carried).recipe
        if rendered and _file_hashes(rendered.tables) == _file_hashes(carried.tables()):
            return session.workspace.text_here(text, folder)
    except IrforgeError:
        pass
    notices.warn(f"The recipe in {path.name} cannot make that sound here, so its audio is used.")
    return None


def _file_hashes(tables: Table) -> list[str | None]:
    return [part.get("sha256") for part in (tables["generator"], *tables.get("chain", ()))]


def _recipe_for_ir(session: Session, source: Reference, *, is_ir: bool) -> str:
    folder, path = session.workspace.folder, session.workspace.upload(source.upload)
    if not source.layout and (carried := _carried_recipe(session, path, folder)):
        return carried
    checked_ir(session, source, is_ir=is_ir)
    return _recipe_for_file(session, path, _layout_of(source))


def _recipe_for_file(session: Session, path: Path, settings: Table) -> str:
    folder = session.workspace.folder
    generator = {"type": "file", "path": relative_path(path, folder)} | settings
    text = RecipeDocument({"format": 1, "generator": generator}, folder).to_toml()
    session.renderer.render(session.workspace.text(text))
    return text


class UseSource(ToDocument, Dropped):
    generator: Literal["sample", "file"]


def use_source(session: Session, request: UseSource) -> None:
    """A file in place of the generator, as a spectrum or as an IR. The chain stays."""
    is_ir = request.generator == "file"
    source = one_ir(session, request) if is_ir else Reference(first_upload(request))
    if is_ir:
        checked_ir(session, source, is_ir=request.is_ir)
    name = f"{Path(source.upload).stem}-{'reshaped' if is_ir else 'reverb'}"
    more = _layout_of(source) if is_ir else _part_of(session, source.upload)

    def with_source(slot: Slot) -> RecipeText:
        text = changes.with_source(session, session.text_in(slot), source.upload, request.generator)
        values = {f"generator.{name}": value for name, value in more.items()}
        return replace(text, text=editing.with_values(text, values))

    with notices.holding_warnings():  # A file that gives no sound must not take the recipe's place.
        session.renderer.render(with_source(session.slot(request.document)))
    session.store.change_slot(
        request.document, lambda slot: with_remade(session, slot, with_source(slot), name)
    )


def _layout_of(source: Reference) -> Table:
    return {"layout": source.layout} if source.layout else {}


def _part_of(session: Session, upload: str) -> Table:
    """A sound that is too long to read whole starts as a part, which the user can then move."""
    if names_recipe(session.workspace.upload(upload)):
        return {}
    with session.open_audio(upload) as stream:
        if stream.frames <= limits.SOURCE_SECONDS * stream.sample_rate:
            return {}
    notices.warn(
        f"It is over {limits.SOURCE_SECONDS} s long, so its first {_PART_SECONDS} s are used."
    )
    return {"duration_seconds": _PART_SECONDS}


def with_remade(session: Session, slot: Slot, text: RecipeText, name: str) -> Slot:
    """As a new sound with this name, unless the slot's is a file that the user came to edit."""
    is_here = session.text_in(slot).folder == text.folder
    if is_here and session.workspace.was_opened(slot.document.file):
        return slot.with_text(text.text)
    return with_new_sound(session, slot, text, name)


def with_new_sound(session: Session, slot: Slot, text: RecipeText, name: str) -> Slot:
    return slot.with_opened(Document(name), session.workspace.text_here(text.text, text.folder))
