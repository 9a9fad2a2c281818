"""The reference: an IR file, a recipe or a plugin, to hear beside the sound and to match."""

from pathlib import Path

from irforge.capture.plugin import PluginSetup
from irforge.core.document import Table
from irforge.core.names import choose
from irforge.files.paths import is_file
from irforge.matching.match import match_recipe
from irforge.plugins.catalog import find_installed
from irforge.plugins.host import PRESET_SUFFIXES
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText
from irforge.recipe.registry import generator_names
from irforge.studio.messages import Binary, Request
from irforge.studio.session import Session

__all__ = ["capture", "match", "plugin", "reference", "snapshot"]


def reference(session: Session, request: Request) -> Binary:
    return session.sounding(session.ir_in(request.name))


def snapshot(session: Session, request: Request) -> Table:
    """Keeps a recipe as an upload, so that it can be the reference."""
    return {"name": session.workspace.snapshot(session.text(request), request.name).name}


def match(session: Session, request: Request) -> Table:
    """Built on the recipe, or afresh on a `generator`."""
    text, wanted = session.text(request), session.ir_in(request.name)
    if request.generator:
        kind = choose(request.generator, generator_names(), "generator")
        text = RecipeText(f'[generator]\ntype = "{kind}"\n', kind, text.folder)
    document, _ = match_recipe(wanted, text, trust=session.trust, allowed=session.workspace.allows)
    tables = document.tables | {"description": f"Matched to {Path(request.name).stem}"}
    tables.pop("tags", None)
    return {"text": editing.with_tables(text, tables)}


def plugin(session: Session, request: Request) -> Table:
    """Its parameters, once these values are set, and with `editor` once its window is closed."""
    with _setup(session, request).hosting() as hosted:
        hosted.apply_settings()
        return {"parameters": hosted.parameters()}


def capture(session: Session, request: Request) -> Table:
    ir = _setup(session, request).capture()[0]
    with session.workspace.scratch() as folder:
        data = ir.write(folder / "capture.wav").read_bytes()
    stored = session.workspace.store(f"{find_installed(request.name).name}.wav", data)
    return {"name": stored.name, "measurement": ir.measurement}


def _setup(session: Session, request: Request) -> PluginSetup:
    bundle = find_installed(request.name)
    preset = None
    if request.preset or request.editor:
        preset = session.workspace.preset_for(bundle.name, PRESET_SUFFIXES[bundle.format])
    return PluginSetup(
        f"{bundle.path}:{bundle.member}" if bundle.member else bundle.path,
        parameters=request.typed,
        preset=preset if preset and request.preset and is_file(preset) else None,
        wet=request.wet,
        editor=request.editor,
        save_preset=preset if request.editor else None,
    )
