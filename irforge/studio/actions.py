"""What the page can ask for. Each action takes a request and returns JSON, audio or a file."""

import io
import os
import random
import tempfile
import zipfile
from collections import OrderedDict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from irforge.audition import live
from irforge.audition.sources import open_source
from irforge.capture.plugin import capture_plugin
from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table, relative_path
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.dsp.sources import SOURCES
from irforge.exporting.export import export
from irforge.exporting.targets import TARGETS, find_target
from irforge.files.decoding import open_audio
from irforge.files.paths import safe_name
from irforge.files.reading import read_ir_file
from irforge.files.safety import make_folder
from irforge.matching.match import match_recipe
from irforge.packs.variations import drawn
from irforge.plugins.catalog import find_installed, installed
from irforge.recipe import editing
from irforge.recipe.factory import factory_paths, listings
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.recipe.model import Header
from irforge.recipe.reference import described
from irforge.recipe.registry import generator_types
from irforge.recipe.syntax import parse_value
from irforge.reports.pictures import pictures
from irforge.studio.renderer import Renderer
from irforge.studio.workspace import Workspace

_IRS_KEPT = 4
_SCAN_SECONDS = 3.0  # Plugins that are left over wait for the next start.
_REST_SECONDS = 1.5


class Request(BaseModel):
    text: str = ""
    bound: bool = False
    name: str = ""
    target: str = ""
    values: dict[str, Any] = {}
    typed: dict[str, str] = {}  # Values as they were typed, to be read as `--set` reads them.
    order: list[int | str] | None = None


@dataclass(frozen=True)
class Binary:
    facts: Table
    data: bytes


class Actions:
    def __init__(self, workspace: Workspace, first: RecipeText, *, trust: bool) -> None:
        self._workspace, self._first, self._trust = workspace, first, trust
        self._renderer = Renderer(workspace.allows, trust=trust)
        self._irs: OrderedDict[str, IR] = OrderedDict()

    def setup(self, _: Request) -> Table:
        return {
            "generators": described(generator_types()),
            "steps": described(STEPS),
            "sections": described({"header": Header, "output": Finish, "controls": Controls}),
            "recipes": listings(),
            "sounds": list(SOURCES),
            "targets": {name: target.loader for name, target in TARGETS.items()},
            "plugins": [bundle.name for bundle in installed(_SCAN_SECONDS)],
            "first": {"name": self._first.stem, "text": self._first.text},
            "file": self._workspace.read_opened(),
        }

    def file(self, _: Request) -> Table:
        return {"file": self._workspace.read_opened()}

    def factory(self, request: Request) -> Table:
        path = factory_paths()[choose(request.name, factory_paths(), "factory recipe")]
        return {"text": find_recipe(path).text}

    def open(self, request: Request) -> Table:
        found = find_recipe(self._workspace.own(request.name))
        return {
            "text": found.text_for(self._workspace.folder) if found.is_plain_file else found.text
        }

    def edit(self, request: Request) -> Table:
        """The changed text and its tables, with what is wrong with it, if anything."""
        text = self._text(request)
        values = request.values | {key: parse_value(each) for key, each in request.typed.items()}
        if values:
            text = replace(text, text=editing.with_values(text, values))
        if request.order is not None:
            text = replace(text, text=editing.with_order(text, request.order))
        view: Table = {"text": text.text, "tables": None, "problem": None}
        try:
            view["tables"] = text.tables()
            text.recipe()
        except IrforgeError as error:
            view["problem"] = {"error": str(error), "key": error.key}
        return view

    def surprise(self, request: Request) -> Table:
        text = self._text(request)
        ranges = text.recipe().vary
        values = {"seed": random.randrange(1, 10_000)} | drawn(
            text, ranges, [random.random() for _ in ranges]
        )
        return {"text": editing.with_values(text, values)}

    def render(self, request: Request) -> Binary:
        with notices.holding_warnings() as warnings:
            ir = self._renderer.render_newest(self._text(request), warnings.append)
        for warning in warnings:
            notices.warn(warning)
        return self._sounding(ir)

    def pictures(self, request: Request) -> Table:
        ir = self._irs.get(request.name)
        return {"pictures": ir and pictures(ir)}

    def reference(self, request: Request) -> Binary:
        return self._sounding(read_ir_file(self._workspace.own(request.name)))

    def sound(self, request: Request) -> Binary:
        built_in = request.name in SOURCES
        with (
            open_source(request.name)
            if built_in
            else open_audio(self._workspace.own(request.name)) as stream
        ):
            return Binary(*live.packed_loop(stream, rest_seconds=_REST_SECONDS * built_in))

    def path(self, request: Request) -> Table:
        """An upload as this recipe must name it."""
        file, folder = self._workspace.own(request.name), self._text(request).folder
        return {"path": relative_path(file, folder)}

    def capture(self, request: Request) -> Table:
        bundle = find_installed(request.name)
        named = f"{bundle.path}:{bundle.member}" if bundle.member else bundle.path
        ir = capture_plugin(named, parameters=request.typed)
        stored = self._workspace.store(
            f"{bundle.name}.wav", self._files(ir, "", "capture")["capture.wav"]
        )
        return {"name": stored.name, "measurement": ir.measurement}

    def match(self, request: Request) -> Table:
        text, reference = self._text(request), read_ir_file(self._workspace.own(request.name))
        document, _ = match_recipe(
            reference, text, trust=self._trust, allowed=self._workspace.allows
        )
        description = {"description": f"Matched to {Path(request.name).stem}"}
        return {"text": editing.with_tables(text, document.tables | description)}

    def save(self, request: Request) -> Table:
        self._text(request).recipe()
        path = self._workspace.save(request.text, request.name, bound=request.bound)
        return {"name": path.stem, "path": path}

    def download(self, request: Request) -> Binary:
        stem = safe_name(request.name + f"-{request.target}" * bool(request.target))
        files = self._files(self._renderer.render(self._text(request)), request.target, stem)
        if len(files) == 1:
            ((name, data),) = files.items()
            return Binary({"name": name}, data)
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as zipped:
            for name, data in files.items():
                zipped.writestr(name, data)
        return Binary({"name": f"{stem}.zip"}, archive.getvalue())

    def _text(self, request: Request) -> RecipeText:
        return self._workspace.text(request.text, bound=request.bound)

    def _sounding(self, ir: IR) -> Binary:
        """The audio first. The pictures follow, when the page asks for them by this name."""
        self._irs[name := os.urandom(8).hex()] = ir
        while len(self._irs) > _IRS_KEPT:
            self._irs.popitem(last=False)
        facts, data = live.packed_ir(ir)
        return Binary(facts | {"name": name}, data)

    def _files(self, ir: IR, target: str, stem: str) -> dict[str, bytes]:
        make_folder(self._workspace.folder)
        with tempfile.TemporaryDirectory(prefix=".", dir=self._workspace.folder) as name:
            folder = Path(name)
            if ir.recipe:  # Its paths stay as they would be in a file rendered beside the recipe.
                ir = replace(
                    ir, recipe=replace(ir.recipe.moved_to(ir.recipe.folder), folder=folder)
                )
            if target:
                export(ir, find_target(target), folder / f"{stem}{find_target(target).suffix}")
            else:
                ir.write(folder / f"{stem}.wav")
            return {file.name: file.read_bytes() for file in sorted(folder.iterdir())}
