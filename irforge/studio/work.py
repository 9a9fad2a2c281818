"""What the page keeps between runs: its slots and their histories, loops, favourites and so on."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.safety import make_folder, write_text
from irforge.recipe.loading import RecipeText
from irforge.studio.workspace import Workspace

_FILE = "work.json"


def write_work(workspace: Workspace, work: Table) -> None:
    make_folder(workspace.folder)
    kept = {"opened": workspace.opened and str(workspace.opened), "work": work}
    write_text(workspace.folder / _FILE, json.dumps(kept))


def read_work(workspace: Workspace) -> Table:
    """Empty if there is none, or it is damaged."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        kept = json.loads((workspace.folder / _FILE).read_text(encoding="utf-8"))
        if kept["opened"] and Path(kept["opened"]) != workspace.opened:
            _unbind(kept["work"], Path(kept["opened"]).parent, workspace.folder)
        return dict(kept["work"])
    return {}


def _unbind(value: Any, old: Path, new: Path) -> None:
    """Recipes from a file that is no longer open must not be saved over the one that is."""
    if isinstance(value, dict) and value.get("bound"):
        value["bound"] = False
        with suppress(IrforgeError):
            value["text"] = RecipeText(value["text"], "Recipe", old).text_for(new)
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _unbind(each, old, new)
