"""Near and far variations for "Surprise me". Many are sketched, and the least alike are offered."""

import random
from collections.abc import Sequence

from irforge.analysis.analysis import analyze
from irforge.analysis.distinctness import least_alike, silhouette
from irforge.core.audio import IR, Samples
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.packs.roaming import far_variations, near_values, roaming_ranges
from irforge.recipe.loading import RecipeText
from irforge.rendering.readings import knob_positions
from irforge.runtime.threads import in_parallel
from irforge.studio import drawing
from irforge.studio.renderer import Renderer

_OF_EACH_KIND = 4
_NEAR_TRIED, _FAR_TRIED = 6, 10


def surprises(renderer: Renderer, text: RecipeText, ir: IR) -> dict[str, list[str]]:
    """The texts of each kind, for the recipe that made this IR."""
    ranges, dice = roaming_ranges(text, ir), random.Random()
    controls = knob_positions(ir, analyze(ir)) | drawing.controls_in(
        text.recipe().document().tables
    )
    tried = {
        "near": [near_values(text, ranges, controls, dice) for _ in range(_NEAR_TRIED)],
        "far": far_variations(text, ranges, _FAR_TRIED, dice),
    }

    def sketch(values: Table) -> tuple[str, Samples | None]:
        varied = drawing.with_values(text, values)
        try:
            return varied.text, silhouette(renderer.sketch(varied))
        except IrforgeError:
            return varied.text, None

    offered, shown = {}, [silhouette(ir)]
    for kind, variations in tried.items():
        kept = _kept(in_parallel(sketch, variations), shown)
        offered[kind] = [each for each, _ in kept]
        shown += [each for _, each in kept if each is not None]
    return offered


_Tried = tuple[str, Samples | None]


def _kept(tried: Sequence[_Tried], shown: Sequence[Samples]) -> list[_Tried]:
    """Failures make up the number, and the page says why each has no sound."""
    good = [(text, found) for text, found in tried if found is not None]
    chosen = least_alike([found for _, found in good], _OF_EACH_KIND, shown)
    return [*(good[n] for n in chosen), *(each for each in tried if each[1] is None)][
        :_OF_EACH_KIND
    ]
