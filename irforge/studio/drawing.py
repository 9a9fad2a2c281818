"""The steps that gestures on the pictures edit. Each is known by its id, `drawn-TYPE`.

A picture shows the finished IR, so nothing after a drawn step may move it in time. Controls that
would do so move from [controls] to a step ahead of the drawings.
"""

from dataclasses import replace

from irforge.core.document import RecipeDocument, Table
from irforge.core.names import choose
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText

_AHEAD = "before-drawing"
_IN_TIME = ("envelope", "filter_envelope", "relief")
_DECAY = ("decay_seconds", "decay_beats", "high_decay_ratio", "low_decay_ratio")
_STRETCHING = (*_DECAY, "size", "predelay_ms", "predelay_beats")


def controls_in(tables: Table) -> Table:
    """The knobs' values, whether they are ahead of the drawings or not."""
    ahead: Table = next((step for step in tables.get("chain", ()) if step.get("id") == _AHEAD), {})
    return {**ahead, **tables.get("controls", {})}


def ahead_of_drawings(text: RecipeText) -> RecipeText | None:
    """The recipe as far as those controls reach, if there are drawings after that."""
    if (first := _index(text, *(f"drawn-{kind}" for kind in _IN_TIME))) is None:
        return None
    tables = text.tables()
    tables |= {"chain": tables["chain"][:first], "controls": {}, "vary": {}}
    return replace(text, text=RecipeDocument(tables, text.folder).to_toml())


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
    values = {f"chain.{name}.{key}": value for key, value in settings.items()}
    if kind == "decay":  # It was drawn from what these controls made, and takes over from them.
        values |= {f"controls.{control}": None for control in _DECAY}
    return with_values(text, values)


def with_morph(text: RecipeText, path: str, amount: float) -> RecipeText:
    """Towards another IR, which the controls so far must not touch."""
    if _index(text, "morph") is None:
        if controls := text.tables()["controls"]:
            text = _set(text, {f"controls.{name}": None for name in controls})
            text = editing.with_step_at(text, _count(text), "controls", controls)
        text = editing.with_step_at(text, _count(text), "morph", {"id": "morph"})
    return _set(text, {"chain.morph.path": path, "chain.morph.amount": amount})


def _place_of(kind: str, text: RecipeText) -> int:
    ahead = _index(text, _AHEAD, *(f"drawn-{each}" for each in _IN_TIME))
    return ahead if kind == "decay" and ahead is not None else _count(text)


def _stretching_first(text: RecipeText) -> RecipeText:
    moved = {name: each for name, each in text.tables()["controls"].items() if name in _STRETCHING}
    first = _index(text, *(f"drawn-{kind}" for kind in _IN_TIME)) if moved else None
    if first is None:
        return text
    if _index(text, _AHEAD) is None:
        text = editing.with_step_at(text, first, "controls", {"id": _AHEAD})
    values = {f"controls.{name}": None for name in moved}
    return _set(text, values | {f"chain.{_AHEAD}.{name}": each for name, each in moved.items()})


def _set(text: RecipeText, values: Table) -> RecipeText:
    return replace(text, text=editing.with_values(text, values))


def _count(text: RecipeText) -> int:
    return len(text.tables()["chain"])


def _index(text: RecipeText, *names: str) -> int | None:
    chain = text.tables()["chain"]
    return next((index for index, step in enumerate(chain) if step.get("id") in names), None)
