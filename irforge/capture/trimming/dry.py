"""The dry signal in an effect's output: one sample that comes ahead of a reverb or its echoes."""

from dataclasses import dataclass, replace

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.parts import Effect, Take
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.spectral.fourier import fast_length, power_spectrum
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import fix_length

_LATE_SECONDS = 0.012  # What an EQ has after its first sample is centred sooner, or is one tone.
_UNREPORTED_SECONDS = 0.0015
_NEIGHBOURS = 4
_LEAST_WET = 1e-4


def dry_frame(samples: Samples, rate: int, latency: int) -> int | None:
    """None for an IR with no dry signal, and for an EQ, whose first sample is part of its sound.

    It comes with the `latency` that the effect reports. Anything later is an echo.
    """
    power = pooled_power(samples)
    at = int(np.argmax(power > power.max() / 1000))
    if at > latency + _UNREPORTED_SECONDS * rate:
        return None
    rest = samples[:, at + 1 :]
    after, near = power[at + 1 :], power[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS + 1]
    if near.sum() > 1.5 * power[at] or after.sum() < _LEAST_WET * power[at]:
        return None
    is_hiss = np.median(after) > after.mean() / 4
    if is_hiss or after @ np.arange(len(after)) < _LATE_SECONDS * rate * after.sum():
        return None
    size = fast_length(rest.shape[1])
    so_far = np.cumsum(power_spectrum(rest, size))
    low, high = np.searchsorted(so_far, so_far[-1] * np.array([0.2, 0.8])) * rate / size
    return at if high - low > max(150, 0.3 * low) else None


def dry_share(samples: Samples, rate: int, latency: int) -> float:
    at = dry_frame(samples, rate, latency)
    return 0.0 if at is None else energy(samples[:, at : at + 1]) / energy(samples)


def wet_part(samples: Samples, remixed: list[Samples]) -> Samples:
    """Of the first frame: what it is in the wettest of the other mixes that have the same tail."""
    tail, parts = samples[:, 1:], []
    for other in remixed:
        its_tail = fix_length(other[:, 1:], tail.shape[1])
        gain = np.vdot(its_tail, tail) / (energy(its_tail) or np.inf)
        if energy(gain * its_tail - tail) < 1e-8 * energy(tail):
            parts.append(gain * other[:, 0])
    wet = min(parts, key=lambda part: float(part @ part), default=samples[:, 0])
    is_wetter = wet @ wet < 0.99 * (samples[:, 0] @ samples[:, 0])
    return wet if is_wetter else np.zeros(len(samples))


@dataclass(frozen=True)
class WithoutDry:
    """`effect`, less what `dry` makes of its input."""

    effect: Effect
    dry: IR

    @property
    def channels(self) -> int:
        return self.effect.channels

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        take = self.effect.take(samples, tail)
        # The effect had its input in single precision.
        through = convolve_whole(samples.astype(np.float32).astype(float), self.dry)
        return replace(take, output=take.output - fix_length(through, take.output.shape[1]))
