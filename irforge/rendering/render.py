"""Generator, chain, finish."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from irforge.core import limits, notices
from irforge.core.audio import IR, PathLike
from irforge.core.document import Table
from irforge.core.errors import EquipmentError, IrforgeError, blame
from irforge.core.layouts import Layout
from irforge.core.names import find_name
from irforge.core.parts import Context, Generator, Step
from irforge.dsp.extent import audible_frames
from irforge.dsp.levels import peak
from irforge.dsp.resampling import at_rate
from irforge.dsp.routing import to_layout
from irforge.dsp.sources import SOURCES
from irforge.files.paths import is_file, user_path
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.recipe.model import Recipe, step_name, step_place
from irforge.recipe.registry import generator_type
from irforge.recipe.tempo import in_real_time
from irforge.rendering.resources import RecipeResources

_USUAL_RATE = 48_000
_USUAL_LAYOUT: Layout = "stereo"
_USABLE_PEAKS = (1e-12, 1e12)


def render(
    recipe: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    sample_rate: int | None = None,
    trust: bool = False,
) -> IR:
    """The IR of a recipe file, a rendered WAV, a factory recipe or a generator's defaults.

    `overrides` takes the dotted keys of `--set`. `sample_rate` converts the finished IR. `trust`
    lets the recipe load a plugin from outside the system's plugin folders.

    >>> hall = render("liquid-hall", overrides={"generator.decay_seconds": 4})
    """
    return render_recipe(
        find_recipe(recipe).recipe(overrides), sample_rate=sample_rate, trust=trust
    )


def source_override(text: RecipeText, source: str) -> dict[str, str]:
    """What `--from` sets in this recipe."""
    kind = str(text.tables()["generator"].get("type", "sample"))
    settings = generator_type(kind).settings()
    if "path" not in settings:
        raise IrforgeError(
            f"--from needs a sample or file recipe, and {text.name} is {kind}. "
            "Leave the recipe out, or pick a sample one from `irforge recipes`."
        )
    if "source" in settings and not is_file(user_path(source)) and find_name(source, SOURCES):
        return {"generator.source": source}
    return {"generator.path": source}


@dataclass
class Memo:
    """The last generator's work, for a caller that goes on changing only the chain."""

    made: tuple[str, IR, Table, list[str]] | None = None


def render_recipe(
    recipe: Recipe,
    *,
    sample_rate: int | None = None,
    trust: bool = False,
    memo: Memo | None = None,
    allowed: Callable[[Path], bool] = lambda _: True,
) -> IR:
    if sample_rate is not None:
        sample_rate = limits.check_rate(sample_rate)
    resources = RecipeResources(recipe.folder, render_within, trust, allowed)
    resources.check_nesting(recipe)
    return render_within(recipe, resources, sample_rate, memo)


def render_within(
    recipe: Recipe,
    resources: RecipeResources,
    sample_rate: int | None = None,
    memo: Memo | None = None,
) -> IR:
    header = recipe.header
    chain: list[Step] = []
    with notices.progress(f"Rendering {recipe.name}", 1 + len(recipe.chain)) as advance:
        ir, settled = _generated(recipe, resources, memo or Memo())
        advance(1)
        for number, step in enumerate(recipe.chain, 1):
            context = Context(ir.sample_rate, ir.layout, header.seed, resources)
            if not step.bypass:
                place = f"{recipe.name}: {step_place(number, step_name(step))}"
                with blame(place, key=f"chain.{number}"):
                    ir = _usable(in_real_time(step, header.tempo_bpm).apply(ir, context))
            chain.append(step.model_copy(update=context.settled))
            advance(1)
    generator = recipe.generator.model_copy(update=settled)
    header = header.model_copy(update={"sample_rate": ir.sample_rate, "channels": ir.layout})
    filled = replace(recipe, header=header, generator=generator, chain=tuple(chain))
    finished = recipe.output.apply(ir, sample_rate or ir.sample_rate)
    return replace(finished, recipe=filled.document())


def _generated(recipe: Recipe, resources: RecipeResources, memo: Memo) -> tuple[IR, Table]:
    """The IR as it enters the chain, and what the generator settled on."""
    header = recipe.header
    generator = in_real_time(recipe.generator, header.tempo_bpm)
    key = repr((generator, header.sample_rate, header.channels, header.seed))
    made = memo.made
    if made is None or made[0] != key or getattr(generator, "path", None):
        rate, layout = header.sample_rate or _USUAL_RATE, header.channels or _USUAL_LAYOUT
        context = Context(rate, layout, header.seed, resources)
        place = f"{recipe.name}: [generator] ({recipe.generator_name})"
        with blame(place, key="generator"), notices.holding_warnings() as warnings:
            ir = _conformed(_usable(_run(generator, context)), recipe)
        memo.made = made = (key, ir, context.settled, warnings)
    _, ir, settled, warnings = made
    for warning in warnings:
        notices.warn(warning)
    return ir, settled


def _run(generator: Generator, context: Context) -> IR:
    try:
        ir = generator.generate(context)
    except (IrforgeError, MemoryError):
        raise
    except Exception as error:
        if (module := type(generator).__module__).startswith("irforge."):
            raise
        raise EquipmentError(
            f"It failed ({type(error).__name__}: {error}). The fault is in {module}; "
            "--debug shows where."
        ) from error
    if not isinstance(ir, IR):
        raise IrforgeError(f"Its generate method returned {type(ir).__name__}, not an irforge.IR.")
    return ir


def _conformed(ir: IR, recipe: Recipe) -> IR:
    """At the rate, layout and level at which it enters the chain."""
    as_it_is = recipe.generator.keeps_gain
    rate, layout = (ir.sample_rate, ir.layout) if as_it_is else (_USUAL_RATE, _USUAL_LAYOUT)
    ir = at_rate(ir, recipe.header.sample_rate or rate)
    limits.check_rate(ir.sample_rate)
    ir = _usable(to_layout(ir.with_samples(ir.samples), recipe.header.channels or layout))
    return ir if as_it_is else ir.with_samples(ir.samples / peak(ir.samples))


def _usable(ir: IR) -> IR:
    level = peak(ir.samples)
    if level < _USABLE_PEAKS[0]:
        raise IrforgeError("It leaves nothing but silence. Use milder settings.")
    if level > _USABLE_PEAKS[1]:
        raise IrforgeError("It takes the level past +240 dBFS. Use less gain.")
    longest = limits.IR_SECONDS * ir.sample_rate
    if ir.frames <= longest:
        return ir
    limits.check_ir_length(audible_frames(ir.samples, -60), ir.sample_rate, "Shorten it first.")
    return ir.with_samples(ir.samples[:, :longest])
