"""Measuring an effect that can be run at will: a plugin, a board or a chain."""

from dataclasses import replace
from typing import Literal

import numpy as np

from irforge.capture.measuring import excitations
from irforge.capture.measuring.division import SpectralDivision, lags, periodic_response
from irforge.capture.measuring.harmonics import harmonic_levels
from irforge.capture.measuring.verdict import LinearityTest, Tolerance, probe
from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.errors import EquipmentError
from irforge.core.measurement import Measurement
from irforge.core.options import option
from irforge.core.parts import Effect, Take
from irforge.dsp.extent import audible_frames, frames_above
from irforge.dsp.fades import faded
from irforge.dsp.levels import energy, peak, pooled_power, power_to_db
from irforge.dsp.padding import fix_length, stacked

Method = Literal["impulse", "sweep", "mls"]

_TOLERANCE = Tolerance(linear_db=-70, quiet_db=-36)
_OVER_DB = -140.0
_NOTHING = 1e-12  # As a share of the energy.
_SILENT = 1e-7
_SWEEP_SECONDS = (5, 30)


class EffectMeter:
    """One effect, with its tail found and the null test's audio already through it."""

    def __init__(self, effect: Effect, sample_rate: int, level_db: float) -> None:
        self._effect, self._rate = effect, sample_rate
        self._level = excitations.level_gain(level_db)
        # A burst finds the tail where an impulse would not: it opens a gate.
        audio = self._level * probe(effect.channels, sample_rate)
        burst = audio[:, : sample_rate // 4]
        self._first = first = effect.take(burst)
        if peak(first.output) < max(_SILENT * self._level, 8 * first.noise_power**0.5):
            raise EquipmentError(
                "It put out only silence. "
                f"Check its mix, output gain, mute and licence, or raise {option('--level')}."
            )
        sounding = frames_above(first.output, 4 * first.noise_power, sample_rate // 50)
        length = min(audible_frames(first.output, _OVER_DB), sounding) - burst.shape[1]
        self._tail = min(max(length, 0) + sample_rate // 4, limits.IR_SECONDS * sample_rate)
        if not first.ended:
            notices.warn(
                f"Its tail was not over after {limits.IR_SECONDS} s, the limit, and was faded out. "
                "Lower its feedback, or turn its freeze off."
            )
        self._test = LinearityTest(
            lambda played: self._take(played).output, audio, sample_rate, _TOLERANCE
        )

    def measure(self, method: Method) -> IR:
        responses = [
            getattr(self, f"_by_{method}")(source) for source in range(self._effect.channels)
        ]
        samples = _simplest(
            stacked([fix_length(response, self._tail) for response, _ in responses])
        )
        if peak(samples) < _SILENT and method == "impulse":
            notices.warn("It swallowed the impulse, as a gate does, so a sweep was used.")
            return self.measure("sweep")
        samples = samples[:, : audible_frames(samples, _OVER_DB)]
        if not self._first.ended:
            samples = faded(samples, fade_out=self._rate)
        # Time zero is where a DAW would put it, unless the effect rings ahead of that.
        reported, so_far = self._first.latency, np.cumsum(pooled_power(samples))
        start = int(np.count_nonzero(so_far[:reported] <= _NOTHING * so_far[-1]))
        noise = self._first.noise_power
        measurement = Measurement(
            method=method,
            latency_samples=int(pooled_power(samples).argmax()) - reported,
            start_samples=start - reported,
            reported_latency_samples=reported,
            peak_to_noise_db=min(
                200, float(power_to_db((self._level * peak(samples)) ** 2 / (noise or 1e-300)))
            ),
            harmonics_db=responses[0][1],
        )
        measurement = self._test.judged(measurement, IR(samples, self._rate), noise)
        if not self._first.ended and measurement.verdict == "nonlinear":
            measurement = replace(
                measurement, verdict="unchecked", advice="The cut tail spoils the null."
            )
        ir = IR(samples[:, start:], self._rate, measurement=measurement)
        if ir.layout == "mono" and energy(ir.samples - np.eye(1, ir.frames)) < 1e-10:
            notices.warn("It passed the audio unchanged. Is it bypassed, or set flat?")
        return ir

    def _take(self, played: Samples) -> Take:
        return self._effect.take(played, self._tail)

    def _excited(self, source: int, signal: Samples) -> Samples:
        played = np.zeros((self._effect.channels, len(signal)))
        played[source] = self._level * signal
        return self._take(played).output / self._level

    def _by_impulse(self, source: int) -> tuple[Samples, dict[int, float]]:
        return self._excited(source, np.ones(1)), {}

    def _by_sweep(self, source: int) -> tuple[Samples, dict[int, float]]:
        # From 1 Hz to Nyquist with no fades: no loudspeaker is at risk, and no band is left out.
        frames = min(
            max(2 * self._tail, _SWEEP_SECONDS[0] * self._rate), _SWEEP_SECONDS[1] * self._rate
        )
        sweep = excitations.exponential_sweep(frames, 1 / self._rate, 0.5).astype(np.float32)
        response, _ = SpectralDivision(sweep.astype(float), self._excited(source, sweep)).swept(
            0, 2 * self._tail
        )
        ir = lags(response, 0, self._tail)
        onset = int(np.argmax(pooled_power(ir) >= pooled_power(ir).max() / 100))
        return ir, harmonic_levels(response, onset, frames / np.log(self._rate / 2), self._rate)

    def _by_mls(self, source: int) -> tuple[Samples, dict[int, float]]:
        period = excitations.mls(round(1.2 * self._tail))
        settled = self._excited(source, np.tile(period, 2))[:, len(period) : 2 * len(period)]
        return periodic_response(period, settled), {}


def _simplest(paths: Samples) -> Samples:
    """True stereo only if the sides mix, and stereo only if they differ."""
    total = energy(paths)
    if len(paths) == 4 and energy(paths[1:3]) <= _NOTHING * total:
        paths = paths[::3]
    if len(paths) == 2 and energy(paths[:1] - paths[1:]) <= _NOTHING * total:
        paths = paths[:1]
    return paths
