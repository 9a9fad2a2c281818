"""The last things done to every rendered IR."""

from typing import Literal

from irforge.core import limits
from irforge.core.audio import IR
from irforge.core.declaration import Declaration, setting
from irforge.dsp.levels import CEILING, peak
from irforge.dsp.spectral.filters import block_dc
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.extent import audible_frames
from irforge.dsp.temporal.resampling import at_rate

_INAUDIBLE_DB = -75.0


class Finish(Declaration):
    """The [output] table: what makes an IR ready to load."""

    normalize: Literal["loudness", "peak", "none"] = setting(
        "loudness", help="loudness passes pink noise at unity, unless the peak would then clip"
    )
    block_dc: bool = setting(True, help="Take out what lies below hearing (a 12 Hz high-pass)")
    trim: bool = setting(True, help="Cut the tail, with a fade, once it is 75 dB down")

    def apply(self, ir: IR, sample_rate: int, length_seconds: float | None = None) -> IR:
        """An IR that a control has cut at `length_seconds` stays exactly that long."""
        samples, longest = ir.samples, limits.IR_SECONDS * ir.sample_rate
        is_cut = ir.frames == round((length_seconds or 0) * ir.sample_rate)
        if self.block_dc:
            samples = block_dc(samples, ir.sample_rate)
            samples = samples[:, : longest if self.trim else ir.frames]
        if self.trim:
            audible = audible_frames(samples, _INAUDIBLE_DB)
            # The fade starts past the last audible frame, which may be an echo at full level.
            ramp = min(max(audible // 20, ir.sample_rate // 50), ir.sample_rate // 5)
            frames = min(audible + ramp, longest)
            samples = fade(fix_length(samples, frames), fade_out=frames - audible)
        with limits.in_channels(ir.channels):
            frames = min(samples.shape[1], longest) * sample_rate // ir.sample_rate
            limits.check_ir_length(frames, sample_rate, "")
        ir = at_rate(ir.with_samples(samples), sample_rate)
        frames = round((length_seconds or 0) * sample_rate)
        if is_cut or 0 < frames < ir.frames:
            ir = ir.with_samples(fade(fix_length(ir.samples, frames), fade_out=frames // 100))
        return ir.with_samples(ir.samples * self.gain_for(ir))

    def gain_for(self, ir: IR) -> float:
        if self.normalize == "none":
            return 1.0
        least = peak(ir.samples) / CEILING
        if self.normalize == "loudness":
            least = max(least, loudness_gain(ir))
        return 1 / (least or 1)
