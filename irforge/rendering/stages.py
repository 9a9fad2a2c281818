"""Running one generator or step, and checking what comes out of it."""

from collections.abc import Sequence
from dataclasses import replace

from irforge.chain.controls import Controls
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.errors import EquipmentError, IrforgeError, blame
from irforge.core.layouts import ROUTINGS, Layout
from irforge.core.options import option
from irforge.core.parts import Context, Generator, Resources, Step
from irforge.core.quantities import duration
from irforge.decay.character import Judge
from irforge.dsp.levels import envelope_db, peak
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.temporal.extent import audible_frames, onset_frame
from irforge.dsp.temporal.resampling import at_rate
from irforge.recipe.model import Header, Stage
from irforge.rendering.cache import Cut, Rendered
from irforge.rendering.readings import warn_of_misses
from irforge.runtime import sketching

_USUAL_RATE = 48_000
_USUAL_LAYOUT: Layout = "stereo"
_USABLE_PEAKS = (1e-12, 1e12)
_HEARD_DB, _GONE_DB = -60.0, -85.0
_GROWN = 1.1  # Times the length at which it was cut, so that a fade's own ring does not count.


def run_stage(
    stage: Stage, before: Rendered | None, header: Header, resources: Resources
) -> Rendered:
    """`before` is what the stages ahead of it made. A generator has none."""
    routing = before.ir.routing if before else ROUTINGS[header.channels or _USUAL_LAYOUT]
    with (
        blame(stage.place, key=stage.key),
        limits.in_channels(routing.channels),
        notices.noting_warnings() as warnings,
    ):
        if isinstance(stage.part, Generator):
            # A generator knows nothing of surround: its stereo is spread all around afterwards.
            layout = _USUAL_LAYOUT if routing.is_immersive else routing.layout
            context = Context(header.sample_rate or _USUAL_RATE, layout, header.seed, resources)
            ir = _conform(_check_usable(_generate(stage.part, context)), stage.part, header)
            return Rendered(ir, (context.settled,), tuple(warnings))
        assert before
        context = Context(before.ir.sample_rate, before.ir.layout, header.seed, resources)
        ir = _check_usable(stage.part.apply(before.ir, context))
        _warn_if_at_the_limit(before.ir, ir)
        cut = _follow_cut(stage, before, ir)
        if stage.completes and not sketching.is_rough():
            warn_of_misses(stage.completes, ir, (*before.warnings, *warnings))
        return Rendered(ir, (*before.settled, context.settled), (*before.warnings, *warnings), cut)


def foresee_length(stages: Sequence[Stage], seconds: float, sample_rate: int, layout: str) -> None:
    """Refuse at once what one of these steps would refuse only after those ahead of it had run."""
    for stage in stages:
        assert not isinstance(stage.part, Generator)
        with blame(stage.place, key=stage.key), limits.in_channels(ROUTINGS[layout].channels):
            seconds = stage.part.least_seconds(seconds, sample_rate)


def warn_of_undone_cut(done: Rendered) -> None:
    """For the end of a chain, since a later cut would have made up for it."""
    if done.cut and done.cut.is_undone:
        notices.warn(
            f"The {done.cut.place} ends the tail after {duration(done.cut.seconds)}, and setting "
            "the decay or the size then grows it back. To end it there, use the control length."
        )


def _follow_cut(stage: Stage, before: Rendered, ir: IR) -> Cut | None:
    """Note a stage that cuts the tail while it can be heard, or that grows such a cut back."""
    part, cut = stage.part, before.cut
    if isinstance(part, Controls) and part.length_seconds:
        return Cut(stage.place, _seconds_until(ir, _GONE_DB))
    if isinstance(part, Step) and part.may_cut_tail:
        end = _seconds_until(ir, _GONE_DB)
        return Cut(stage.place, end) if end < _seconds_until(before.ir, _HEARD_DB) else cut
    if cut and part.regrows and _seconds_until(ir, _HEARD_DB) > _GROWN * cut.seconds:
        return None if Judge(before.ir).why_no_decay else replace(cut, is_undone=True)
    return cut


def _seconds_until(ir: IR, level_db: float) -> float:
    return (audible_frames(ir.samples, level_db) - onset_frame(ir.samples)) / ir.sample_rate


def _warn_if_at_the_limit(before: IR, ir: IR) -> None:
    if before.seconds < limits.IR_SECONDS <= ir.seconds:
        level_db = envelope_db(ir.samples, 50)[-2]  # The last stretch is faded.
        if level_db > _HEARD_DB:
            notices.warn(
                f"The tail is cut at {limits.IR_SECONDS} s, the limit for an IR, where it is only "
                f"{-level_db:.0f} dB down. Shorten the decay, or lower its ratios."
            )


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
