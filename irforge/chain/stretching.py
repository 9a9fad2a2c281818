"""Changing length and pitch apart from each other, with pedalboard's Rubber Band."""

import numpy as np

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting
from irforge.core.notices import warn
from irforge.core.parts import Context, Step
from irforge.dsp.levels import matching_gains, peak
from irforge.dsp.spatial.routing import output_sets
from irforge.dsp.temporal.cutting import fix_length, pad
from irforge.dsp.temporal.extent import without_added_silence
from irforge.runtime.native import load_pedalboard
from irforge.runtime.threads import in_parallel

# The stretcher fades in and drops its last window, so it is given silence to do that to.
_MARGIN_SECONDS = 0.2


class TimeStretch(Step):
    """Makes the IR longer or shorter, and keeps its tone."""

    length_ratio: float = setting(2.0, within=(0.1, 16), log=True, help="2 is twice as long")

    def least_seconds(self, before: float, sample_rate: int) -> float:
        seconds = before * self.length_ratio
        limits.check_ir_length(round(seconds * sample_rate), sample_rate, "Lower length_ratio.")
        return seconds

    def apply(self, ir: IR, context: Context) -> IR:
        self.least_seconds(ir.seconds, ir.sample_rate)
        return _stretch(ir, self.length_ratio, 0)


class PitchShift(Step):
    """Moves the IR's resonances up or down, and keeps its length. Audio keeps its pitch: to
    transpose that, put this in playback, or use its shimmer."""

    on_audio = "Transposes the audio."

    semitones: float = setting(12.0, within=(-36, 36), help="How far")

    def apply(self, ir: IR, context: Context) -> IR:
        return _stretch(ir, 1, self.semitones)


def _stretch(ir: IR, ratio: float, semitones: float) -> IR:
    pedalboard = load_pedalboard()
    if (ratio, semitones) == (1, 0):
        return ir
    if ir.routing.order:
        warn(
            "Stretching takes the channels of ambisonics one by one, which blurs directions. "
            "The size and decay controls keep them."
        )
    margin = round(_MARGIN_SECONDS * ir.sample_rate)
    frames = max(1, round(ir.frames * ratio))

    def stretch(pair: Samples) -> Samples:
        stretched: Samples = pedalboard.time_stretch(
            pad(pair / peak(ir.samples), margin, 2 * margin).astype(np.float32),
            ir.sample_rate,
            stretch_factor=1 / ratio,
            pitch_shift_in_semitones=semitones,
            transient_mode="smooth",
            preserve_formants=False,
        )
        return stretched

    pairs = in_parallel(stretch, output_sets(ir))
    start = round(margin * ratio)
    samples = np.concatenate([fix_length(pair[:, start:], frames + margin) for pair in pairs])
    # A phase vocoder loses a few decibels of noise, and not the same few in each channel.
    return ir.with_samples(
        without_added_silence(samples * matching_gains(samples, ir.samples), frames)
    )
