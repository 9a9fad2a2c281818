"""An installed plugin as the reference: its parameters, its own window, its sound and a capture."""

import re
from dataclasses import replace
from functools import partial
from typing import Literal

from pydantic import Field

from irforge.audition import live
from irforge.capture.plugin import PluginSetup
from irforge.capture.stimulus.excitations import USUAL_LEVEL_DB
from irforge.core import notices
from irforge.core.audio import Audio
from irforge.core.document import Table
from irforge.files.paths import is_file
from irforge.plugins.catalog import find_installed
from irforge.plugins.host import PRESET_SUFFIXES
from irforge.studio.dropped import store_audio
from irforge.studio.messages import Binary, Name, Request
from irforge.studio.session import Session
from irforge.studio.work.model import Reference

__all__ = ["capture", "hear_plugin", "plugin_parameters"]


class Plugin(Request):
    name: str
    typed: dict[str, str] = Field(default_factory=dict)
    preset: bool = False  # Whether to start from how its window was left.
    editor: bool = False  # Whether to open its window, and wait until that is closed.


class Capture(Plugin):
    wet: bool = False
    method: Literal["impulse", "sweep"] = "impulse"
    level_db: float = USUAL_LEVEL_DB


def plugin_parameters(session: Session, request: Plugin) -> Table:
    with _setup(session, request).hosting() as hosted:
        hosted.apply_settings()
        return {"parameters": hosted.parameters()}


def capture(session: Session, request: Capture) -> Table:
    programs = (each for name, each in request.typed.items() if re.search("program|preset", name))
    result = capture_to_upload(session, request, next(programs, ""))
    session.store.change(lambda work: work.with_reference(Reference(result["name"])))
    return result


def capture_to_upload(session: Session, request: Capture, program: str = "") -> Table:
    options = request.model_dump(include={"wet", "method", "level_db"})
    ir = replace(_setup(session, request), **options).capture()[0]
    session.bench.captures[request.name] = ir
    name = store_audio(session, ir, f"{find_installed(request.name).name} {program}")
    return {"name": name, "measurement": ir.measurement}


class Hear(Plugin):
    """With `editor` it is the one whose window is open, or is about to be."""

    loop: Name
    take: str = ""  # The loop starts again at a new one.


def hear_plugin(session: Session, request: Hear) -> Binary | None:
    """The next stretch of the loop, through the plugin and through its last capture."""

    def loop() -> Audio:
        with notices.holding_warnings():  # They were said when it was chosen.
            return session.loop(request.loop)

    # Finding a plugin reads its folders, which is too slow for every stretch.
    setup = None if request.editor else partial(_setup, session, request)
    settings, take = (request.name, request.typed, request.preset), (request.take, request.loop)
    stretch = session.bench.next_stretch(request.name, settings, setup, take, loop)
    return Binary(*live.packed(stretch)) if stretch else None


def _setup(session: Session, request: Plugin) -> PluginSetup:
    bundle = find_installed(request.name)
    preset = None
    if request.preset or request.editor:
        preset = session.workspace.preset_for(bundle.name, PRESET_SUFFIXES[bundle.format])
    return PluginSetup(
        f"{bundle.path}:{bundle.member}" if bundle.member else bundle.path,
        parameters=request.typed,
        preset=preset if preset and request.preset and is_file(preset) else None,
        editor=request.editor,
        save_preset=preset if request.editor else None,
        attend=session.bench.attend,
    )
