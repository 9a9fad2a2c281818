"""What an IR sounds like, in 35 numbers: decay and tone by octave, clarity, density, width.

Level, delay, rate, a lossy codec and a noise floor hardly move them. One that the IR cannot show,
such as a decay that its noise hides or the width of one channel, is NaN.
"""

import math
from dataclasses import dataclass

import numpy as np

from irforge.analysis.analysis import side_correlation
from irforge.analysis.echoes import density_profile
from irforge.core.audio import IR, Samples
from irforge.decay.bands import BandPower, FilterBank
from irforge.decay.character import Judge
from irforge.decay.fixed.fall import block_means
from irforge.dsp.levels import power_to_db, remaining_energy
from irforge.dsp.spectral.filters import octave_centres
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.resampling import resample

OCTAVES_HZ = np.array([63, 125, 250, 500, 1000, 2000, 4000, 8000])
FALLS_DB = np.arange(0.25, 30, 0.5).reshape(3, -1)  # The early, the middle and the late decay.

_RATE = 24_000  # One for all, so that a file's own rate does not count. It carries every octave.
_MARGIN = _RATE // 100  # For what rings ahead of the first arrival, and behind the last.
_MIDDLE = slice(3, 6)  # 500 Hz to 2 kHz
_ARRIVED = np.geomspace(0.005, 0.05, 8)  # Shares of the energy. Time counts from their arrival.
_EARLY_SECONDS = np.linspace(0.07, 0.09, 9)  # C80, with a soft edge for an echo that lies on it.
_CLEAREST_DB = 20.0
_MASKED_DB = -40.0  # An octave that is so far under the loudest is not heard.
_MOST_NOISE = 0.01  # Of a band's greatest power. A level above that is a gate's or a swell's.
_OVER_NOISE, _ARRIVAL_OVER_NOISE = 2, 4  # In power. Chance reaches the first, but not the second.


@dataclass(frozen=True)
class Signature:
    decay_seconds: Samples  # `(falls, octaves)`: the time to fall 60 dB, at the pace so far.
    tone_db: Samples  # Each octave's power for each hertz, under the loudest's.
    clarity_db: float
    density: float  # 0 for bare echoes, 1 for a diffuse field.
    correlation: float  # 1 for mono, 0 for wide.


@dataclass(frozen=True)
class _Decay:
    """One octave's Schroeder curve, less its noise. That could hide as much energy as `hidden`."""

    remaining: Samples
    seconds: Samples
    hidden: float

    @classmethod
    def of(cls, band: BandPower, seconds: float) -> "_Decay":
        """Lundeby's method would need a straight decay, which echoes and cabinets do not have."""
        block = max(1, round(band.rate / 1000))
        rate = band.rate / block
        power = block * block_means(band.power, block)[: int(seconds * rate)]
        cell = round(rate * max(0.02, 10 / (band.hz or math.inf)))  # Enough to average noise over.
        cells = block_means(power, cell)
        noise = min(float(np.median(cells[len(cells) // 2 :])), _MOST_NOISE * cells.max())
        end = cell * (np.flatnonzero(cells >= _OVER_NOISE * noise)[-1] + 1)
        signal = power[:end] - noise
        # What the noise ahead of it leaves over could pass for the first arrival.
        signal[: cell * max(0, int(np.argmax(cells >= _ARRIVAL_OVER_NOISE * noise)) - 1)] = 0
        remaining = np.r_[remaining_energy(signal), 0]
        remaining = np.maximum.accumulate(remaining[::-1])[::-1] + np.finfo(float).tiny
        hidden = noise * min(len(power), end + rate)
        return cls(remaining, np.arange(len(remaining)) / rate, hidden)

    def seconds_to(self, shares: Samples) -> Samples:
        """Until so much of the energy is still to come."""
        return np.asarray(np.interp(-shares * self.remaining[0], -self.remaining, self.seconds))

    def share_after(self, seconds: Samples) -> float:
        return float(np.interp(seconds, self.seconds, self.remaining).mean() / self.remaining[0])


def signature_of(
    ir: IR,
    stretches: Samples | float = 1,
    gains_db: Samples | float = 0,
    *,
    judge: Judge | None = None,
) -> Signature:
    """Given a stretch in time and a gain for each of `OCTAVES_HZ`, it is that of their result.

    `judge` is the IR's own, from a caller who has that anyway.
    """
    heard = _at_one_rate(ir, judge or Judge(ir))
    omni = heard.samples[: 1 if heard.routing.order else None]
    bank = FilterBank(omni, _RATE, 0, least_rate=1000)
    octaves = [_Decay.of(bank.octave(hz), heard.seconds) for hz in OCTAVES_HZ]
    middle, stretch = octaves[_MIDDLE], np.resize(stretches, len(octaves))
    start = float(np.mean([each.seconds_to(1 - _ARRIVED) for each in middle]))

    tone = power_to_db([each.remaining[0] for each in octaves] / OCTAVES_HZ) + gains_db
    tone = np.maximum(tone - tone.max(), _MASKED_DB)
    is_carried = np.isin(OCTAVES_HZ, octave_centres(ir.sample_rate))
    decay = np.stack([_decay_seconds(each, start) for each in octaves], axis=1) * stretch
    stretched = zip(middle, stretch[_MIDDLE], strict=True)
    late = np.mean([each.share_after(start + _EARLY_SECONDS / by) for each, by in stretched])
    clarity = np.clip(power_to_db(1 - late) - power_to_db(late), -_CLEAREST_DB, _CLEAREST_DB)

    # Density and width are those of its first 20 dB, where noise has no say.
    end = float(np.mean([each.seconds_to(np.array(0.01)) for each in middle]))
    body = slice(max(0, round(start * _RATE) - _MARGIN), round(end * _RATE) + _MARGIN)
    densities = density_profile(omni[:, body], _RATE)
    correlation = side_correlation(heard.with_samples(heard.samples[:, body]))
    return Signature(
        decay_seconds=np.where(is_carried & (tone > _MASKED_DB), decay, np.nan),
        tone_db=np.where(is_carried, tone, np.nan),
        clarity_db=float(clarity),
        density=float(np.minimum(densities, 1).mean()) if len(densities) else math.nan,
        correlation=math.nan if correlation is None else correlation,
    )


def _at_one_rate(ir: IR, judge: Judge) -> IR:
    """Without its offset, and of ambisonics only the first order, which is all that is used."""
    samples = judge.centred[: 4 if ir.routing.order else None]
    margin = _MARGIN * ir.sample_rate // _RATE
    samples = resample(pad(samples, margin, margin), ir.sample_rate, _RATE)
    return IR.in_layout(samples, _RATE, "ambisonic-1" if ir.routing.order else ir.layout)


def _decay_seconds(octave: _Decay, start: float) -> Samples:
    """From the mean time to each level of a fall, which echoes move smoothly, unlike a fit."""
    shares = 10 ** (-FALLS_DB / 10)
    times = np.maximum(octave.seconds_to(shares) - start, 0).mean(axis=1)
    is_clear = shares[:, -1] * octave.remaining[0] > octave.hidden
    is_clear[0] = True  # However noisy, it has an early decay.
    return np.where(is_clear, 60 * times / FALLS_DB.mean(axis=1), np.nan)
