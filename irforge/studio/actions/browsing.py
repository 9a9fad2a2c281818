"""The list of sounds: searching all the shelves, and the pictures of what is found."""

from pathlib import Path

from irforge.analysis.signature import signature_of
from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.quantities import some_of
from irforge.library import search as searching
from irforge.library.entries import LIBRARY, Entry, factory_entries
from irforge.library.words import parse_words
from irforge.recipe.factory import Listing
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import thumbnail
from irforge.studio.actions.library import Shelved, library_ir, shelves_of, text_of
from irforge.studio.library_shelf import id_of
from irforge.studio.messages import Request, Sound
from irforge.studio.session import Session
from irforge.studio.workspace import modified_at, text_on_disk

__all__ = ["own_thumbnail", "search"]


class Search(Request):
    words: str = ""
    like: Sound | None = None


def search(session: Session, request: Search) -> Table:
    """What every shelf has that fits, the best first; and the library's folders."""
    session.library.look_again()
    folders = session.library.folders
    entries = [*recipe_entries(session), *(entry for each in folders for entry in each.entries)]
    with notices.holding_warnings():
        like = signature_of(session.render(request.like)) if request.like else None
    hits = searching.search(entries, words := parse_words([request.words]), like)
    shelves = shelves_of(session.workspace)
    return {
        "found": [_row(entry, distance, shelves) for entry, distance in hits],
        "why_none": "" if hits else searching.why_none(entries, words),
        "folders": [
            {"folder": each.path, "name": each.path.name or each.path, "away": each.is_away}
            | {"unreadable": some_of([Path(bad.file).name for bad in each.unreadable])}
            for each in folders
        ],
    }


def recipe_entries(session: Session) -> list[Entry]:
    """The user's, which have not been measured, and then the factory's."""
    own = [
        Entry.of_recipe(_listing(session, path), shelf)
        for shelf, paths in shelves_of(session.workspace).items()
        for path in paths.values()
    ]
    return [*own, *factory_entries()]


def _listing(session: Session, path: Path) -> Listing:
    try:
        folder = "" if path.parent == session.workspace.trash else path.parent
        recipe = session.workspace.text(text_on_disk(path) or "", folder).recipe()
    except IrforgeError:  # It is listed all the same, and says what is wrong when it is opened.
        return Listing(path.stem, "", "", ())
    header = recipe.header
    return Listing(path.stem, recipe.generator_name, header.description, header.tags or ())


def _row(entry: Entry, distance: float | None, shelves: dict[str, dict[str, Path]]) -> Table:
    """`name` is what the page asks for it by. Its `version` changes when its picture may have."""
    row: Table = {"shelf": entry.shelf, "name": entry.name, "title": entry.name}
    row |= {"description": entry.description, "category": "".join(entry.tags[:1])}
    if path := shelves.get(entry.shelf, {}).get(entry.name):
        row["version"] = modified_at(path)
    if entry.figures and entry.files:
        measured = " ".join((entry.figures.time_text, *entry.figures.words))
        row |= {"name": id_of(entry), "file": entry.files[0], "version": entry.figures.seconds}
        row["description"] = ". ".join(filter(None, (measured, entry.description)))
    return row if distance is None else row | {"distance": distance}


def own_thumbnail(session: Session, request: Shelved) -> Table:
    with notices.holding_warnings():
        if request.shelf == LIBRARY:
            ir = library_ir(session, request.name)
        else:
            ir = session.renderer.render(text_of(session, request.shelf, request.name))
    return {"image": data_url("image/png", thumbnail(ir))}
