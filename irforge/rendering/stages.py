"""Running one generator or step, and checking what comes out of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from irforge.chain.controls import Controls
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.errors import EquipmentError, IrforgeError, blame
from irforge.core.layouts import ROUTINGS, Layout
from irforge.core.options import option
from irforge.core.parts import Context, Generator, Resources
from irforge.dsp.levels import peak
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.temporal.extent import audible_frames
from irforge.dsp.temporal.resampling import at_rate
from irforge.recipe.model import Header, Stage
from irforge.rendering.cache import Rendered
from irforge.rendering.cuts import follow_cut, warn_if_at_the_limit
from irforge.rendering.readings import warn_of_misses

_USUAL_RATE = 48_000
_USUAL_LAYOUT: Layout = "stereo"
_USABLE_PEAKS = (1e-12, 1e12)


def run_stage(
    stage: Stage,
    before: Rendered | None,
    header: Header,
    resources: Resources,
    *,
    may_sketch: bool = False,
) -> Rendered:
    """`before` is what the stages ahead of it made. A generator has none."""
    is_sketch = may_sketch and stage.part.has_sketch
    context_for = partial(Context, seed=header.seed, resources=resources, is_sketch=is_sketch)
    routing = before.ir.routing if before else ROUTINGS[header.channels or _USUAL_LAYOUT]
    with (
        blame(stage.place, key=stage.key),
        limits.in_channels(routing.channels),
        notices.noting_warnings() as warnings,
    ):
        if isinstance(stage.part, Generator):
            # A generator knows nothing of surround: its stereo is spread all around afterwards.
            layout = _USUAL_LAYOUT if routing.is_immersive else routing.layout
            context = context_for(header.sample_rate or _USUAL_RATE, layout)
            ir = _conform(_check_usable(_generate(stage.part, context)), stage.part, header)
            return Rendered(ir, (context.settled,), tuple(warnings), is_rough=is_sketch)
        assert before
        context = context_for(before.ir.sample_rate, before.ir.layout)
        if isinstance(stage.part, Controls):
            ir = _check_usable(stage.part.apply(before.ir, context, stage.sample))
        else:
            ir = _check_usable(stage.part.apply(before.ir, context))
        warn_if_at_the_limit(before.ir, ir)
        cut, is_rough = follow_cut(stage, before, ir), is_sketch or before.is_rough
        if stage.completes and not is_rough:
            cut_by = before.cut.place if before.cut and not before.cut.is_undone else None
            warn_of_misses(stage.completes, ir, (*before.warnings, *warnings), cut_by)
        settled = (*before.settled, context.settled)
        return Rendered(ir, settled, (*before.warnings, *warnings), cut, is_rough)


def foresee_length(stages: Sequence[Stage], seconds: float, sample_rate: int, layout: str) -> None:
    """Refuse at once what one of these steps would refuse only after those ahead of it had run."""
    for stage in stages:
        assert not isinstance(stage.part, Generator)
        with blame(stage.place, key=stage.key), limits.in_channels(ROUTINGS[layout].channels):
            seconds = stage.part.least_seconds(seconds, sample_rate)


def _conform(ir: IR, generator: Generator, header: Header) -> IR:
    """At the rate, layout and level at which it enters the chain."""
    as_it_is = generator.keeps_gain
    rate, layout = (ir.sample_rate, ir.layout) if as_it_is else (_USUAL_RATE, _USUAL_LAYOUT)
    ir = at_rate(ir.with_samples(ir.samples), header.sample_rate or rate)
    limits.check_rate(ir.sample_rate)
    ir = _check_usable(to_layout(ir, header.channels or layout, header.seed))
    return ir if as_it_is else replace(ir, samples=ir.samples / peak(ir.samples), generated=True)


def _generate(generator: Generator, context: Context) -> IR:
    try:
        ir = generator.generate(context)
    except (IrforgeError, MemoryError):
        raise
    except Exception as error:
        if generator.is_built_in():
            raise
        raise EquipmentError(
            f"It failed ({type(error).__name__}: {error}). "
            f"The fault is in {type(generator).__module__}; {option('--debug')} shows where."
        ) from error
    if not isinstance(ir, IR):
        raise IrforgeError(f"Its generate method returned {type(ir).__name__}, not an irforge.IR.")
    return ir


def _check_usable(ir: IR) -> IR:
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
