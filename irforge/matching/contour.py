"""One octave's gains over time: those that give it another's energy contour and ISO figures.

They are found by Gauss-Newton on the octave's power alone, which is quick. What that leaves out,
such as the overlap of neighbouring octaves, shows in the next render and is corrected from there.
"""

import numpy as np

from irforge.core.audio import Samples
from irforge.decay.bands import BandPower
from irforge.decay.figures import Figures
from irforge.dsp.levels import power_to_db

JUDGED_HZ = (125, 8000)  # The octaves beyond are ragged, and only follow the contour.

_EARLY_SECONDS = (0.0, 0.005, 0.02, 0.05, 0.08)
_LATE_KNOTS = 8
_STEPS = 500
_ITERATIONS = 3
_MOST_MOVE_DB = 9.0

# The miss that counts as 1 in the fit. A time's is a share of it.
_FIGURES = {
    "t30_seconds": 0.005,
    "edt_seconds": 0.006,
    "t20_seconds": 0.03,
    "c80_db": 0.12,
    "c50_db": 0.5,
}
_RANGES_DB = {"t30_seconds": (-5, -35), "edt_seconds": (3, -10), "t20_seconds": (-5, -25)}
_GAIN_DB, _BEND_DB = 14.0, 9.0


def knot_seconds(longest_decay: float) -> list[float]:
    """Fine at first, where clarity is decided, and then growing until the decay is 50 dB down."""
    last = max(0.85 * longest_decay, 0.14)
    count = min(_LATE_KNOTS, int(np.ceil(np.log(last / _EARLY_SECONDS[-1]) / np.log(1.3))))
    late = np.geomspace(_EARLY_SECONDS[-1], last, count + 1)[1:]
    return [*_EARLY_SECONDS, *(float(f"{each:.2g}") for each in late)]


class Contour:
    """The goal for one octave. `power` has no noise floor; `figures` are the reference's own."""

    def __init__(self, power: BandPower, figures: Figures, knots: list[float]) -> None:
        self._figures, self._knots = figures, np.array(knots)
        late = np.geomspace(0.08, 1.7 * knots[-1], _STEPS)
        self._edges = np.r_[np.arange(0, 0.08, 0.001), late]
        self._seconds = (self._edges[1:] + self._edges[:-1]) / 2
        self._hats = np.stack([np.interp(self._seconds, knots, row) for row in np.eye(len(knots))])
        self._cells = np.searchsorted(self._edges, self._knots - 1e-9)
        self._wanted_db = self._cell_db(self._energies(power)[None])[0]
        # A cell's level scatters by chance, the more the fewer cycles it holds.
        cycles = np.diff(np.r_[self._knots, self._edges[-1]]) * (power.hz or 1) * 0.7
        self._cell_doubt = np.hypot(1, 5 / np.sqrt(cycles)) * np.where(self._wanted_db < -42, 3, 1)
        # Gains that are a cycle or two apart cannot be told apart, and must not pull apart.
        self._bend_db = _BEND_DB * np.minimum(cycles[:-1] / 5, 1)
        self._is_judged = JUDGED_HZ[0] <= (power.hz or 0) <= JUDGED_HZ[1]

    def corrected(self, gains_db: Samples, power: BandPower, figures: Figures) -> Samples:
        """Better gains, given the `power` and `figures` that these ones gave."""
        energies = self._energies(power)
        now = self._estimates(energies[None])
        # The estimates are rough, so each is only asked to move by as much as the real one must.
        goals = {}
        for name, estimate in now.items():
            wanted, got = getattr(self._figures, name), getattr(figures, name)
            if wanted is not None and (self._is_judged or name == "t30_seconds"):
                wanted, got = (each and _scaled(name, each) for each in (wanted, got))
                goals[name] = wanted if got is None else estimate[0] + wanted - got
        move, nudges = np.zeros(len(gains_db)), np.r_[[0 * gains_db], 0.2 * np.eye(len(gains_db))]
        for _ in range(_ITERATIONS):
            misses = self._misses(energies, gains_db, move + nudges, goals)
            slopes = (misses[1:] - misses[0]).T / 0.2
            step = np.linalg.solve(
                slopes.T @ slopes + 0.02 * np.eye(len(move)), slopes.T @ misses[0]
            )
            move = np.clip(move - step, -_MOST_MOVE_DB, _MOST_MOVE_DB)
        better: Samples = gains_db + move
        return better

    def _misses(
        self, energies: Samples, gains_db: Samples, moves: Samples, goals: dict[str, float]
    ) -> Samples:
        """A row for each row of `moves`."""
        moved, gains = energies * 10 ** (moves @ self._hats / 10), gains_db + moves
        estimates = self._estimates(moved)
        figures = [
            (estimates[name] - goal)[:, None] / _FIGURES[name] for name, goal in goals.items()
        ]
        cells = (self._cell_db(moved) - self._wanted_db) / self._cell_doubt
        level = power_to_db(moved.sum(axis=1, keepdims=True) / energies.sum())
        restraint = (gains / _GAIN_DB, np.diff(gains) / self._bend_db)
        misses: Samples = np.hstack([*figures, cells, level, *restraint])
        return misses

    def _energies(self, band: BandPower) -> Samples:
        to_come = np.r_[np.cumsum(band.power[::-1])[::-1], 0]
        edges = np.interp(self._edges * band.rate, np.arange(len(to_come)), to_come / to_come[0])
        energies: Samples = np.maximum(-np.diff(edges), 1e-14)
        return energies

    def _cell_db(self, energies: Samples) -> Samples:
        cells = np.add.reduceat(energies, self._cells, axis=1)
        return np.maximum(power_to_db(cells / cells.sum(axis=1, keepdims=True)), -70)

    def _estimates(self, energies: Samples) -> dict[str, Samples]:
        """The figures for each row, with soft edges to the ranges so that they have slopes."""
        to_come = np.cumsum(energies[:, ::-1], axis=1)[:, ::-1]
        shares = to_come / to_come[:, :1]
        curve, seconds = power_to_db(shares), self._edges[:-1]
        estimates = {}
        for name, (top, bottom) in _RANGES_DB.items():
            inside = np.clip(top - curve + 0.5, 0, 1) * np.clip(curve - bottom + 0.5, 0, 1)
            weights = inside * np.diff(self._edges) + 1e-12
            offsets = seconds - (weights @ seconds / weights.sum(axis=1))[:, None]
            slopes = (weights * offsets * curve).sum(axis=1) / (weights * offsets**2).sum(axis=1)
            estimates[name] = np.log(-60 / np.minimum(slopes, -0.1))
        for name, step in (("c50_db", 50), ("c80_db", 80)):
            estimates[name] = power_to_db(1 / shares[:, step] - 1)
        return estimates


def _scaled(name: str, value: float) -> float:
    return float(np.log(value)) if name in _RANGES_DB else value
