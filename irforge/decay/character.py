"""What kind of thing an IR is: a reverb, an EQ or cabinet, echoes, a gate, a swell or noise."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.bands import BandPower
from irforge.decay.figures import Character, decay_curve
from irforge.decay.lundeby import Crossing, find_crossing
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.extent import onset_frame

EQ_SECONDS = 0.05
_SPIKE_SECONDS = 0.005
_ROOM_SPILL_SECONDS = 0.2
_SLAP_SECONDS = 0.03  # From here on, a copy of a sound is heard as an echo of it.
_FLAT_DB = 0.5
_LONGEST_GATE_SECONDS = 0.9


def is_eq(ir: IR) -> bool:
    """Whether it only colours a sound, as an EQ or a cabinet does, however late its peak is."""
    onset = onset_frame(ir.samples)
    return is_brief(ir.samples, ir.sample_rate, onset) and not _is_slap(ir, onset)


def rings_on(samples: Samples, rate: int, onset: int) -> bool:
    """Whether it lasts long enough for a decay to be measured, as a cabinet's room may."""
    return _span_seconds(samples, rate, onset) >= EQ_SECONDS


def _span_seconds(samples: Samples, rate: int, onset: int) -> float:
    """From the onset until it is 35 dB down."""
    after = BandPower(np.trim_zeros(pooled_power(samples[:, onset:]), "b"), rate)
    clean, raw = decay_curve(after, find_crossing(after.power, rate)), decay_curve(after, None)
    return min(raw.reaches(-35), clean.reaches(-35) if clean.db[-1] < -35 else np.inf)


def is_brief(samples: Samples, rate: int, onset: int) -> bool:
    """Whether it is 35 dB down within 50 ms of its onset, or is a spike with a faint ring."""
    power, step = pooled_power(samples), round(EQ_SECONDS * rate)
    later, end = power[onset + step : onset + 2 * step].sum(), power[len(power) // 2 :]
    if later > 0.02 * power.sum() and later > 10 * step * end.mean():  # Plainly a tail, not noise.
        return False
    if (span := _span_seconds(samples, rate, onset)) < EQ_SECONDS:
        return True

    def outside(seconds: float) -> tuple[float, float]:
        reach = round(seconds * rate)
        return power[: max(0, onset - reach)].sum(), power[onset + reach :].sum()

    ahead, behind = outside(EQ_SECONDS)
    is_spike = (
        sum(outside(_SPIKE_SECONDS)) < 0.1 * power.sum() and ahead + behind < 0.01 * power.sum()
    )
    # A cabinet has a little of its room in it. Only a linear-phase filter rings ahead as well.
    return bool(is_spike and (span < _ROOM_SPILL_SECONDS or ahead > behind / 2))


def _is_slap(ir: IR, onset: int) -> bool:
    """A late EQ has the shape of a lone echo. It is one if the wait is designed, or it is flat."""
    if onset < _SLAP_SECONDS * ir.sample_rate:
        return False
    hz = np.geomspace(60, min(12_000, 0.4 * ir.sample_rate), 24)
    lead = pooled_power(ir.samples[:, : onset - ir.sample_rate // 200])
    is_sudden = lead.sum() < 1e-7 * np.square(ir.samples).sum()
    return bool(
        ir.generated or (is_sudden and np.ptp(smoothed_db(ir, hz, octaves=1 / 3)) < _FLAT_DB)
    )


def character_of(ir: IR, onset: int, broadband: BandPower, crossing: Crossing | None) -> Character:
    """Whether there is a decay to measure, and if not, what the IR is."""
    if is_brief(ir.samples, ir.sample_rate, onset):
        return "echoes" if _is_slap(ir, onset) else "eq"
    if not ir.generated and _is_steady(broadband):
        return "noise"
    power, rate = pooled_power(ir.samples[:, onset:]), ir.sample_rate
    span = decay_curve(BandPower(power, rate), None).reaches(-35)
    if _is_sparse(power[: round(span * rate) + 1], rate):
        return "echoes"
    # Half of the energy has come after 9% of the span to -35 dB in a room, and 50% behind a gate.
    whole, clean = decay_curve(broadband, None), decay_curve(broadband, crossing)
    if (half := whole.reaches(-3) / max(whole.reaches(-35), 1e-9)) > 0.4:
        return "rising" if half > 0.62 else "gated"
    early, late = clean.reaches(-15) - clean.reaches(-5), clean.reaches(-35) - clean.reaches(-25)
    return "gated" if clean.db[-1] < -35 and early > 5 * late else "reverb"


def _is_steady(broadband: BandPower) -> bool:
    """Whether it holds its level for longer than a gate does. Room tone wanders, given time."""
    seconds = len(broadband.power) / broadband.rate
    if seconds < _LONGEST_GATE_SECONDS:
        return False
    levels = power_to_db([part.mean() for part in np.array_split(broadband.power, 12)[1:-1]])
    return bool(np.ptp(levels) < min(2 * seconds, 8))


def _is_sparse(power: Samples, rate: float) -> bool:
    """Whether, with the trend taken out, a quarter of the time holds most of the energy."""
    blocks = np.add.reduceat(power, np.arange(0, len(power), max(1, round(rate / 1000))))
    trend = np.convolve(blocks, np.hanning(len(blocks) // 3 + 2), "same")
    shares = np.sort(blocks / np.maximum(trend, 1e-4 * trend.max()))[::-1]
    return bool(shares[: len(shares) // 4].sum() > 0.9 * shares.sum())
