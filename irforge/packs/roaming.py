"""Variations of a sound, whether or not its recipe says how far it may roam."""

import math
from random import Random

from irforge.analysis.signature import OCTAVES_HZ, Signature, signature_of
from irforge.chain.controls import Controls
from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.document import Table
from irforge.core.systems import System
from irforge.decay.fixed.steering import decay_of
from irforge.decay.fixed.times import middle_of, octave_t30s
from irforge.dsp.levels import power_to_db
from irforge.dsp.spatial.routing import width_of
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.mapping.places import far_places
from irforge.packs.variations import drawn
from irforge.recipe.keys import locate
from irforge.recipe.loading import RecipeText
from irforge.recipe.model import tidy_tables
from irforge.recipe.vary import Range, Span

_NEAR = 0.4  # Of a far variation's distance from the middle of its range.


def roaming_ranges(text: RecipeText, ir: IR) -> dict[str, Range]:
    """The recipe's own [vary], and ranges for the controls that suit this IR."""
    recipe = text.recipe()
    ranges: dict[str, Range] = {"controls.high_cut_hz": _span(2500, 0.45 * ir.sample_rate)}
    if width_of(ir) > 0.1:
        ranges["controls.width"] = _span(0.5, 1.2)
    if recipe.generator_name == "sample":
        ranges["generator.pitch_semitones"] = _span(-12, 12)
    if not decay_of(ir, 0).why_none and (times := octave_t30s(ir)):
        ranges["controls.high_decay_ratio"] = _span(0.25, 1.2)
        if not any("decay_seconds" in key or "t60" in key for key in recipe.vary):
            decay = min(max(middle_of(times), 0.15), limits.DECAY_SECONDS / 5)
            ranges["controls.decay_seconds"] = _span(decay / 2.5, decay * 2.5)
    return ranges | recipe.vary


def far_values(text: RecipeText, ranges: dict[str, Range], dice: Random) -> Table:
    position = [dice.random() for _ in ranges]
    return {"seed": dice.randrange(1, 10_000)} | drawn(text, ranges, position)


def far_variations(
    text: RecipeText, ranges: dict[str, Range], count: int, dice: Random
) -> list[Table]:
    """Each with values from anywhere in the ranges and, for a system, a place from its map."""
    recipe = text.recipe()
    places = far_places(recipe, count, dice) if isinstance(recipe.generator, System) else []
    return [far_values(text, ranges, dice) | place for place in places or [{}] * count]


def near_values(text: RecipeText, ranges: dict[str, Range], controls: Table, dice: Random) -> Table:
    """Each number moves a little from where it is. `controls` are where each of those stands."""
    tables, values = tidy_tables(text.recipe().document().tables), far_values(text, ranges, dice)
    for key, varied in ranges.items():
        far, at = values.pop(key), locate(tables, key)
        own = (controls if key.startswith("controls.") else at.table).get(at.name)
        if not (isinstance(varied, Span) and isinstance(own, int | float)):
            continue
        middle = varied.at(0.5)
        near = (
            own * (far / middle) ** _NEAR if varied.scale == "log" else own + _NEAR * (far - middle)
        )
        if at.setting.low is not None and at.setting.high is not None:
            near = min(max(near, at.setting.low), at.setting.high)
        values[key] = round(near) if at.setting.kind == "integer" else float(f"{near:.3g}")
    return values


def foresee_signature(ir: IR, controls: Controls) -> Signature:
    """Roughly what their decay and high cut would make of it. To apply them takes seconds."""
    stretches: Samples | float = 1
    if controls.regrows and (own := octave_t30s(ir)):
        wanted = controls.decay_times(own)
        ratios = {hz: wanted[hz] / seconds for hz, seconds in own.items()}
        stretches = geometric_over_log_frequency(ratios, OCTAVES_HZ)
    cut_db = -power_to_db(1 + (OCTAVES_HZ / (controls.high_cut_hz or math.inf)) ** 4)
    return signature_of(ir, stretches, cut_db)


def _span(low: float, high: float) -> Span:
    return Span.model_validate({"from": low, "to": high, "scale": "log" if low > 0 else "linear"})
