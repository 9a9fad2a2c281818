"""`match`."""

from dataclasses import dataclass
from pathlib import Path

from irforge.core.audio import IR, Audio, PathLike, checked_ir
from irforge.matching.from_ir import match_recipe
from irforge.matching.from_speech import match_speech
from irforge.matching.takes import dry_spectrum, hear_if_speech
from irforge.reading import read_ir
from irforge.recipe.loading import RecipeSource, find_recipe
from irforge.speech.estimate import RoomEstimate
from irforge.speech.part import Part


@dataclass(frozen=True)
class Match:
    """What `match` makes.

    Attributes:
        recipe: TOML text, which needs no reference file. Its paths start from the current folder.
        ir: What that recipe renders.
        estimate: From speech, the `RoomEstimate` that the recipe was made to. From an IR, None.

    >>> found = match(read_ir("plate.wav"))
    >>> render(parse_recipe(found.recipe)).frames == found.ir.frames
    True
    """

    recipe: str
    ir: IR
    estimate: RoomEstimate | None = None


def match(
    reference: Audio | PathLike,
    *,
    recipe: RecipeSource = "lorenz",
    speech: bool = False,
    dry: Audio | PathLike | None = None,
    channel: int | None = None,
    start_seconds: float | None = None,
    duration_seconds: float | None = None,
    trust: bool = False,
) -> Match:
    """Write a recipe that sounds like a given reverb, or like the room around some speech.

    From an IR it copies the direct sound and the strongest reflections as numbers, how the density
    builds, the energy in each octave over time, the width by octave and the tone. A noisy
    reference, a clap or a balloon is restored first.

    From speech it estimates the decay, the clarity and the direct sound, and copies the width. That
    recipe has `mix = 1`. A take that leaves the estimate in doubt gives a warning.

    Args:
        reference: An `IR`, speech as `Audio`, or the path of either. Speech is recognised, and its
            file is streamed, so it may be of any length.
        recipe: What to build on: anything that `render` takes. A recipe keeps its rate, layout
            and ranges; a generator's name takes the reference's rate and layout.
        speech: Take it as speech, even if it sounds like something else.
        dry: A line with no room, or a folder of them, by the same speaker. The recipe gives that
            voice the speech's tone.
        channel: The speech's, from 1. By default both of a stereo pair, or the likeliest boom.
        start_seconds: Where the part of the speech that is to be used starts.
        duration_seconds: How long that part is. By default it runs to the end.
        trust: Whether a recipe may load a plugin from outside the system's plugin folders.

    Returns:
        A `Match`.

    Raises:
        IrforgeError: The reference has no decay to match, as an EQ or a gate has not. Or it is
            music, noise, or under 2 s of speech.

    >>> "duffing" in match(read_ir("plate.wav"), recipe="duffing").recipe
    True
    >>> "mix = 1" in match("production.wav", dry="adr.wav").recipe
    True
    """
    start = find_recipe(recipe)
    take = hear_if_speech(reference, Part(channel, start_seconds, duration_seconds), insists=speech)
    voice = dry_spectrum(dry, take)
    if take:
        document, ir = match_speech(take, voice, start, trust=trust)
    else:
        goal = reference if isinstance(reference, Audio) else read_ir(reference, trust=trust)
        document, ir = match_recipe(checked_ir(goal), start, trust=trust)
    return Match(document.moved_to(Path.cwd()).to_toml(), ir, take.estimate if take else None)
