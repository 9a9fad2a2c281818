"""Following where a tail is cut, by a step or by the limit, so that the user is told."""

from dataclasses import replace

from irforge.chain.controls import Controls
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.parts import Step
from irforge.core.quantities import duration
from irforge.decay.character import Judge
from irforge.dsp.levels import envelope_db
from irforge.dsp.temporal.extent import audible_frames, onset_frame
from irforge.recipe.model import Stage
from irforge.rendering.cache import Cut, Rendered

_HEARD_DB, _GONE_DB = -60.0, -85.0
_GROWN = 1.1  # Times the length at which it was cut, so that a fade's own ring does not count.


def warn_of_undone_cut(done: Rendered) -> None:
    """For the end of a chain, since a later cut would have made up for it."""
    if done.cut and done.cut.is_undone:
        notices.warn(
            f"The {done.cut.place} ends the tail after {duration(done.cut.seconds)}, and setting "
            "the decay or the size then grows it back. To end it there, use the control length."
        )


def follow_cut(stage: Stage, before: Rendered, ir: IR) -> Cut | None:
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


def warn_if_at_the_limit(before: IR, ir: IR) -> None:
    if before.seconds < limits.IR_SECONDS <= ir.seconds:
        level_db = envelope_db(ir.samples, 50)[-2]  # The last stretch is faded.
        if level_db > _HEARD_DB:
            notices.warn(
                f"The tail is cut at {limits.IR_SECONDS} s, the limit for an IR, where it is only "
                f"{-level_db:.0f} dB down. Shorten the decay, or lower its ratios."
            )
