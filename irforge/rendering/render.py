"""Generator, chain, finish."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import irforge
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.document import playback_part
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import find_name
from irforge.core.systems import NoReverbError
from irforge.dsp.sources import SOURCES
from irforge.files.paths import is_file, user_path
from irforge.recipe.loading import RecipeSource, RecipeText, find_recipe
from irforge.recipe.model import Recipe
from irforge.recipe.registry import generator_type
from irforge.recipe.validation import in_real_time
from irforge.rendering.cache import STAGES, Rendered
from irforge.rendering.cuts import warn_of_undone_cut
from irforge.rendering.hashing import hash_of, recipe_hash, stage_hashes
from irforge.rendering.idle import idle_settings
from irforge.rendering.offers import add_offer
from irforge.rendering.resources import RecipeResources
from irforge.rendering.stages import foresee_length, run_stage


def render(
    recipe: RecipeSource,
    *,
    overrides: Mapping[str, Any] | None = None,
    sample_rate: int | None = None,
    trust: bool = False,
) -> IR:
    """Render a recipe: its generator, chain, controls and finish.

    Up to 256 MB of rendered stages are kept, so after a change only the stages from there on run.

    Args:
        recipe: A recipe file, a WAV that irforge rendered, any other IR file, the name of a factory
            recipe or of a generator, a recipe's tables as a dict, or a `RecipeDocument`. Paths in
            a dict start from the current folder.
        overrides: Settings to change, such as a control (`"decay"`), `"seed"`, `"generator.rho"`,
            or `"chain.STEP.key"`, where STEP is an id, a type or a number from 1.
        sample_rate: A rate in hertz to convert the finished IR to. The sound stays the same.
        trust: Whether the recipe may load a plugin from outside the system's plugin folders.

    Returns:
        The IR, at unity loudness unless the recipe's `output` says otherwise. Its `recipe` has
        every default filled in.

    Raises:
        IrforgeError: The recipe is not valid, a file that it names cannot be read, or the result
            would be silent or over 120 s long. For a chaotic system that gives no reverb, the
            message ends with the nearest values that do.

    >>> hall = render("liquid-hall", overrides={"decay": 4, "predelay": "30 ms"})
    >>> round(analyze(hall).broadband.t30_seconds)
    4
    >>> render({"channels": "mono", "generator": {"type": "lorenz"}}).layout
    'mono'
    """
    found = find_recipe(recipe)
    checked = found.checked_recipe(overrides, found.own_keys())
    return render_recipe(checked, sample_rate=sample_rate, trust=trust)


def source_override(text: RecipeText, source: str) -> dict[str, str]:
    """What `--from` sets in this recipe."""
    kind = str(text.tables()["generator"].get("type", "sample"))
    generator = generator_type(kind)
    if not generator.file_settings():
        raise IrforgeError(
            f"--from needs a sample or file recipe, and {text.name} is {kind}. "
            "Leave the recipe out, or pick a sample one from `irforge recipes`."
        )
    if (
        "source" in generator.settings()
        and not is_file(user_path(source))
        and find_name(source, SOURCES)
    ):
        return {"generator.source": source}
    return {f"generator.{generator.file_settings()[0]}": source}


def resources_for(
    folder: Path, *, trust: bool, allowed: Callable[[Path], bool] = lambda _: True
) -> RecipeResources:
    return RecipeResources(folder, _render_within, trust, allowed)


def result_hash(recipe: Recipe, folder: Path, *settings: object, trust: bool) -> str:
    """Of all that its file in `folder` depends on, given the `settings` that it is written with."""
    sound = recipe_hash(recipe, resources_for(recipe.folder, trust=trust))
    return hash_of(irforge.__version__, *settings, sound, recipe.document().moved_to(folder).tables)


def render_recipe(
    recipe: Recipe,
    *,
    sample_rate: int | None = None,
    trust: bool = False,
    allowed: Callable[[Path], bool] = lambda _: True,
    offers: bool = True,
    cached_after: int | None = None,
) -> IR:
    """With `cached_after`, only the IR after so many stages is kept for later renders."""
    if sample_rate is not None:
        sample_rate = limits.check_rate(sample_rate)
    resources = resources_for(recipe.folder, trust=trust, allowed=allowed)
    return render_or_sketch(
        recipe, resources, sample_rate, may_sketch=False, offers=offers, cached_after=cached_after
    )[0]


def render_or_sketch(
    recipe: Recipe,
    resources: RecipeResources,
    sample_rate: int | None = None,
    *,
    may_sketch: bool,
    offers: bool,
    cached_after: int | None = None,
) -> tuple[IR, bool]:
    """Also returns whether the IR is rough, which it is once any stage has been sketched.

    With `offers`, a system that gives no reverb is searched for values that do, which takes time.
    """
    with notices.noting_warnings() as said:
        try:
            done = _through_stages(
                recipe, resources, may_sketch=may_sketch, cached_after=cached_after
            )
        except NoReverbError as error:
            if offers:
                add_offer(error, recipe, resources)
            raise
        ir = _finish(recipe, done, sample_rate)

    def run(other: Recipe, count: int) -> IR:
        return _through_stages(other, resources, count).ir

    for warning in () if done.is_rough else idle_settings(recipe, run, said):
        notices.warn(warning)
    return ir, done.is_rough


def _render_within(recipe: Recipe, resources: RecipeResources) -> IR:
    return _finish(recipe, _through_stages(recipe, resources))


def _finish(recipe: Recipe, done: Rendered, sample_rate: int | None = None) -> IR:
    warn_of_undone_cut(done)
    length = in_real_time(recipe.controls, recipe.header.tempo_bpm).length_seconds
    # A sketch is only played, and the player sets its level.
    output = recipe.output.model_copy(update={"normalize": "none"} if done.is_rough else {})
    finished = output.apply(done.ir, sample_rate or done.ir.sample_rate, length)
    document = _filled_in(recipe, done).document()
    played = playback_part(document.tables, document.folder)
    return replace(finished, recipe=document, stored_playback=played)


def _through_stages(
    recipe: Recipe,
    resources: RecipeResources,
    count: int | None = None,
    *,
    may_sketch: bool = False,
    cached_after: int | None = None,
) -> Rendered:
    stages, header = recipe.stages()[:count], recipe.header
    # What a trusted plugin made must not reach a caller that does not trust it.
    keys = [
        (each, resources.trust, stage.completes is None)
        for each, stage in zip(stage_hashes(recipe, resources), stages, strict=False)
    ]
    done = next(filter(None, map(STAGES.get, reversed(keys))), None)
    for warning in done.warnings if done else ():
        notices.warn(warning)
    todo = range(len(done.settled) if done else 0, len(stages))
    with notices.progress(f"Rendering {recipe.name}", len(todo)) as advance, blame(recipe.name):
        for index in todo:
            if done:
                foresee_length(stages[index:], done.ir.seconds, done.ir.sample_rate, done.ir.layout)
            elif header.sample_rate and header.channels:
                foresee_length(stages[1:], 0, header.sample_rate, header.channels)
            done = run_stage(stages[index], done, header, resources, may_sketch=may_sketch)
            if not done.is_rough and cached_after in (None, index + 1):
                done = STAGES.put(keys[index], done)
            advance(1)
    assert done
    return done


def _filled_in(recipe: Recipe, done: Rendered) -> Recipe:
    """With the values that were worked out while rendering."""
    settled = iter(done.settled)
    shape = {"sample_rate": done.ir.sample_rate, "channels": done.ir.layout}
    return replace(
        recipe,
        header=recipe.header.model_copy(update=shape),
        generator=recipe.generator.model_copy(update=next(settled)),
        chain=tuple(
            step if step.bypass else step.model_copy(update=next(settled)) for step in recipe.chain
        ),
    )
