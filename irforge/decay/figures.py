"""Decay times and energy ratios after ISO 3382-1. A figure with no meaning is None, with why."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from irforge.core.audio import Samples
from irforge.decay.bands import MIDDLE_HZ, BandPower, FilterBank
from irforge.decay.character import NO_DECAY, Character
from irforge.decay.lundeby import Crossing, find_crossing
from irforge.dsp.levels import power_to_db, remaining_energy
from irforge.dsp.temporal.cutting import excerpt, fade

RANGES_DB = {"edt_seconds": (0, -10), "t20_seconds": (-5, -25), "t30_seconds": (-5, -35)}

SEPARATE_ECHOES = "it is a train of separate echoes, not a diffuse decay"
# Between the end of a fit and the noise. ISO 3382-1 asks for 10 dB, but leaves the noise in.
_HEADROOM_DB = 5.0
_LEAST_BANDWIDTH_TIME = 8.0
_LEAST_FIT = 0.8  # r²
_CURVED = 0.97
_FIT_POINTS = 4000
_DIRECT_SECONDS = 0.005
_EASING_SECONDS = 0.125


@dataclass(frozen=True)
class Curve:
    """The energy still to come, in dB below the total, with the noise taken out."""

    seconds: Samples
    db: Samples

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


class MeasuredBands:
    """The bands of a sound that may be noisy and may stop dead, from its onset to its end."""

    def __init__(self, samples: Samples, sample_rate: int, onset: int) -> None:
        lead, easing = (
            round(_DIRECT_SECONDS * sample_rate),
            round(_EASING_SECONDS * sample_rate),
        )
        # An end that stops dead on rumble or DC would be a click in every band, so it is eased off.
        last = np.repeat(np.median(samples[:, -16:], axis=1, keepdims=True), easing, axis=1)
        kept = np.concatenate(
            [
                excerpt(samples, onset - lead, samples.shape[1] - onset + lead),
                fade(last, fade_out=easing),
            ],
            axis=1,
        )
        self._bank = FilterBank(kept, sample_rate, lead, least_rate=4000)
        self._seconds = (samples.shape[1] - onset) / sample_rate

    def broadband(self) -> BandPower:
        return self._to_the_end(self._bank.broadband())

    def octave(self, centre: int) -> BandPower:
        return self._to_the_end(self._bank.octave(centre))

    def octaves(self) -> list[BandPower]:
        return [self._to_the_end(band) for band in self._bank.octaves()]

    def _to_the_end(self, band: BandPower) -> BandPower:
        """What the filter rings past the end would pass for a quiet floor."""
        steps = max(1, int(self._seconds * band.rate))
        band.power[steps - 1] += band.power[steps:].sum()
        return replace(band, power=band.power[:steps])


def has_range_for_t30(band: Figures) -> bool:
    return (band.range_db or 0) >= _HEADROOM_DB - RANGES_DB["t30_seconds"][1]


def mid_t30_of(bands: Iterable[Figures]) -> float | None:
    """The mean of 500 Hz and 1 kHz, or the one of them that has a T30."""
    times = [band.t30_seconds for band in bands if band.hz in MIDDLE_HZ and band.t30_seconds]
    return float(np.mean(times)) if times else None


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


def figures_of(band: BandPower, character: Character, *, crest_seconds: float = 0) -> Figures:
    """A bloom's decay times count from its crest, which comes so long after the onset."""
    decays, swell = character == "reverb", round(crest_seconds * band.rate)
    rest = replace(band, power=band.power[min(swell, len(band.power) - 1) :])
    crossing = find_crossing(rest.power, rest.rate) if decays else None
    curve = falling = decay_curve(rest, crossing)
    if swell:
        curve = decay_curve(band, crossing and replace(crossing, step=crossing.step + swell))
    why_none = SEPARATE_ECHOES if character == "echoes" else NO_DECAY[character]
    found: dict[str, float | str] = {
        name: _decay_time(falling, *levels, band.hz, crossing) if decays else why_none
        for name, levels in RANGES_DB.items()
    }
    found |= _energy_ratios(curve, character)
    fit = (
        falling.line(*RANGES_DB["t30_seconds"]) if isinstance(found["t30_seconds"], float) else None
    )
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
    if character in ("rising", "programme"):
        return dict.fromkeys(
            ("c50_db", "c80_db", "d50", "centre_time_seconds"), NO_DECAY[character]
        )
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
