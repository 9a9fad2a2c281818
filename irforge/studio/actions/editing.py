"""Changes to a recipe's text."""

from dataclasses import replace
from pathlib import Path

from irforge.chain import STEPS
from irforge.core import notices
from irforge.core.document import Table, relative_path
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText
from irforge.recipe.syntax import parse_value
from irforge.studio import drawing
from irforge.studio.messages import Request
from irforge.studio.new_steps import first_settings
from irforge.studio.readings import control_readings, decay_times
from irforge.studio.roaming import far_values, near_values, roaming_ranges
from irforge.studio.session import Session

__all__ = ["edit", "path", "surprise", "use_source", "variations"]

_OF_EACH_KIND = 4


def edit(session: Session, request: Request) -> Table:
    """The changed text and its tables, with what is wrong with it, if anything.

    `resolved` is the same tables with the defaults filled in, and every unit and note as a number.
    """
    text = _edited(session, request)
    view: Table = {"text": text.text, "tables": None, "resolved": None, "problem": None}
    try:
        view["tables"] = text.tables()
        view["resolved"] = text.recipe().document().tables
    except IrforgeError as error:
        view["problem"] = {"error": str(error), "key": error.key}
    return view


def _edited(session: Session, request: Request) -> RecipeText:
    text = session.text(request)
    values = request.values | {key: parse_value(each) for key, each in request.typed.items()}
    if values:
        text = drawing.with_values(text, values)
    if request.order is not None:
        text = replace(text, text=editing.with_order(text, request.order))
    if request.add:
        kind = choose(request.add, STEPS, "step")
        settings = first_settings(kind, lambda: session.render(request))
        text = editing.with_step_at(text, len(text.tables()["chain"]), kind, settings)
    for kind, settings in request.drawn.items():
        text = drawing.with_drawing(text, kind, settings)
    if request.other:
        file = session.workspace.snapshot(session.text(request.other), request.other.name)
        text = drawing.with_morph(text, relative_path(file, text.folder), request.amount)
    return text


def path(session: Session, request: Request) -> Table:
    """An upload as this recipe must name it."""
    file = session.workspace.own(request.name)
    return {"path": relative_path(file, session.text(request).folder)}


def use_source(session: Session, request: Request) -> Table:
    """The recipe with an upload in place of its generator: as a spectrum, or as an IR."""
    text, stem = session.text(request), Path(request.upload).stem
    kind = choose(request.generator, ("sample", "file"), "generator")
    file = relative_path(session.workspace.own(request.upload), text.folder)
    values: Table = {"generator.type": kind, "generator.path": file, "tags": None}
    values["description"] = f"The spectrum of {stem}" if kind == "sample" else f"{stem}, reshaped"
    if kind == "sample":  # The last sound's region means nothing in this one.
        values |= {"generator.start_seconds": None, "generator.duration_seconds": None}
    changed = replace(text, text=editing.with_values(text, values))
    with notices.holding_warnings():  # A file that gives no sound must not take the recipe's place.
        session.renderer.render(changed)
    return {"text": changed.text}


def surprise(session: Session, request: Request) -> Table:
    text = session.text(request)
    return {"text": editing.with_values(text, far_values(text, text.recipe().vary))}


def variations(session: Session, request: Request) -> Table:
    text = session.text(request)
    with notices.holding_warnings():
        ir = session.render(request)
        readings = control_readings(ir, decay_times(ir))
    ranges = roaming_ranges(text, ir)
    near = [near_values(text, ranges, readings) for _ in range(_OF_EACH_KIND)]
    far = [far_values(text, ranges) for _ in range(_OF_EACH_KIND)]
    return {
        name: [drawing.with_values(text, values).text for values in group]
        for name, group in (("near", near), ("far", far))
    }
