"""Decay times as rendering measures them: a plain fit, for an IR with no noise floor."""

from collections.abc import Mapping

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.bands import MIDDLE_HZ, BandPower, FilterBank
from irforge.dsp.levels import power_to_db, remaining_energy
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.temporal.extent import onset_frame

DecayTimes = dict[float, float]  # T30 in seconds, by octave.


def t30_frames(power: Samples) -> float | None:
    """Frames for 60 dB of decay, from a line through -5 to -35 dB of the Schroeder curve."""
    remaining = remaining_energy(power)
    first = np.count_nonzero(remaining > remaining[0] * 10**-0.5)
    last = np.count_nonzero(remaining > remaining[0] * 10**-3.5)
    if last - first < 3:
        return None
    levels = power_to_db(remaining[first:last] / remaining[0])
    offsets = np.arange(len(levels)) - (len(levels) - 1) / 2
    slope = (offsets * levels).sum() / (offsets * offsets).sum()
    return float(-60 / slope) if slope * len(levels) < -0.1 else None


def octave_powers(ir: IR) -> list[BandPower]:
    onset = onset_frame(ir.samples)
    return FilterBank(ir.samples, ir.sample_rate, onset, least_rate=2000).octaves()


def octave_t30s(ir: IR) -> DecayTimes:
    """To four digits, so that an FFT's last bits do not steer."""
    fits = ((band, t30_frames(band.power)) for band in octave_powers(ir))
    return {band.hz or 0: float(f"{steps / band.rate:.4g}") for band, steps in fits if steps}


def middle_of(times: Mapping[float, float]) -> float:
    """The usual one figure for a room: the mean of 500 Hz and 1 kHz."""
    return float(geometric_over_log_frequency(times, np.array(MIDDLE_HZ)).mean())


def climb_db(ir: IR) -> float:
    """The most by which an octave's level comes up again, within 70 dB of the IR's loudest."""
    bands = []
    for band in octave_powers(ir):
        cell = round(max(0.05, len(band.power) / band.rate / 40) * band.rate)
        bands.append(power_to_db(np.add.reduceat(band.power, np.arange(0, len(band.power), cell))))
    floor = max(levels.max() for levels in bands) - 70
    heard = [np.maximum(levels, floor) for levels in bands[1:]]
    return float(max((each - np.minimum.accumulate(each)).max() for each in heard))
