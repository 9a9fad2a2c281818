"""The few figures that say what a fresh IR is like."""

from dataclasses import dataclass

from irforge.analysis.analysis import DecayMeter
from irforge.core.audio import IR
from irforge.core.layouts import Layout
from irforge.decay.fixed.times import t30_frames
from irforge.dsp.levels import envelope_db, gain_to_db, peak, pooled_power
from irforge.dsp.spectral.loudness import loudness_gain

_SMOOTH_SPREAD = 0.25


@dataclass(frozen=True)
class Summary:
    layout: Layout
    seconds: float
    mid_t30_seconds: float | None
    decay_seconds: (
        float | None
    )  # One line through all frequencies. Scripts read it; it is not shown.
    peak_db: float
    loudness_gain_db: float


def summarise(ir: IR) -> Summary:
    decay = t30_frames(pooled_power(ir.samples))
    # A line through a gate or a swell says nothing, and shows in being far from the IR's length.
    plausible = decay is not None and _SMOOTH_SPREAD < decay / ir.frames < 1.1
    return Summary(
        layout=ir.layout,
        seconds=ir.seconds,
        mid_t30_seconds=DecayMeter(ir).mid_t30_seconds(),
        decay_seconds=decay / ir.sample_rate if decay and plausible else None,
        peak_db=gain_to_db(peak(ir.samples)),
        loudness_gain_db=gain_to_db(loudness_gain(ir)),
    )


def outline(ir: IR, points: int) -> list[float]:
    return [float(level) for level in envelope_db(ir.samples, points)]
