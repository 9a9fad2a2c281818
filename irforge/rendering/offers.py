"""A way on from a system that gives no reverb: the nearest values that do."""

from contextlib import suppress

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.options import way_out
from irforge.core.parts import Resources
from irforge.core.systems import NoReverbError, System
from irforge.mapping.places import nearest_reverb
from irforge.recipe.keys import with_overrides
from irforge.recipe.model import Recipe, build_recipe, tidy_tables
from irforge.rendering.stages import run_stage


def add_offer(error: NoReverbError, recipe: Recipe, resources: Resources) -> None:
    """Each candidate is put through the generator, so what is offered is known to work."""
    if error.key != "generator" or not isinstance(recipe.generator, System):
        return  # It came from a recipe inside this one, which these keys would not reach.
    tables = tidy_tables(recipe.document().tables)

    def gives_reverb(values: Table) -> bool:
        changed = with_overrides(tables, values | {"generator.bare_echoes": False})
        try:
            other = build_recipe(changed, recipe.name, recipe.folder)
            run_stage(other.stages()[0], None, other.header, resources)
        except IrforgeError:
            return False
        return True

    with notices.holding_warnings(), suppress(IrforgeError):
        error.offer = nearest_reverb(recipe, gives_reverb) or {}
    error.args = (f"{error} {_in_words(error.offer, recipe.generator)}",)


def _in_words(offer: Table, system: System) -> str:
    if not offer:
        return "No value nearby gives a tail either."
    labels = {each.key: each.label for each in system.coordinates} | {"generator.step": "step"}
    typed = {key: str(value).removesuffix(".0") for key, value in offer.items()}
    flags = " ".join(f"--set {key}={value}" for key, value in typed.items())
    names = " and ".join(f"{labels[key]} = {value}" for key, value in typed.items())
    return "The nearest reverb is at " + way_out(flags, page=f"{names}.")
