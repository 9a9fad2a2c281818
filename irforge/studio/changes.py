"""The changes that the page's controls make to a recipe."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from irforge.chain import STEPS
from irforge.core import notices
from irforge.core.document import Table, relative_path
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.recipe import editing
from irforge.recipe.keys import locate
from irforge.recipe.loading import RecipeText
from irforge.recipe.syntax import from_python, parse_value
from irforge.studio import drawing
from irforge.studio.new_steps import NO_PLUGIN, first_settings
from irforge.studio.session import Session


def read_values(values: Table, typed: Mapping[str, str]) -> Table:
    """Both as a recipe can hold them. What is `typed` is read as `--set` reads it."""
    given = {key: each if each is None else from_python(each) for key, each in values.items()}
    return given | {key: parse_value(each) for key, each in typed.items()}


def with_chosen_plugins_on(text: RecipeText, values: Table) -> Table:
    """A plugin is bypassed as it is added, only because it has yet to be chosen."""
    tables, switched = text.tables(), dict(values)
    for key in values:
        with suppress(IrforgeError):
            at = locate(tables, key)
            if at.name == "name" and at.table.get("name") == NO_PLUGIN != values[key]:
                switched[f"{key.rpartition('.')[0]}.bypass"] = None
    return switched


def warn_of_bypassed(text: RecipeText, values: Table) -> None:
    tables = text.tables()
    for key in values:
        with suppress(IrforgeError):
            at = locate(tables, key)
            if at.table.get("bypass") is True and f"{key.rpartition('.')[0]}.bypass" not in values:
                notices.warn("That step is bypassed. Tick its box to hear the change.")


def new_step(session: Session, text: RecipeText, kind: str) -> tuple[str, Table]:
    """Its type, and the settings with which it starts in this recipe."""
    kind = choose(kind, STEPS, "step")
    with notices.holding_warnings():
        return kind, first_settings(kind, lambda: session.renderer.render(text))


def with_morph_to(
    session: Session, text: RecipeText, other: RecipeText, name: str, amount: float
) -> RecipeText:
    """Towards a copy of the other recipe as it is now."""
    file = session.workspace.snapshot(other, name)
    return drawing.with_morph(text, relative_path(file, text.folder), amount)


def with_source(session: Session, text: RecipeText, upload: str, kind: str) -> RecipeText:
    """With an upload in place of its generator: as a spectrum ("sample"), or as an IR ("file")."""
    kind, path = choose(kind, ("sample", "file"), "generator"), session.workspace.upload(upload)
    file, stem = relative_path(path, text.folder), path.stem
    values: Table = {"generator.type": kind, "generator.path": file, "tags": None}
    values["description"] = f"The spectrum of {stem}" if kind == "sample" else f"{stem}, reshaped"
    # The last file's region or layout means nothing in this one.
    stale = ("start_seconds", "duration_seconds") if kind == "sample" else ("layout",)
    values |= {f"generator.{name}": None for name in stale}
    return replace(text, text=editing.with_values(text, values))
