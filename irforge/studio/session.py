"""What one run of the studio holds, for its actions to work on."""

import os
import threading
from collections import OrderedDict
from pathlib import Path

from irforge.audition import live
from irforge.core.audio import IR
from irforge.files.reading import read_ir_file
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.studio.messages import Binary, Sound
from irforge.studio.renderer import Renderer
from irforge.studio.workspace import Workspace

_IRS_KEPT = 4


class Session:
    def __init__(
        self,
        workspace: Workspace,
        first: RecipeText,
        *,
        is_first_chosen: bool,
        export_folder: Path | None,
        trust: bool,
    ) -> None:
        self.workspace, self.first, self.is_first_chosen = workspace, first, is_first_chosen
        self.export_folder, self.trust = export_folder, trust
        self.renderer = Renderer(workspace.allows, trust=trust)
        self._irs: OrderedDict[str, IR] = OrderedDict()
        self._lock = threading.Lock()

    def text(self, sound: Sound) -> RecipeText:
        return self.workspace.text(sound.text, bound=sound.bound)

    def render(self, sound: Sound) -> IR:
        return self.renderer.render(self.text(sound))

    def ir_in(self, upload: str) -> IR:
        path = self.workspace.own(upload)
        return self.renderer.render(find_recipe(path)) if names_recipe(path) else read_ir_file(path)

    def sounding(self, ir: IR, *, is_rough: bool = False) -> Binary:
        """The audio first. The pictures follow, when the page asks for them by this name."""
        name = os.urandom(8).hex()
        with self._lock:
            self._irs[name] = ir
            while len(self._irs) > _IRS_KEPT:
                self._irs.popitem(last=False)
        facts, data = live.packed_ir(ir)
        return Binary(facts | {"name": name, "is_rough": is_rough}, data)

    def sounded(self, name: str) -> IR | None:
        return self._irs.get(name)
