"""Everything that is measured of one IR."""

from dataclasses import dataclass

import numpy as np

from irforge.analysis.bands import BandPower, FilterBank
from irforge.analysis.decay import Character, Figures, character_of, figures_of
from irforge.analysis.echoes import Echo, echo_density, find_echoes
from irforge.analysis.noise import find_crossing
from irforge.core.audio import IR, Samples, checked_ir
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Layout
from irforge.dsp.extent import audible_frames, onset_frame
from irforge.dsp.levels import energy, gain_to_db, peak, pooled_power, power_to_db
from irforge.dsp.loudness import loudness_gain
from irforge.dsp.routing import to_layout
from irforge.dsp.tone import smoothed_db


@dataclass(frozen=True)
class FrequencyResponse:
    """The gain, smoothed over a sixth of an octave, with the channels pooled by energy."""

    hz: Samples
    db: Samples


@dataclass(frozen=True)
class Analysis:
    """The fields are the keys of `irforge analyze --json`; docs/analysis.md defines each."""

    sample_rate: int
    channels: int
    frames: int
    layout: Layout
    character: Character
    onset_seconds: float
    peak_db: float
    peak_seconds: float
    loudness_gain_db: float
    dc_offset: float
    noise_floor_db: float | None
    correlation: float | None
    echo_density: float | None
    mixing_time_seconds: float | None
    broadband: Figures
    bands: tuple[Figures, ...]
    echoes: tuple[Echo, ...]
    frequency_response: FrequencyResponse


def analyze(ir: IR, *, channel: int | None = None) -> Analysis:
    """Measure an IR. Channels are pooled by energy unless `channel` picks one, counted from 1.

    >>> analyze(read_ir("hall.wav")).broadband.t30_seconds
    """
    chosen = chosen_channel(checked_ir(ir), channel)
    whole, rate = chosen.samples, ir.sample_rate
    level = peak(whole)
    # Digital silence at the end is padding, not a noise floor.
    samples = whole[:, : np.flatnonzero(whole.any(axis=0))[-1] + 1] / level
    onset = onset_frame(samples)
    bank = FilterBank(samples, rate, onset)
    broadband = bank.broadband()
    crossing = find_crossing(broadband.power, broadband.rate)
    character = character_of(BandPower(pooled_power(samples[:, onset:]), rate), broadband, crossing)
    figures = figures_of(broadband, character)
    floor = crossing if crossing and crossing.is_floor and character == "reverb" else None
    steps_per_frame = broadband.rate / rate
    noise_db = float(power_to_db(floor.noise * steps_per_frame / len(samples))) if floor else None
    audible = min(
        audible_frames(samples, -40),
        onset + round(floor.step / steps_per_frame) if floor else ir.frames,
    )
    density, mixing_time = (
        (None, None) if character == "eq" else echo_density(samples[:, onset:audible], rate)
    )
    return Analysis(
        sample_rate=rate,
        channels=ir.channels,
        frames=ir.frames,
        layout=ir.layout,
        character=character,
        onset_seconds=onset / rate,
        peak_db=gain_to_db(level),
        peak_seconds=float(pooled_power(whole).argmax() / rate),
        loudness_gain_db=gain_to_db(loudness_gain(chosen)),
        dc_offset=float(max(whole.mean(axis=1), key=abs)),
        noise_floor_db=noise_db,
        correlation=side_correlation(chosen.with_samples(samples)),
        echo_density=density,
        mixing_time_seconds=mixing_time,
        broadband=figures,
        bands=tuple(figures_of(band, character) for band in bank.octaves()),
        echoes=find_echoes(samples, rate),
        frequency_response=frequency_response(chosen),
    )


def chosen_channel(ir: IR, channel: int | None) -> IR:
    if channel is None:
        return ir
    if not 1 <= channel <= ir.channels:
        raise IrforgeError(f"There is no channel {channel}: it has {ir.channels}, counted from 1.")
    if not ir.samples[channel - 1].any():
        raise IrforgeError(f"Channel {channel} is silent. Choose another.")
    return ir.with_samples(ir.samples[channel - 1 : channel])


def frequency_response(ir: IR) -> FrequencyResponse:
    hz = 1000 * 2 ** (np.arange(-68, 53) / 12)
    hz = hz[hz < 0.47 * ir.sample_rate]
    return FrequencyResponse(hz, smoothed_db(ir, hz, octaves=1 / 6))


def side_correlation(ir: IR) -> float | None:
    """Between left and right, for a centred sound: 1 is mono, 0 is wide."""
    if ir.layout == "mono":
        return None
    left, right = to_layout(ir, "stereo").samples
    scale = np.sqrt(energy(left[None]) * energy(right[None]))
    return float((left * right).sum() / scale) if scale else None
