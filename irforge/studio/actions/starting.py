"""What a page needs when it loads, and what it keeps for the next one."""

from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core.document import Table
from irforge.core.layouts import ROUTINGS
from irforge.dsp.sources import SOURCES
from irforge.exporting.targets import TARGETS
from irforge.plugins.catalog import installed
from irforge.recipe.factory import CATEGORIES, listings
from irforge.recipe.model import Header
from irforge.recipe.reference import described
from irforge.recipe.registry import generator_types
from irforge.studio.messages import MOST_PACK_IRS, Request
from irforge.studio.new_steps import GROUPS
from irforge.studio.session import Session
from irforge.studio.work import read_work, write_work

__all__ = ["file", "remember", "setup"]

_SCAN_SECONDS = 3.0  # Plugins that are left over wait for the next start.


def setup(session: Session, _: Request) -> Table:
    return {
        "generators": described(generator_types()),
        "steps": described(STEPS),
        "step_groups": {group: list(steps) for group, steps in GROUPS.items()},
        "sections": described({"header": Header, "output": Finish, "controls": Controls}),
        "recipes": listings(),
        "categories": CATEGORIES,
        "sounds": list(SOURCES),
        "targets": {name: target.loader for name, target in TARGETS.items()},
        "layouts": list(ROUTINGS),
        "most_pack_irs": MOST_PACK_IRS,
        "plugins": [bundle.name for bundle in installed(_SCAN_SECONDS)],
        "first": {"name": session.first.stem, "text": session.first.text},
        "is_first_chosen": session.is_first_chosen,
        "file": session.workspace.read_opened(),
        "export_folder": session.export_folder,
        "work": read_work(session.workspace),
    }


def file(session: Session, _: Request) -> Table:
    return {"file": session.workspace.read_opened()}


def remember(session: Session, request: Request) -> Table:
    write_work(session.workspace, request.work or {})
    return {}
