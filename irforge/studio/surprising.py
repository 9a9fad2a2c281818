"""Near and far variations for "Surprise me". Many are sketched, and the least alike are offered."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from random import Random

from irforge.analysis.analysis import analyze
from irforge.analysis.distance import least_alike
from irforge.analysis.signature import Signature, signature_of
from irforge.chain.controls import Controls
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.systems import NoReverbError
from irforge.packs.roaming import far_variations, foresee_signature, near_values, roaming_ranges
from irforge.recipe.loading import RecipeText
from irforge.recipe.validation import in_real_time
from irforge.rendering.readings import knob_positions
from irforge.runtime.threads import in_parallel
from irforge.studio import drawing
from irforge.studio.renderer import Renderer

_OF_EACH_KIND = 4
_MOST_TRIED = 12  # Of each kind.
_PATIENCE_SECONDS = {"far": 2.0, "near": 1.0}  # No sketch is begun after that.


@dataclass(frozen=True)
class _Candidate:
    values: Table
    is_tried: bool = False
    signature: Signature | None = None


def surprises(renderer: Renderer, text: RecipeText) -> dict[str, list[str]]:
    """The texts of each kind. A system with no reverb is first moved to where it has one."""
    try:
        ir = renderer.render(text, offers=True)
    except NoReverbError as error:
        if not error.offer:
            raise
        ir = renderer.render(text := drawing.with_values(text, error.offer))
    own, ranges, dice = text.recipe(), roaming_ranges(text, ir), Random()
    controls = knob_positions(ir, analyze(ir)) | drawing.controls_in(own.document().tables)
    drawn = {
        "far": far_variations(text, ranges, _MOST_TRIED, dice),
        "near": [near_values(text, ranges, controls, dice) for _ in range(_MOST_TRIED)],
    }

    def sketch(values: Table) -> _Candidate:
        if time.monotonic() > deadline:
            return _Candidate(values)
        with suppress(IrforgeError):
            # Under the sound's own seed, the stages that have not changed are there already.
            recipe = drawing.with_values(text, values | {"seed": own.header.seed}).recipe()
            bare = renderer.sketch(replace(recipe, controls=Controls()))
            timed = in_real_time(recipe.controls, recipe.header.tempo_bpm)
            return _Candidate(values, True, foresee_signature(bare, timed))
        return _Candidate(values, True)

    offered, shown = {}, [signature_of(ir)]
    for kind, variations in drawn.items():
        deadline = time.monotonic() + _PATIENCE_SECONDS[kind]
        kept = _best(in_parallel(sketch, dice.sample(variations, _MOST_TRIED)), shown)
        offered[kind] = [drawing.with_values(text, each.values).text for each in kept]
        shown += [each.signature for each in kept if each.signature is not None]
    return offered


def _best(candidates: Sequence[_Candidate], shown: Sequence[Signature]) -> list[_Candidate]:
    """Those that there was no time for make up the number, and last of all those that failed."""
    good = [(each, each.signature) for each in candidates if each.signature is not None]
    chosen = least_alike([found for _, found in good], _OF_EACH_KIND, shown)
    rest = sorted((c for c in candidates if c.signature is None), key=lambda c: c.is_tried)
    return [*(good[n][0] for n in chosen), *rest][:_OF_EACH_KIND]
