"""Settings that do nothing, because something after them decides the same thing outright."""

from collections.abc import Iterator

from irforge.chain.decay import Decay
from irforge.core.declaration import Quality
from irforge.core.fields import highest
from irforge.recipe.model import Recipe, Stage

_CONTROLS: dict[Quality, str] = {
    "decay": "the control decay_seconds",
    "predelay": "the control predelay_ms",
    "tone": "the controls low_cut_hz and high_cut_hz, or a filter further down",
    "width": "the control width",
}
# A generator is meant to last about as long as the decay step after it asks for.
_MEANT = (0.6, 1.6)


def overruled_settings(recipe: Recipe) -> Iterator[str]:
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
