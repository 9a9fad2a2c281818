"""Decay times and energy ratios after ISO 3382-1. A figure with no meaning is None, with why."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from irforge.core.audio import Samples
from irforge.decay.bands import BandPower
from irforge.decay.lundeby import Crossing, find_crossing
from irforge.dsp.levels import power_to_db, remaining_energy

Character = Literal["reverb", "eq", "echoes", "gated", "rising", "noise"]

RANGES_DB = {"edt_seconds": (0, -10), "t20_seconds": (-5, -25), "t30_seconds": (-5, -35)}
NO_DECAY: dict[Character, str] = {
    "eq": "it is over within 50 ms, like an EQ or a cabinet",
    "echoes": "it is a train of separate echoes, not a diffuse decay",
    "gated": "it holds its level and then stops, like a gated reverb",
    "rising": "it rises, and does not decay",
    "noise": "it holds one level from start to end",
}

# Between the end of a fit and the noise. ISO 3382-1 asks for 10 dB, but leaves the noise in.
_HEADROOM_DB = 5.0
_LEAST_BANDWIDTH_TIME = 8.0
_LEAST_FIT = 0.8  # r²
_CURVED = 0.97
_FIT_POINTS = 4000
_DIRECT_SECONDS = 0.005


@dataclass(frozen=True)
class Curve:
    """The energy still to come, in dB below the total, with the noise taken out."""

    seconds: Samples
    db: Samples

    def reaches(self, level_db: float) -> float:
        return float(np.interp(-level_db, -self.db, self.seconds))

    def line(self, top_db: float, bottom_db: float) -> tuple[float, float, float] | None:
        """Slope, level at time 0 and r² of a least-squares line between two levels."""
        inside = (self.db <= top_db) & (self.db >= bottom_db)
        seconds, db = self.seconds[inside], self.db[inside]
        if len(db) < 4 or np.ptp(db) < (top_db - bottom_db) / 4:
            return None
        slope, level = np.polyfit(seconds, db, 1)
        return float(slope), float(level), float(np.corrcoef(seconds, db)[0, 1] ** 2)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """One band's figures; `hz` is None for broadband. `reasons` says why each None is None."""

    hz: int | None
    edt_seconds: float | None = None
    t20_seconds: float | None = None
    t30_seconds: float | None = None
    c50_db: float | None = None
    c80_db: float | None = None
    d50: float | None = None
    centre_time_seconds: float | None = None
    range_db: float | None
    curved: bool
    reasons: dict[str, str]
    _curve: Curve = field(repr=False, compare=False)


def decay_curve(band: BandPower, crossing: Crossing | None) -> Curve:
    power, hidden = band.power, 0.0
    if crossing is not None:
        power, hidden = power[: crossing.step], crossing.hidden
        if crossing.is_floor:
            power = power - crossing.noise
    remaining = np.maximum.accumulate((remaining_energy(power) + hidden)[::-1])[::-1]
    # Thinned evenly, but never so far that the first 40 dB of a long, noisy file lose their detail.
    useful = int(np.count_nonzero(remaining > remaining[0] * 1e-4))
    steps = np.arange(0, len(remaining), max(1, useful // _FIT_POINTS))
    return Curve(steps / band.rate, power_to_db(remaining[steps] / (remaining[0] or 1)))


def figures_of(band: BandPower, character: Character, *, is_clean: bool = False) -> Figures:
    decays = character == "reverb"
    crossing = find_crossing(band.power, band.rate, is_clean=is_clean) if decays else None
    curve = decay_curve(band, crossing)
    found: dict[str, float | str] = {
        name: NO_DECAY.get(character) or _decay_time(curve, *levels, band.hz, crossing)
        for name, levels in RANGES_DB.items()
    }
    found |= _energy_ratios(curve, character)
    fit = curve.line(*RANGES_DB["t30_seconds"]) if isinstance(found["t30_seconds"], float) else None
    return Figures(
        hz=band.hz,
        **{name: value for name, value in found.items() if not isinstance(value, str)},
        range_db=float(-curve.db[-1]) if crossing else None,
        curved=fit is not None and fit[2] < _CURVED,
        reasons={name: value for name, value in found.items() if isinstance(value, str)},
        _curve=curve,
    )


def _decay_time(
    curve: Curve, top_db: float, bottom_db: float, hz: int | None, crossing: Crossing | None
) -> float | str:
    if crossing is None:
        return "no decay stands out from the noise"
    if (needed := _HEADROOM_DB - bottom_db) > -curve.db[-1]:
        limit = "the noise" if crossing.is_floor else "its end"
        return f"it decays only {int(-curve.db[-1])} dB before {limit}, and this needs {needed:.0f}"
    line = curve.line(top_db, bottom_db)
    if line is None or line[2] < _LEAST_FIT:
        return f"the decay is far from a straight line between {top_db} and {bottom_db} dB"
    seconds = -60 / line[0]
    if seconds * (top_db - bottom_db) / 60 < _DIRECT_SECONDS:
        return f"the direct sound alone takes it past {bottom_db} dB"
    if hz is not None and seconds * hz * 0.5**0.5 < _LEAST_BANDWIDTH_TIME:
        return "it is too short to tell from the ringing of the octave filter"
    return seconds


def _energy_ratios(curve: Curve, character: Character) -> dict[str, float | str]:
    if character == "rising":
        return dict.fromkeys(("c50_db", "c80_db", "d50", "centre_time_seconds"), NO_DECAY["rising"])
    remaining = 10 ** (curve.db / 10)
    ratios: dict[str, float | str] = {}
    for name, seconds in (("c50_db", 0.05), ("c80_db", 0.08)):
        late = float(np.interp(seconds, curve.seconds, remaining, right=0))
        if character == "eq":
            ratios[name] = NO_DECAY["eq"]
        elif 0 < late < 1:
            ratios[name] = float(power_to_db((1 - late) / late))
        else:
            ratios[name] = f"nothing stands above the noise on one side of {1000 * seconds:.0f} ms"
    ratios["d50"] = 1 - float(np.interp(0.05, curve.seconds, remaining, right=0))
    ratios["centre_time_seconds"] = float(np.trapezoid(remaining, curve.seconds))
    return ratios
