"""Where each control would have to stand to leave an IR as it is."""

from statistics import fmean

from irforge.analysis.analysis import analyze
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.dsp.spatial.routing import width_of
from irforge.dsp.temporal.extent import start_of


def decay_times(ir: IR) -> dict[float, float | None]:
    return {band.hz or 0: band.t30_seconds for band in analyze(ir).bands}


def control_readings(ir: IR, t30s: dict[float, float | None]) -> Table:
    """`t30s` are its decay times by octave. A reading is None where it has no meaning."""
    middle = [seconds for hz in (500, 1000) if (seconds := t30s.get(hz))]
    decay = fmean(middle) if middle else None
    low, high = (t30s.get(hz) for hz in (125, 8000))
    return {
        "decay_seconds": decay,
        "high_decay_ratio": high / decay if high and decay else None,
        "low_decay_ratio": low / decay if low and decay else None,
        "size": 1,
        "predelay_ms": round(1000 * start_of(ir) / ir.sample_rate),
        "attack_ms": 0,
        "early_db": 0,
        "width": round(min(width_of(ir), 2), 3),
    }
