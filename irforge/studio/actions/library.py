"""Finding, opening and saving recipes."""

import re
from pathlib import Path

from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.recipe.factory import Listing, factory_paths, listings
from irforge.recipe.loading import find_recipe
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import thumbnail
from irforge.studio.messages import Request
from irforge.studio.session import Session

__all__ = ["factory", "open_", "own", "own_thumbnail", "save", "search"]

_GENERATOR = re.compile(r"(?im)^\s*(\[\s*generator\s*\]|generator\s*[=.])")


def search(session: Session, request: Request) -> Table:
    """The recipes that hold every word of the text."""

    def matching(found: list[Listing]) -> list[Listing]:
        return [each for each in found if all(map(each.holds, request.text.split()))]

    saved = [_listing(name, path) for name, path in session.workspace.recipes().items()]
    return {"own": matching(saved), "factory": matching(listings())}


def _listing(name: str, path: Path) -> Listing:
    try:
        recipe = find_recipe(path).recipe()
    except IrforgeError:  # It is listed all the same, and says what is wrong when it is opened.
        return Listing(name, "", "", ())
    return Listing(name, recipe.generator_name, recipe.header.description, recipe.header.tags or ())


def factory(_: Session, request: Request) -> Table:
    path = factory_paths()[choose(request.name, factory_paths(), "factory recipe")]
    return {"text": find_recipe(path).text}


def own(session: Session, request: Request) -> Table:
    return {"text": find_recipe(_saved_as(session, request.name)).text}


def own_thumbnail(session: Session, request: Request) -> Table:
    ir = session.renderer.render(find_recipe(_saved_as(session, request.name)))
    return {"image": data_url("image/png", thumbnail(ir))}


def _saved_as(session: Session, name: str) -> Path:
    if (path := session.workspace.recipes().get(name)) is None:
        raise IrforgeError(f'"{name}" is not one of the studio\'s recipes any more.')
    return path


def open_(session: Session, request: Request) -> Table:
    found = find_recipe(session.workspace.own(request.name))
    text = found.text_for(session.workspace.folder) if found.is_plain_file else found.text
    # A recipe with a mistake in it is still one, and the page is a good place to mend it.
    return {"text": text, "is_recipe": bool(_GENERATOR.search(text))}


def save(session: Session, request: Request) -> Table:
    session.text(request).recipe()
    path = session.workspace.save(
        request.text, request.name, bound=request.bound, over=request.saved
    )
    return {"name": path.stem, "path": path}
