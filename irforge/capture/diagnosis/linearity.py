"""Whether an IR can stand in for the thing measured: other audio through both, nulled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from irforge.capture.diagnosis.verdict import NullEvidence, advice_for, verdict_on_nulls
from irforge.capture.stimulus.excitations import exponential_sweep
from irforge.core.audio import IR, Samples
from irforge.core.measurement import Measurement
from irforge.core.options import option
from irforge.dsp.levels import db_to_gain, energy, peak, power_to_db
from irforge.dsp.temporal.alignment import find_alignment, null_db, residual
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import fix_length, pad

_OFFSET_SECONDS = 0.371  # Not a multiple of any block size or usual LFO period.
# Loud and soft stretches, and a rest, to make compressors and gates move.
_STRETCHES_DB = (0, -18, -6, -200, -40)
_STRETCH_SECONDS = 0.25
_NOISE_MARGIN = 4  # A null holds the noise of two takes, and as much again is allowed for chance.


@dataclass(frozen=True)
class Tolerance:
    """What is asked of one kind of gear. The latency of `loose` gear differs from take to take."""

    linear_db: float
    quiet_db: float
    loose: bool = False


def probe(channels: int, sample_rate: int) -> Samples:
    """Noise that differs in each channel, then a gliding tone to trip a dynamic EQ."""
    frames = round(_STRETCH_SECONDS * sample_rate)
    gains = np.repeat([db_to_gain(db) for db in _STRETCHES_DB], frames)
    noise = np.random.RandomState(1).uniform(-1, 1, (channels, len(gains))) * gains
    glide = exponential_sweep(2 * frames, 60 / sample_rate, min(0.4, 12_000 / sample_rate))
    return np.concatenate([noise, np.tile(glide, (channels, 1))], axis=1)


class LinearityTest:
    """The same audio through the gear as it is, much quieter, and a little later."""

    def __init__(
        self,
        play: Callable[[Samples], Samples],
        audio: Samples,
        sample_rate: int,
        tolerance: Tolerance,
    ) -> None:
        self._audio, self._tolerance = audio, tolerance
        offset, quiet = round(_OFFSET_SECONDS * sample_rate), db_to_gain(tolerance.quiet_db)
        self._heard = play(audio)
        self._level_db = self._null(play(audio * quiet) / quiet)
        self._offset_db = self._null(play(pad(audio, offset))[:, offset:])

    @property
    def varies(self) -> bool:
        return self._offset_db > self._tolerance.linear_db

    def null_db(self, ir: IR) -> float:
        return self._null(convolve_whole(self._audio, ir))

    def judge(
        self, measurement: Measurement, ir: IR, noise_power: float, *, is_cut_short: bool = False
    ) -> Measurement:
        """`noise_power` is what each frame of the gear's output holds when nothing is played."""
        noise = _NOISE_MARGIN * noise_power * self._heard.size / (energy(self._heard) or 1)
        nulls = NullEvidence(
            null_db=self.null_db(ir),
            level_null_db=self._level_db,
            offset_null_db=self._offset_db,
            linear_db=self._tolerance.linear_db,
            noise_db=float(power_to_db(noise)),
            quiet_noise_db=float(power_to_db(noise)) - self._tolerance.quiet_db,
            is_cut_short=is_cut_short,
            is_trimmed=self._tolerance.loose,
        )
        verdict = verdict_on_nulls(nulls)
        advice = "The cut tail spoils the null." if verdict == "unchecked" else advice_for(verdict)
        if verdict == "unchecked" and not is_cut_short:
            advice = (
                "It is the same at any level and at any time, yet the IR does not null. "
                f"Try a longer sweep ({option('--seconds')}) and tail ({option('--tail')})."
            )
        if verdict == "noisy" and measurement.method == "impulse":
            advice = f"Noise limits an impulse. Try {option('--method sweep')}."
        if measurement.verdict == "unreliable" and verdict != "linear":  # Its take was spoilt.
            verdict, advice = measurement.verdict, measurement.advice
        return replace(
            measurement,
            verdict=verdict,
            advice=advice,
            null_db=nulls.null_db,
            level_null_db=nulls.level_null_db,
            offset_null_db=nulls.offset_null_db,
        )

    def _null(self, other: Samples) -> float:
        if not peak(self._heard):
            return 0.0
        if self._tolerance.loose:
            alignment = replace(find_alignment(self._heard, other), gain=1.0)
            return null_db(residual(self._heard, other, alignment), self._heard)
        return null_db(fix_length(other, self._heard.shape[1]) - self._heard, self._heard)
