"""What the files that the user has dropped amount to, when one IR or recipe is wanted."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from pydantic import Field

from irforge.core import notices
from irforge.core.audio import IR, Audio
from irforge.core.channel_files import channel_sets
from irforge.core.document import BASED_ON, relative_path
from irforge.core.errors import IrforgeError
from irforge.decay.character import Judge
from irforge.exporting.join import join_files, read_channel
from irforge.files.paths import safe_name
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import find_recipe
from irforge.recipe.model import tidy_tables
from irforge.recipe.rewriting import rewritten
from irforge.recipe.syntax import parse_toml
from irforge.studio.messages import Request
from irforge.studio.session import Session
from irforge.studio.work.model import Reference

_GENERATOR = re.compile(r"(?im)^\s*(\[\s*generator\s*\]|generator\s*[=.]|based[_ -]on\s*=)")


class Dropped(Request):
    files: dict[str, str] = Field(min_length=1)  # Each one's upload, by the name that it had.
    layout: str | None = None
    is_ir: bool = False  # The user's word for it, whatever it sounds like.


def is_recipe(text: str) -> bool:
    """One with a mistake in it is still one, and the page is a good place to mend it."""
    return bool(_GENERATOR.search(text))


def recipe_in(path: Path) -> str:
    if not is_recipe(text := find_recipe(path).text):
        raise IrforgeError(f"{path.name} is not a recipe: it has no [generator].")
    return text


def recipe_with_parents(session: Session, dropped: Dropped) -> tuple[str, str]:
    """The name and text of the first recipe that is no other's parent.

    A browser does not tell where a file lies, so a parent is found by its name among the others.
    """
    workspace = session.workspace
    paths = {name: workspace.upload(upload) for name, upload in dropped.files.items()}
    texts = {name: find_recipe(path).text for name, path in paths.items() if names_recipe(path)}
    parents = {name: _parent_among(text, paths) for name, text in texts.items()}
    child = next((name for name in texts if name not in parents.values()), next(iter(texts)))
    recipe_in(paths[child])
    line = [child]
    while (parent := parents.get(line[-1])) and parent not in line:
        line.append(parent)
    _warn_of_left_out([name for name in paths if name not in line])
    text, stored = texts[child], paths[line[-1]]
    for name in reversed(line[:-1]):
        own = workspace.text(texts[name])
        tables = own.own_tables() | {BASED_ON: relative_path(stored, workspace.folder)}
        text = rewritten(own.text, tables, range(len(tables["chain"])))
        if name != child:
            stored = workspace.snapshot(workspace.text(text), Path(name).stem)
    return Path(child).stem, text


def _parent_among(text: str, names: Iterable[str]) -> str | None:
    with suppress(IrforgeError):  # The page will show the mistake.
        given = tidy_tables(parse_toml(text, "")).get(BASED_ON)
        last = PureWindowsPath(str(given)).name  # Which takes either slash.
        return next((name for name in names if given and name in (last, f"{last}.toml")), None)
    return None


def first_upload(dropped: Dropped) -> str:
    first, *others = dropped.files
    _warn_of_left_out(others)
    return dropped.files[first]


def one_ir(session: Session, dropped: Dropped) -> Reference:
    """The first file; or if some are the channels of one IR, those joined."""
    if not (sets := channel_sets(list(dropped.files))):
        return Reference(first_upload(dropped), dropped.layout)
    stem, names = sets[0].name, sets[0].files
    paths = {name: str(session.workspace.upload(dropped.files[name])) for name in names}
    ir = join_files(names, dropped.layout, lambda name: read_channel(paths[name]))
    notices.warn(f"{', '.join(names)} were joined as one IR, in {ir.layout}.")
    _warn_of_left_out([name for name in dropped.files if name not in names])
    return Reference(store_audio(session, ir, stem))


def store_audio(session: Session, audio: Audio, stem: str) -> str:
    """As an upload, whose name it returns."""
    with session.workspace.scratch() as folder:
        data = audio.write(folder / "audio.wav").read_bytes()
    return session.workspace.store(f"{safe_name(stem)}.wav", data).name


def one_reference(session: Session, dropped: Dropped) -> tuple[Reference, IR]:
    """A reference, and its IR, once that is known to be one."""
    reference = one_ir(session, dropped)
    if names_recipe(path := session.workspace.upload(reference.upload)):
        # Its paths start from the working folder, as they would if it were opened.
        text = session.workspace.text(recipe_in(path))
        reference = Reference(session.workspace.snapshot(text, path.stem).name)
        return reference, session.ir_of(reference)
    return reference, checked_ir(session, reference, is_ir=dropped.is_ir)


def checked_ir(session: Session, reference: Reference, *, is_ir: bool) -> IR:
    """The error's key is "is_ir" if the user's word would settle it."""
    ir = session.ir_of(reference)
    if not is_ir and Judge(ir).character in ("programme", "noise"):
        raise IrforgeError(
            f"{reference.upload} does not die away as an IR does. It is probably music, speech "
            "or noise, and no IR. Play it through the reverb, make a reverb of its spectrum, or "
            "if it is speech, match its room.",
            "is_ir",
        )
    return ir


def _warn_of_left_out(names: list[str]) -> None:
    if names:
        notices.warn(f"This takes one file, so it left out {', '.join(names)}.")
