"""What is heard: the IR at unity loudness, at the audio's rate, mixed with the dry sound."""

import numpy as np

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.decay.character import is_eq
from irforge.dsp.levels import gain_to_db
from irforge.dsp.spectral.filters import block_dc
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
        ir = _without_offset(ir)
        loudness = loudness_gain(ir)
    return Convolver(ir, usual_mix(ir) if mix is None else mix, 1 / (loudness or 1), downmix)


def usual_mix(ir: IR) -> float:
    """All wet for a cabinet or an EQ, which the dry sound would only comb-filter."""
    return 1.0 if is_eq(ir) else _REVERB_MIX


def _without_offset(ir: IR) -> IR:
    # Subtracted first, because a filter alone would leave a thump where the offset starts.
    offset = np.median(ir.samples[:, ir.frames // 2 :], axis=1, keepdims=True)
    return ir.with_samples(block_dc(ir.samples - offset, ir.sample_rate)[:, : ir.frames])
