"""Naming what the user has set to no effect.

The recipe is rendered without it, as far as the first stage that comes out differently, and most
of that is cached. A setting that a later one overrules does change the samples, though not the
sound, so the parts declare those.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from irforge.chain.controls import Controls
from irforge.chain.decay import Decay
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.declaration import Quality
from irforge.core.errors import IrforgeError
from irforge.core.fields import highest
from irforge.dsp.levels import energy
from irforge.dsp.temporal.cutting import stack_channels
from irforge.recipe.model import Recipe, Stage
from irforge.rendering.readings import MEASURED

RunStages = Callable[[Recipe, int], IR]  # What so many of a recipe's first stages make.

_NOTHING = 1e-13  # As a share of the energy: a little over what a pass through float32 leaves.
# These say what to read or what to write, which then holds whether or not it is a change.
_NOT_SOUND = {
    *("description", "tags", "format", "sample_rate", "channels"),
    *("id", "bypass", "path", "layout", "sha256", "source"),
    *("bare_echoes", "centre_echoes"),
}
_HINTS = {
    "seed": "nothing in this recipe is random",
    "tempo_bpm": 'no time in this recipe is in beats, as "1/8" would be',
}
_CONTROLS: dict[Quality, str] = {
    "decay": "the control decay_seconds",
    "predelay": "the control predelay_ms",
    "tone": "the controls low_cut_hz and high_cut_hz, or a filter further down",
    "width": "the control width",
}
# A generator is meant to last about as long as the decay step after it asks for.
_MEANT = (0.6, 1.6)


def idle_settings(recipe: Recipe, run: RunStages, said: Sequence[str]) -> Iterator[str]:
    """A warning for each, unless one of those that were `said` has named it already."""
    overruled = list(_overruled_settings(recipe))
    yield from overruled
    idle_steps: list[str] = []
    for key, without in recipe.without.items():
        name = key.rpartition(".")[2]
        is_named = not name.isdecimal() and any(f"{name} " in each for each in (*said, *overruled))
        is_played = key.startswith("playback.") or key in recipe.playback.header_keys
        if name in _NOT_SOUND or is_played or is_named or key.startswith(tuple(idle_steps)):
            continue
        try:
            with notices.holding_warnings():
                is_idle = _is_idle(recipe, key, without, run)
        except IrforgeError:  # It cannot do without it.
            continue
        if is_idle and name.isdecimal():
            idle_steps.append(f"{key}.")
            place = next(stage.place for stage in recipe.stages() if stage.key == key)
            yield f"The {place} changes nothing in this IR."
        elif is_idle:
            yield f"{key} changes nothing: {_HINTS.get(key, 'the IR is the same without it')}."


def _is_idle(recipe: Recipe, key: str, without: Callable[[], Recipe], run: RunStages) -> bool:
    section, _, name = key.partition(".")
    if section in ("seed", "generator") and recipe.generator.is_sure_to_heed(name or section):
        return False
    if section != "controls":
        other = without()
        return other.document().tables != recipe.document().tables and _is_same(recipe, other, run)
    if name in MEASURED or name.endswith("_beats") or name == "size":
        return False
    # Alone, since to set the decay a second time would double the wait.
    value = getattr(recipe.controls, name)
    alone, none = (replace(recipe, controls=Controls(**each)) for each in ({name: value}, {}))
    return bool(value) and _is_same(alone, none, run)


def _is_same(recipe: Recipe, other: Recipe, run: RunStages) -> bool:
    pair = recipe, other
    ours, theirs = ([stage.part for stage in each.stages()] for each in pair)
    shared = 0  # The last stages, which the two have in common.
    while shared < min(len(ours), len(theirs)) - 1 and ours[-1 - shared] == theirs[-1 - shared]:
        shared += 1
    for left in range(shared, -1, -1):
        made = run(recipe, len(ours) - left), run(other, len(theirs) - left)
        if not _nulls(*made, at_any_gain=recipe.output.normalize != "none"):
            return False
    if recipe.output == other.output and np.array_equal(made[0].samples, made[1].samples):
        return True
    first, second = (
        each.output.apply(ir, ir.sample_rate) for each, ir in zip(pair, made, strict=True)
    )
    return first.frames == second.frames and _nulls(first, second, at_any_gain=False)


def _nulls(first: IR, second: IR, *, at_any_gain: bool) -> bool:
    if (first.sample_rate, first.layout) != (second.sample_rate, second.layout):
        return False
    if np.array_equal(first.samples, second.samples):
        return True
    one, other = np.split(stack_channels([first.samples, second.samples]), 2)
    gain = (energy(one) / energy(other)) ** 0.5 if at_any_gain else 1
    return energy(one - gain * other) < _NOTHING * energy(one)


def _overruled_settings(recipe: Recipe) -> Iterator[str]:
    """A warning for each one that the caller has set, or whose value shows that it was meant."""
    stages = recipe.stages()
    for index, stage in enumerate(stages):
        for name in (name for name in stage.part.settings() if name not in ("id", "bypass")):
            quality = stage.part.qualities.get(name, stage.part.qualities.get("*"))
            later = [each for each in stages[index + 1 :] if quality in each.part.overrules]
            if not (quality and later):
                continue
            if f"{stage.key}.{name}" in recipe.changed or _is_far_from(stage, name, later[-1]):
                yield (
                    f"{stage.key}.{name} has little or no effect, because {later[-1].place} "
                    f"then sets the {quality}. Use {_CONTROLS[quality]}."
                )


def _is_far_from(stage: Stage, name: str, later: Stage) -> bool:
    if name != "decay_seconds" or name not in stage.part.model_fields_set:
        return False
    own = getattr(stage.part, name)
    if own is None or not isinstance(later.part, Decay):
        return False
    if later.part.id == "drawn-decay":  # In the studio, with no thought of the generator.
        return False
    return not _MEANT[0] < highest(own) / highest(later.part.t60_seconds or 1) < _MEANT[1]
