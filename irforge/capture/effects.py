"""Measuring an effect that can be run at will: a plugin, a board or a chain."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from irforge.capture.deconvolution.division import SpectralDivision, lags, periodic_response
from irforge.capture.diagnosis.harmonics import harmonic_levels
from irforge.capture.diagnosis.likeness import ListeningTest
from irforge.capture.diagnosis.linearity import LinearityTest, Tolerance, probe
from irforge.capture.stimulus import excitations
from irforge.capture.trimming.dry import dry_frame, dry_share, wet_part
from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.errors import EquipmentError
from irforge.core.measurement import Measurement
from irforge.core.options import option
from irforge.core.parts import Effect, Take
from irforge.dsp.levels import db_to_gain, energy, peak, pooled_power, power_to_db
from irforge.dsp.temporal.cutting import fade, fix_length, pad, stack_channels
from irforge.dsp.temporal.extent import audible_frames, frames_above, onset_frame

Method = Literal["impulse", "sweep", "mls"]

_TOLERANCE = Tolerance(linear_db=-70, quiet_db=-36)
_OVER_DB = -140.0
_NOTHING = 1e-12  # As a share of the energy.
_SILENT = 1e-7
_SWEEP_SECONDS = (5, 30)
_DITHER_DB = -140.0
_LONGEST_TAIL_SECONDS = 20


class EffectMeter:
    """One effect, with its tail found and the null test's audio already through it."""

    def __init__(self, effect: Effect, sample_rate: int, level_db: float) -> None:
        self._effect, self._rate = effect, sample_rate
        self._responses: dict[Method, list[tuple[Samples, dict[int, float]]]] = {}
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
        self._test = LinearityTest(self._play, audio, sample_rate, _TOLERANCE)

    @property
    def is_plainly_linear(self) -> bool:
        """Whether the null test's audio through it was what its impulse response foretells."""
        paths = IR(self._paths("impulse")[0], self._rate)
        return self._test.null_db(paths) < _TOLERANCE.linear_db

    def clears_on_silence(self) -> bool:
        """Whether its tail needs some input to go on, as that of one which saves work does."""
        impulse = self._level * np.eye(self._effect.channels, 1)
        frames = self._rate // 2
        plain, alive = (
            energy(each.take(impulse, frames).output[:, :frames])
            for each in (self._effect, KeptAlive(self._effect, self._rate))
        )
        return alive > (2 if self._test.varies else 1.001) * plain

    def dry_signal(self, remixed: Iterable[Effect]) -> IR | None:
        """As an IR that is in time with the takes. `remixed` is the effect at other mixes."""
        samples = self._paths("impulse")[0]
        at = dry_frame(samples, self._rate, self._first.latency)
        if at is None:
            return None
        dry = samples[:, at]
        if not self._test.varies and energy(samples[:, at + 1 : at + 2]) > _NOTHING * energy(
            samples
        ):
            # The wet signal starts at once, so that sample holds some of it too.
            impulses = self._level * np.eye(self._effect.channels)[:, :, None]
            others = [
                stack_channels([effect.take(each, self._tail).output for each in impulses])
                for effect in remixed
            ]
            dry = dry - wet_part(samples[:, at:], [each[:, at:] for each in others])
        return IR(pad(dry[:, None], at), self._rate)

    def measure(self, method: Method) -> IR:
        paths, harmonics_db, hash_power = self._paths(method)
        samples = _simplest(paths)
        if peak(samples) < _SILENT and method == "impulse":
            notices.warn("It swallowed the impulse, as a gate does, so a sweep was used.")
            return self.measure("sweep")
        samples = samples[:, : audible_frames(samples, _OVER_DB)]
        if not self._first.ended:
            samples = fade(samples, fade_out=self._rate)
        # Time zero is where a DAW would put it, unless the effect rings ahead of that.
        reported, so_far = self._first.latency, np.cumsum(pooled_power(samples))
        start = int(np.count_nonzero(so_far[:reported] <= _NOTHING * so_far[-1]))
        noise, power = self._first.noise_power, pooled_power(samples)
        floor = max(noise / self._level**2, hash_power) or 1e-300
        top = int(power.argmax())
        measurement = Measurement(
            method=method,
            latency_samples=top - reported,
            onset_samples=onset_frame(samples) - reported,
            start_samples=start - reported,
            reported_latency_samples=reported,
            peak_to_noise_db=min(200, float(power_to_db(peak(samples) ** 2 / floor))),
            harmonics_db=harmonics_db,
            dry_share=dry_share(samples, self._rate, reported),
        )
        measurement = self._test.judge(
            measurement, IR(samples, self._rate), noise, is_cut_short=not self._first.ended
        )
        if measurement.verdict == "time-varying":
            likeness = self._listening.likeness(IR(samples, self._rate))
            measurement = replace(
                measurement, likeness=likeness, own_likeness=self._listening.own_likeness
            )
        ir = IR(samples[:, start:], self._rate, measurement=measurement)
        if ir.layout == "mono" and energy(ir.samples - np.eye(1, ir.frames)) < 1e-10:
            notices.warn("It passed the audio unchanged. Is it bypassed, or set flat?")
        return ir

    @cached_property
    def _listening(self) -> ListeningTest:
        return ListeningTest(self._play, self._effect.channels, self._level, self._rate, self._tail)

    def _play(self, played: Samples) -> Samples:
        return self._effect.take(played, self._tail).output

    def _paths(self, method: Method) -> tuple[Samples, dict[int, float], float]:
        """From each input to each output, their harmonics, and the power of what follows them."""
        if method not in self._responses:
            by_method = getattr(self, f"_by_{method}")
            self._responses[method] = [by_method(each) for each in range(self._effect.channels)]
        responses = self._responses[method]
        paths = stack_channels([fix_length(response, self._tail) for response, _ in responses])
        # An MLS spreads whatever is not linear and steady over its whole period.
        beyond = responses[0][0][:, self._tail :] if method == "mls" else np.zeros(1)
        return paths, responses[0][1], float(np.mean(beyond**2))

    def _response_to(self, source: int, signal: Samples) -> Samples:
        played = np.zeros((self._effect.channels, len(signal)))
        played[source] = self._level * signal
        return self._play(played) / self._level

    def _by_impulse(self, source: int) -> tuple[Samples, dict[int, float]]:
        return self._response_to(source, np.ones(1)), {}

    def _by_sweep(self, source: int) -> tuple[Samples, dict[int, float]]:
        # From 1 Hz to Nyquist with no fades: no loudspeaker is at risk, and no band is left out.
        frames = min(
            max(2 * self._tail, _SWEEP_SECONDS[0] * self._rate), _SWEEP_SECONDS[1] * self._rate
        )
        sweep = excitations.exponential_sweep(frames, 1 / self._rate, 0.5).astype(np.float32)
        response, _ = SpectralDivision(
            sweep.astype(float), self._response_to(source, sweep)
        ).divide_sweep(0, 2 * self._tail)
        ir = lags(response, 0, self._tail)
        return ir, harmonic_levels(
            response, onset_frame(ir), frames / np.log(self._rate / 2), self._rate
        )

    def _by_mls(self, source: int) -> tuple[Samples, dict[int, float]]:
        period = excitations.mls(round(1.2 * self._tail))
        settled = self._response_to(source, np.tile(period, 2))[:, len(period) : 2 * len(period)]
        return periodic_response(period, settled), {}


def _simplest(paths: Samples) -> Samples:
    """True stereo only if the sides mix, and stereo only if they differ."""
    total = energy(paths)
    if len(paths) == 4 and energy(paths[1:3]) <= _NOTHING * total:
        paths = paths[::3]
    if len(paths) == 2 and energy(paths[:1] - paths[1:]) <= _NOTHING * total:
        paths = paths[:1]
    return paths


@dataclass(frozen=True)
class KeptAlive:
    """`effect`, with faint dither under its input, and its answer to that taken out again."""

    effect: Effect
    sample_rate: int

    @property
    def channels(self) -> int:
        return self.effect.channels

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        frames = samples.shape[1] + (tail or _LONGEST_TAIL_SECONDS * self.sample_rate)
        # Never near zero, so that a filter's state is not either.
        dither = np.random.RandomState(0).uniform(0.5, 1.5, (len(samples), frames))
        dither *= db_to_gain(_DITHER_DB)
        take, idle = (
            self.effect.take(each + dither, 0) for each in (fix_length(samples, frames), 0)
        )
        output = take.output - idle.output
        is_over = peak(output[:, -self.sample_rate // 10 :]) < 1e-4 * peak(output)
        return replace(take, output=output, ended=tail is not None or is_over)
