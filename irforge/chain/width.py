"""Bringing an IR to a given width, with its tone as it was."""

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import energy
from irforge.dsp.spatial.routing import heard_width, mid_and_side, width_of
from irforge.dsp.spectral.tone import tone_db, with_tone

MONO_WIDTH = 1e-3  # A side that is 60 dB under the mid is rounding or noise.

MOST_WIDENING = 16.0
_ROUNDS = 5
_CLOSE_ENOUGH = 0.02


def set_width(ir: IR, width: float, *, most_miss: float) -> IR:
    """The side is scaled once. Only if that misses by `most_miss`, as a share, is it corrected."""
    own = width_of(ir)
    if width > MOST_WIDENING * own and heard_width(ir) < MONO_WIDTH:
        why = "it is mono" if ir.layout == "mono" else "its left and right are the same"
        notices.warn(
            f"The control width does nothing to this IR: {why}. "
            "A reverb or reflections step in stereo adds width."
        )
        return ir
    check_polarity(ir)
    (mid, side), tone = mid_and_side(ir), tone_db(ir)
    amount = min(width / own, MOST_WIDENING) if own else 0.0
    for allowed in (most_miss, *[_CLOSE_ENOUGH] * _ROUNDS):
        # Bass is narrower than treble in most IRs, so a change of width alone would tilt the tone.
        result = with_tone(ir.with_samples(mid + amount * side), tone)
        reached = heard_width(result) if width else 0
        if abs(reached - width) <= allowed * width or not reached:
            break
        corrected = min(amount * width / reached, MOST_WIDENING)
        if corrected == amount:  # It is as wide as it may be made.
            break
        amount = corrected
    return result


def check_polarity(ir: IR) -> None:
    """Refuse an IR whose sides cancel, so that it has no mid to be narrowed to."""
    mid, side = mid_and_side(ir)
    if energy(mid) < MONO_WIDTH**2 * energy(side):
        raise IrforgeError(
            "Its left and right have opposite polarity, so they cancel in the middle and it has "
            "no width to set. Invert one channel in an editor first."
        )
