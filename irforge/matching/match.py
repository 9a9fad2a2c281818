"""`match`."""

from dataclasses import dataclass
from pathlib import Path

from irforge.core.audio import IR
from irforge.matching.from_ir import match_recipe
from irforge.recipe.loading import RecipeSource, find_recipe


@dataclass(frozen=True)
class Match:
    """What `match` makes.

    Attributes:
        recipe: TOML text, which needs no reference file. Its paths start from the current folder.
        ir: What that recipe renders.

    >>> found = match(read_ir("plate.wav"))
    >>> render(parse_recipe(found.recipe)).frames == found.ir.frames
    True
    """

    recipe: str
    ir: IR


def match(reference: IR, *, recipe: RecipeSource = "lorenz", trust: bool = False) -> Match:
    """Write a recipe that sounds like a given reverb, with a waveform of its own.

    It copies the direct sound and the strongest reflections as numbers, how the density builds, the
    energy in each octave over time, the width by octave and the tone. A noisy reference, a clap or
    a balloon is restored first.

    Args:
        reference: The reverb to resemble.
        recipe: What to build on: anything that `render` takes. A recipe keeps its rate, layout
            and ranges; a generator's name takes the reference's rate and layout.
        trust: Whether that recipe may load a plugin from outside the system's plugin folders.

    Returns:
        A `Match`.

    Raises:
        IrforgeError: The reference has no decay to match, as an EQ or a gate has not.

    >>> "duffing" in match(read_ir("plate.wav"), recipe="duffing").recipe
    True
    """
    document, ir = match_recipe(reference, find_recipe(recipe), trust=trust)
    return Match(document.moved_to(Path.cwd()).to_toml(), ir)
