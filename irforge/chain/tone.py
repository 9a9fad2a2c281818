"""Steps that shape an IR's tone."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from irforge.core.audio import IR, Samples
from irforge.core.declaration import Quality, setting
from irforge.core.errors import IrforgeError
from irforge.core.fields import Hertz, in_unit
from irforge.core.parts import Context, Step
from irforge.dsp.spectral.curves import over_log_frequency
from irforge.dsp.spectral.fourier import fast_length, minimum_phase_kernel, power_spectrum
from irforge.dsp.spectral.tone import equalise, flattening_db, tone_grid
from irforge.dsp.temporal.extent import without_added_silence

_Gain = Annotated[float, Field(ge=-100, le=60), in_unit("dB")]


class Tone(Step):
    """Evens out the tone, tilts it, or draws it, with no pre-ringing."""

    qualities: ClassVar = {"*": "tone"}

    flatten: float = setting(0.0, within=(0, 1), help="How far the tone is evened out first")
    tilt_db_per_octave: float = setting(
        0.0, within=(-12, 12), help="Around 1 kHz: -3 turns white to pink"
    )
    curve: Annotated[tuple[tuple[Hertz, _Gain], ...], Field(max_length=1000)] = setting(
        (), help="[Hz, dB] pairs, joined over log frequency; the first and last levels hold"
    )

    @property
    def overrules(self) -> tuple[Quality, ...]:
        return ("tone",) if self.flatten > 0.9 else ()

    def apply(self, ir: IR, context: Context) -> IR:
        grid = tone_grid(ir.sample_rate)
        hz = np.union1d([20.0, *grid, ir.sample_rate / 2], [each for each, _ in self.curve])
        gains = self.gains_at(hz)
        if self.flatten:
            levelling = dict(zip(grid, flattening_db(ir), strict=True))
            gains += self.flatten * over_log_frequency(levelling, hz)
        samples = equalise(ir.samples, ir.sample_rate, hz, gains)
        return ir.with_samples(without_added_silence(samples, ir.frames))

    def gains_at(self, hz: Samples) -> Samples:
        """Of the curve and the tilt, in dB."""
        curve = over_log_frequency(dict(self.curve) or {1e3: 0}, hz)
        return curve + self.tilt_db_per_octave * np.log2(hz / 1000)


class MinimumPhase(Step):
    """Keeps each channel's tone and packs it into the shortest time: a cabinet with no latency."""

    @property
    def overrules(self) -> tuple[Quality, ...]:
        return ("predelay",)

    def apply(self, ir: IR, context: Context) -> IR:
        if ir.routing.order:
            raise IrforgeError(
                "In ambisonics a direction is the phase between channels, which this step would "
                "discard. Use it in a stereo recipe, and give that to the file generator."
            )
        # The cepstrum wraps round, and needs the more room the deeper the notches are.
        size = 2 * fast_length(min(max(8 * ir.frames, 1 << 16), max(1 << 22, ir.frames)))
        samples = np.zeros_like(ir.samples)
        for channel, row in zip(ir.samples, samples, strict=True):
            if channel.any():
                magnitude = np.sqrt(power_spectrum(channel[None], size))
                floored = np.maximum(magnitude, 1e-6 * magnitude.max())
                row[:] = minimum_phase_kernel(floored)[: ir.frames]
        return ir.with_samples(samples)
