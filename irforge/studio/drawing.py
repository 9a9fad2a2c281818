"""The steps that gestures on the pictures edit. Each is known by its id, `drawn-TYPE`.

A picture shows the finished IR, so nothing after a drawn step may move it in time. Controls that
would do so move from [controls] to a step ahead of the drawings. They also go ahead of a step that
is added to shape time, `added-TYPE`, which they would otherwise undo.
"""

import itertools
from dataclasses import replace

from irforge.core import notices
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText

_AHEAD = "before-drawing"
_IN_TIME = ("envelope", "filter_envelope", "relief")
_SHAPING_TIME = (*_IN_TIME, "trim", "fade", "reverse", "noise_gate", "bitcrush")
_DECAY = ("decay_seconds", "decay_beats", "high_decay_ratio", "low_decay_ratio")
_STRETCHING = (*_DECAY, "size", "predelay_ms", "predelay_beats")


def controls_in(tables: Table) -> Table:
    """The knobs' values, whether they are ahead of the drawings or not."""
    ahead: Table = next((step for step in tables.get("chain", ()) if step.get("id") == _AHEAD), {})
    return {**ahead, **tables.get("controls", {})}


def ahead_of_drawings(text: RecipeText) -> RecipeText | None:
    """The recipe as far as those controls reach, if there are drawings after that."""
    if (first := _first_in_time(text)) is None:
        return None
    tables = text.tables()
    tables |= {"chain": tables["chain"][:first], "controls": {}, "vary": {}}
    return replace(text, text=RecipeDocument(tables, text.folder).to_toml())


def without_length(text: RecipeText) -> RecipeText | None:
    """The recipe with its tail uncut, if the control for its length is set."""
    keys = [f"controls.{name}" for name in text.tables()["controls"] if name.startswith("length")]
    return _set(text, dict.fromkeys(keys)) if keys else None


def with_values(text: RecipeText, values: Table) -> RecipeText:
    """With these settings, and the drawings still where they were drawn."""
    if _index(text, _AHEAD) is not None:
        cleared = (name for name in _STRETCHING if values.get(f"controls.{name}", 0) is None)
        values = values | {f"chain.{_AHEAD}.{name}": None for name in cleared}
    return _stretching_first(_set(text, values))


def with_drawing(text: RecipeText, kind: str, settings: Table) -> RecipeText:
    kind = choose(kind, (*_IN_TIME, "tone", "decay"), "drawing")
    if _index(text, name := f"drawn-{kind}") is None:
        text = editing.with_step_at(text, _place_of(kind, text), kind, {"id": name})
    text = _switch_on(text, name, f"The drawn {kind.replace('_', ' ')}")
    values = {f"chain.{name}.{key}": value for key, value in settings.items()}
    if kind == "decay":  # It was drawn from what these controls made, and takes over from them.
        values |= {f"controls.{control}": None for control in _DECAY}
    return with_values(text, values)


def with_new_step(text: RecipeText, kind: str, settings: Table) -> RecipeText:
    if kind not in _SHAPING_TIME:
        return editing.with_step_at(text, _count(text), kind, settings)
    names = (f"added-{kind}" + f"-{number}" * (number > 1) for number in itertools.count(1))
    name = next(each for each in names if _index(text, each) is None)
    added = editing.with_step_at(text, _count(text), kind, {"id": name} | settings)
    return _stretching_first(added)


def with_morph(text: RecipeText, path: str | None, amount: float) -> RecipeText:
    """Towards another IR, which the controls so far must not touch. No `path` keeps its target."""
    if _index(text, "morph") is None:
        if path is None:
            raise IrforgeError("Choose a slot to morph to.")
        if controls := text.tables()["controls"]:
            text = _set(text, {f"controls.{name}": None for name in controls})
            text = editing.with_step_at(text, _count(text), "controls", controls)
            notices.warn(
                'Your knob settings still hold: they are now the step "controls", ahead of the '
                "morph. The knobs work on what the morph makes."
            )
        text = editing.with_step_at(text, _count(text), "morph", {"id": "morph"})
    target = {"chain.morph.path": path} if path else {}
    return _set(_switch_on(text, "morph", "The morph"), target | {"chain.morph.amount": amount})


def _place_of(kind: str, text: RecipeText) -> int:
    ahead = [index for index in (_index(text, _AHEAD), _first_in_time(text)) if index is not None]
    return min(ahead) if kind == "decay" and ahead else _count(text)


def _first_in_time(text: RecipeText) -> int | None:
    drawn = [f"drawn-{kind}" for kind in _IN_TIME]
    names = (str(step.get("id")) for step in text.tables()["chain"])
    found = (n for n, name in enumerate(names) if name in drawn or name.startswith("added-"))
    return next(found, None)


def _switch_on(text: RecipeText, name: str, label: str) -> RecipeText:
    """A gesture on a step that is bypassed is meant to be heard."""
    index = _index(text, name)
    if index is None or not text.tables()["chain"][index].get("bypass"):
        return text
    notices.warn(f"{label} was bypassed, and is now on again.")
    return _set(text, {f"chain.{index + 1}.bypass": None})


def _stretching_first(text: RecipeText) -> RecipeText:
    moved = {name: each for name, each in text.tables()["controls"].items() if name in _STRETCHING}
    first = _first_in_time(text) if moved else None
    if first is None:
        return text
    if _index(text, _AHEAD) is None:
        text = editing.with_step_at(text, first, "controls", {"id": _AHEAD})
    text = _switch_on(text, _AHEAD, "The step that holds this knob")
    values = {f"controls.{name}": None for name in moved}
    return _set(text, values | {f"chain.{_AHEAD}.{name}": each for name, each in moved.items()})


def _set(text: RecipeText, values: Table) -> RecipeText:
    return replace(text, text=editing.with_values(text, values))


def _count(text: RecipeText) -> int:
    return len(text.tables()["chain"])


def _index(text: RecipeText, name: str) -> int | None:
    chain = text.tables()["chain"]
    return next((index for index, step in enumerate(chain) if step.get("id") == name), None)
