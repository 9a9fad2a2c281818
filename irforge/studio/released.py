"""The routes under `api/`, from when a tab held the work and sent all of it with each request.

The page uses none of them. Programs may, so each goes on answering, by way of today's actions.
"""

import json
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from pydantic import ConfigDict, Field

from irforge.audition import live
from irforge.core import notices
from irforge.core.audio import Bits
from irforge.core.document import Table, relative_path
from irforge.core.errors import IrforgeError
from irforge.files.safety import make_folder, write_text
from irforge.library.words import parse_words, rank_by_words
from irforge.packs.roaming import far_values
from irforge.recipe import editing
from irforge.recipe.factory import listings
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.studio import changes, drawing, publishing
from irforge.studio.actions import (
    Action,
    Run,
    actions_of,
    browsing,
    exports,
    library,
    plugins,
    sounds,
    starting,
)
from irforge.studio.actions import editing as edits
from irforge.studio.actions.reference import afresh, matched_text
from irforge.studio.dropped import is_recipe
from irforge.studio.formats import render_in
from irforge.studio.messages import Binary, Name, Request, Sound
from irforge.studio.session import Session
from irforge.studio.work.format_1 import FORMAT_1_FILE, read_format_1
from irforge.studio.work.model import Format, Reference
from irforge.studio.work.view import recipe_view
from irforge.studio.workspace import rewrite, text_on_disk, write_numbered

_SAVING = threading.Lock()


class _Sound(Request):
    model_config = ConfigDict(extra="ignore")

    text: str = ""
    bound: bool = False  # Whether it is the file that the studio was started on.
    name: Name = ""

    def recipe(self, session: Session) -> RecipeText:
        opened = session.workspace.opened
        return session.workspace.text(self.text, opened.parent if self.bound and opened else "")


class _Request(_Sound):
    """Every route takes one, and reads the fields that concern it."""

    values: dict[str, Any] = Field(default_factory=dict)
    typed: dict[str, str] = Field(default_factory=dict)
    order: list[int | str] | None = None
    add: str = ""
    drawn: dict[str, Table] = Field(default_factory=dict)
    other: _Sound | None = None
    amount: float = 0.0
    saved: str | None = None
    touched: tuple[str, ...] = ()
    upload: Name = ""
    generator: str = ""
    target: str = ""
    sample_rate: int | None = None
    bits: Bits | None = None
    layout: str = ""
    uploads: tuple[Name, ...] = ()
    mix: float | None = None
    count: int = Field(16, ge=1, le=exports.MOST_PACK_IRS)
    wet: bool = False
    editor: bool = False
    preset: bool = False
    sketch: bool = False
    portrait: bool = True
    work: Table | None = None

    @property
    def format(self) -> Format:
        """On these routes, a target keeps its own rate."""
        rate = None if self.target else self.sample_rate or None
        return Format(self.target, self.layout, rate, self.bits)


def _adapt(run: Run, kind: type[Request], **fixed: object) -> Action:
    """An action that takes the same fields as ever, with a folder in place of `bound`."""

    def adapter(session: Session, request: _Request) -> Table | Binary | None:
        fields = vars(request) | {"folder": str(request.recipe(session).folder)}
        fields |= {"format": request.format, "source": request.name} | fixed
        return run(
            session, kind(**{key: fields[key] for key in kind.model_fields if key in fields})
        )

    return Action(adapter, _Request)


def setup(session: Session, request: _Request) -> Table:
    return starting.setup(session, request) | {
        "recipes": listings(),
        "first": {"name": session.first.stem, "text": session.first.text},
        "is_first_chosen": session.is_first_chosen,
        "file": file(session, request)["file"],
        "work": read_format_1(session.workspace),
    }


def file(session: Session, _: _Request) -> Table:
    if (opened := session.workspace.opened) is None:
        return {"file": None}
    session.workspace.admit(text := find_recipe(opened))
    return {"file": {"name": opened.name, "text": text.text}}


def remember(session: Session, request: _Request) -> None:
    """Apart from the work itself, which a caller's stale copy must not replace."""
    workspace = session.workspace
    kept = {"opened": workspace.opened and str(workspace.opened), "work": request.work or {}}
    make_folder(workspace.folder)
    write_text(workspace.folder / FORMAT_1_FILE, json.dumps(kept))


def factory(session: Session, request: _Request) -> Table:
    return {"text": library.text_of(session, "factory", request.name).text}


def search(session: Session, request: _Request) -> Table:
    found = rank_by_words(browsing.recipe_entries(session), parse_words([request.text]))
    return {
        shelf: [each.as_listing() for each in found if each.shelf == shelf]
        for shelf in ("factory", "own", "opened", "trash")
    }


def own(session: Session, request: _Request) -> Table:
    return {"text": library.text_of(session, "own", request.name).text}


