"""What a page needs when it loads."""

from dataclasses import replace
from typing import get_args

from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core.document import Table
from irforge.core.layouts import ROUTINGS, FileLayout
from irforge.dsp.sources import SOURCES
from irforge.exporting.targets import TARGETS
from irforge.playback.settings import EFFECTS, PlaybackSettings
from irforge.plugins.catalog import installed
from irforge.recipe.factory import CATEGORIES, SYSTEM, listings
from irforge.recipe.model import Header
from irforge.recipe.registry import generator_types
from irforge.recipe.schema import described
from irforge.reports.map_colours import legend
from irforge.studio.actions.exports import MOST_PACK_IRS
from irforge.studio.measuring.subjects import SUBJECTS
from irforge.studio.messages import Request
from irforge.studio.new_steps import EFFECT_GROUPS, GROUPS
from irforge.studio.session import Session
from irforge.studio.work.view import view_of

__all__ = ["dismiss_note", "setup", "view"]

_SCAN_SECONDS = 3.0  # Plugins that are left over wait for the next start.


def setup(session: Session, _: Request) -> Table:
    return {
        "generators": described(generator_types()),
        "systems": [
            (each.name, each.description) for each in listings() if each.category == SYSTEM
        ],
        "map_legend": legend(),
        "steps": described(STEPS),
        "step_groups": {group: list(steps) for group, steps in GROUPS.items()},
        "effects": [
            each | {"description": EFFECTS[each["name"]].on_audio} for each in described(EFFECTS)
        ],
        "effect_groups": {group: list(effects) for group, effects in EFFECT_GROUPS.items()},
        "sections": described(
            {"header": Header, "output": Finish, "controls": Controls, "playback": PlaybackSettings}
        ),
        "categories": CATEGORIES,
        "sounds": list(SOURCES),
        "targets": {name: target.loader for name, target in TARGETS.items()},
        "fixed_rate_targets": [name for name, each in TARGETS.items() if not each.takes_any_rate],
        "layouts": list(ROUTINGS),
        "file_layouts": get_args(FileLayout),
        "most_pack_irs": MOST_PACK_IRS,
        "plugins": [bundle.name for bundle in installed(_SCAN_SECONDS)],
        "subjects": SUBJECTS,
        "export_folder": session.export_folder,
    }


def view(session: Session, _: Request) -> Table:
    return {"view": view_of(session.store, session.workspace)}


class DismissNote(Request):
    note: str


def dismiss_note(session: Session, request: DismissNote) -> None:
    session.store.change(
        lambda work: replace(work, notes=tuple(each for each in work.notes if each != request.note))
    )
