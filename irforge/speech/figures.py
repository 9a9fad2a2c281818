"""The figures of a room that speech can tell, measured on an IR.

The network learns them from this, and a recipe is corrected until this finds them in it.
"""

from collections.abc import Mapping

import numpy as np

from irforge.core.audio import Samples
from irforge.decay.bands import MIDDLE_HZ, BandPower
from irforge.decay.figures import Figures
from irforge.dsp.levels import power_to_db
from irforge.speech.traces import OCTAVES_HZ

# A decay time is learned as its logarithm, so that an error counts as a share of it.
ROOM_FIGURES = (
    *(f"log_t30_{hz}" for hz in OCTAVES_HZ),
    *(f"c50_db_{hz}" for hz in OCTAVES_HZ),
    *("log_t30", "c50_db", "direct_db"),
)
IS_MIDDLE = np.isin(OCTAVES_HZ, MIDDLE_HZ)

_CLEAREST_DB = 35.0  # Dry speech has that much room of its own.
_DIRECT_SECONDS = 0.005
_DIRECT_HZ = (500, 1000, 2000, 4000)  # A lower octave's filter rings for longer than that.


def room_figures(
    powers: Mapping[int, BandPower], figures: Mapping[int, Figures]
) -> dict[str, float]:
    """By the names in `ROOM_FIGURES`, from an IR's octaves. One that it lacks is NaN."""
    times = np.array([figures[hz].t30_seconds for hz in OCTAVES_HZ], float)
    clarity = np.array([figures[hz].c50_db for hz in OCTAVES_HZ], float).clip(max=_CLEAREST_DB)
    share = np.mean([_direct_share(powers[hz]) for hz in _DIRECT_HZ])
    found = [
        *np.log(times),
        *clarity,
        np.log(times[IS_MIDDLE].mean()),
        clarity[IS_MIDDLE].mean(),
        power_to_db(share / (1 - share)),
    ]
    return dict(zip(ROOM_FIGURES, map(float, found), strict=True))


def share_of(odds_db: Samples | float) -> Samples:
    """Of all the energy, for a part that lies this far over the rest."""
    return np.asarray(1 / (1 + 10 ** (-odds_db / 10)))


def _direct_share(band: BandPower) -> float:
    return float(band.power[: round(_DIRECT_SECONDS * band.rate)].sum() / band.power.sum())