def open_(session: Session, request: _Request) -> Table:
    found = find_recipe(session.workspace.upload(request.name))
    text = found.text_for(session.workspace.folder) if found.is_plain_file else found.text
    return {"text": text, "is_recipe": is_recipe(text)}


def save(session: Session, request: _Request) -> Table:
    """A file is replaced only if it holds the text `saved`, which a bound one may leave out."""
    workspace, text = session.workspace, request.text
    request.recipe(session).recipe()
    with _SAVING:
        if request.bound and (path := workspace.opened):
            if request.saved is not None and text_on_disk(path) not in (request.saved, text, None):
                raise IrforgeError(f"{path.name} was changed elsewhere, so nothing was saved.")
            rewrite(path, text)
        elif request.saved and (name := workspace.own_file_with(request.name, request.saved)):
            rewrite(path := workspace.folder / name, text)
        else:
            path = write_numbered(workspace.path_for(request.name), text.encode())
    return {"name": path.stem, "path": path}


def edit(session: Session, request: _Request) -> Table:
    text = request.recipe(session)
    if values := changes.read_values(request.values, request.typed):
        text = drawing.with_values(text, values)
    if request.order is not None:
        text = replace(text, text=editing.with_order(text, request.order))
    if request.add:
        step = changes.new_step(session, request.recipe(session), request.add)
        text = editing.with_step_at(text, len(text.tables()["chain"]), *step)
    for kind, settings in request.drawn.items():
        text = drawing.with_drawing(text, kind, changes.read_values(settings, {}))
    if other := request.other:
        target = other.recipe(session), other.name, request.amount
        text = changes.with_morph_to(session, text, *target)
    return recipe_view(text)


def path(session: Session, request: _Request) -> Table:
    upload = session.workspace.upload(request.name)
    return {"path": relative_path(upload, request.recipe(session).folder)}


def use_source(session: Session, request: _Request) -> Table:
    text = changes.with_source(session, request.recipe(session), request.upload, request.generator)
    with notices.holding_warnings():
        session.renderer.render(text)
    return {"text": text.text}


def surprise(session: Session, request: _Request) -> Table:
    text = request.recipe(session)
    return {"text": editing.with_values(text, far_values(text, text.recipe().vary, Random()))}


def reference(session: Session, request: _Request) -> Binary:
    kept = sounds.keep(session, "reference", session.ir_of(Reference(request.name)))
    return _with_samples(session, kept | {"is_rough": False})


def sound(session: Session, request: _Request) -> Binary:
    return Binary(*live.packed(session.loop(request.name)))


def _with_samples(session: Session, facts: Table) -> Binary:
    audio = sounds.samples(session, sounds.Named(name=facts["name"]))
    return replace(audio, facts=facts | audio.facts)


def _sounding(run: Callable[[Session, Any], Table]) -> Run:
    """An action whose answer had the IR's samples in it."""
    return lambda session, request: _with_samples(session, run(session, request))


def snapshot(session: Session, request: _Request) -> Table:
    return {"name": session.workspace.snapshot(request.recipe(session), request.name).name}


def match(session: Session, request: _Request) -> Table:
    start, wanted = request.recipe(session), session.ir_of(Reference(request.name))
    if request.generator:
        start = afresh(request.generator, start.folder)
    return {"text": matched_text(session, wanted, start, Path(request.name).stem).text}


def process(session: Session, request: _Request) -> Binary:
    ir = render_in(session, request.recipe(session), request.format)
    convolver = session.player(ir, request.mix)
    return exports.wet_files(session, convolver, request.uploads, request.name, request.bits)


def publish(session: Session, request: _Request) -> Table:
    if (folder := session.export_folder) is None:
        raise IrforgeError("The studio was started with no --export-to.")
    files = publishing.publish_now(session, request.recipe(session), request.format, folder)
    return {"files": files.paths}


RELEASED_ACTIONS = actions_of(
    [
        *(setup, file, remember, factory, own, open_, save, edit, path, use_source, surprise),
        *(reference, sound, snapshot, match, process, publish),
    ]
) | {
    "search": Action(search, _Request),
    "own_thumbnail": _adapt(browsing.own_thumbnail, library.Shelved, shelf="own"),
    "variations": _adapt(edits.variations, Sound),
    "render": _adapt(_sounding(sounds.render), sounds.Render, values={}),
    "pictures": _adapt(sounds.pictures, sounds.Pictures),
    "preview": _adapt(_sounding(sounds.preview), Sound),
    "waveform": _adapt(sounds.waveform, sounds.Waveform),
    "plugin": _adapt(plugins.plugin_parameters, plugins.Plugin),
    "capture": _adapt(plugins.capture_to_upload, plugins.Capture),
    "download": _adapt(exports.download, exports.Download),
    "pack": _adapt(exports.pack, exports.Pack),
}
