"""What is heard: the IR at unity loudness, at the audio's rate, mixed with the dry sound."""

import numpy as np

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.decay.character import Judge
from irforge.dsp.levels import gain_to_db
from irforge.dsp.spectral.filters import block_dc, without_offset
from irforge.dsp.spectral.loudness import loudness_gain

_REVERB_MIX = 0.3
# A noise tail's gain at 0 Hz is a matter of chance, but seldom this far above its loudness.
_MOST_DC_GAIN_DB = 18.0


def listening_convolver(ir: IR, mix: float | None = None, *, downmix: bool = False) -> Convolver:
    """The IR made safe and brought to unity loudness, by a gain that no audio has a say in."""
    if mix is not None and not 0 <= mix <= 1:
        raise IrforgeError(f"--mix is {mix:g}, and takes 0 (dry) to 1 (wet). Write 30% as 0.3.")
    loudness = loudness_gain(ir)
    if not loudness:
        raise IrforgeError("The IR passes nothing that can be heard. Choose another.")
    dc_db = gain_to_db(np.abs(ir.samples.sum(axis=1)).max() / loudness)
    if dc_db > _MOST_DC_GAIN_DB:
        notices.warn(f"The IR has a DC offset, a gain of {dc_db:.0f} dB at 0 Hz. It was removed.")
        centred = without_offset(ir.samples, ir.sample_rate)
        ir = ir.with_samples(block_dc(centred, ir.sample_rate)[:, : ir.frames])
        loudness = loudness_gain(ir)
    judge = Judge(ir)
    is_room = bool(ir.routing.order) and not judge.is_brief
    return Convolver(
        ir, usual_mix(judge) if mix is None else mix, 1 / (loudness or 1), downmix, is_room
    )


def usual_mix(judge: Judge) -> float:
    """All wet for a cabinet or an EQ, which the dry sound would only comb-filter."""
    return 1.0 if judge.is_eq else _REVERB_MIX


def choose_mix(ir: IR, given: float | None) -> float:
    """The mix for an audition, with a word if the IR is none, or if its kind leaves that open."""
    judge = Judge(ir)
    judge.warn_if_no_ir("The IR")
    if given is not None:
        return given
    if judge.is_eq and judge.doubt:
        notices.warn(
            f"The IR was taken for an EQ or a cabinet and is played all wet, but {judge.doubt}. "
            f"If so, add --mix {_REVERB_MIX}."
        )
    elif not judge.is_brief and judge.has_own_dry_sound:
        notices.warn(
            f"{judge.direct_share:.0%} of the IR is its own direct sound, and the mix of "
            f"{_REVERB_MIX} adds the dry sound to that. If it is a headphone virtualiser, or to "
            "hear the room as it was recorded, add --mix 1."
        )
    return usual_mix(judge)
