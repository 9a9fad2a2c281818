"""A system's side of its map: which of its numbers can be axes, and what it does along them."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from irforge.core.audio import Samples
from irforge.core.document import Table
from irforge.core.fields import ByFrequency
from irforge.core.systems import CHAOTIC, Coordinate, Survey, System
from irforge.runtime.native import check_runtime
from irforge.runtime.threads import in_parallel

from .dynamics import BLOWN_UP, Dynamics
from .flow import FORCING, Flow
from .frequency_axis import at_hertz, at_knots

_START = "generator.start"
_PROBES = 8  # Places that stand for all, in choosing how long to run.
_FEW_PLACES = 200
_WATCH_STEPS = (6000, 18_000)
_CELLS_OF_A_TRIAL = 16
_AROUND = (0.25, 2)  # Times a value, for a map that knows nothing of the system.


class MappedSystem(Dynamics, System):
    # The settings that can be axes, the best first, each with the span that is worth a look.
    usual_spans: ClassVar[dict[str, tuple[float, float]]] = {}

    @classmethod
    def with_item(cls, table: Table, name: str, key: str, value: Any) -> Any:
        if name != "start" or table.get(name) or not key.isdecimal():
            return None
        start = cls._unwritten_start(table)
        has_it = 1 <= int(key) <= len(start)
        return (
            [value if n == int(key) else own for n, own in enumerate(start, 1)] if has_it else None
        )

    @classmethod
    def _unwritten_start(cls, table: Table) -> list[float]:
        return list(cls.settings()["start"].default)

    @property
    def coordinates(self) -> list[Coordinate]:
        starts = zip(self.flow.variables, self.initial_state(0).tolist(), strict=False)
        return self._own_coordinates() + [
            coordinate(f"{_START}.{n}", f"start of {name}", value, (value - 3, value + 3))
            for n, (name, value) in enumerate(starts, 1)
        ]

    def _own_coordinates(self) -> list[Coordinate]:
        found = []
        for name, span in self.usual_spans.items():
            declared, label = self.settings()[name], name.replace("_", " ")
            own = coordinate(f"generator.{name}", label, getattr(self, name), span)
            bounds = declared.low or 0, declared.high or 0
            found.append(replace(own, bounds=bounds, by_frequency=declared.by_frequency))
        return found

    @property
    def _open_flow(self) -> tuple[Flow, list[str]]:
        """The flow with all that may vary as a parameter, and the key of each."""
        return self.flow, [f"generator.{name}" for name in self.flow.parameters]

    @property
    def identity(self) -> Hashable:
        return self._open_flow[0], self.step, self.heard_rows[0]

    def usual_axes(self) -> list[str]:
        return [each.key for each in self.coordinates]

    def _by_variety(self, coordinates: list[Coordinate]) -> list[Coordinate]:
        """First the one along which there are the most kinds of sound."""
        middles = np.array([each.middle for each in coordinates])
        lines = np.tile(middles, (len(coordinates), _CELLS_OF_A_TRIAL, 1))
        for index, each in enumerate(coordinates):
            lines[index, :, index] = np.linspace(*each.span, _CELLS_OF_A_TRIAL)
        keys, columns = [each.key for each in coordinates], np.concatenate(lines).T
        found = self.survey(dict(zip(keys, columns, strict=True)))
        tails = (found.behaviour == CHAOTIC).reshape(len(keys), -1)
        diffusion = found.diffusion.reshape(tails.shape)
        variety = diffusion.std(axis=1) + tails.mean(axis=1) / 4
        return [coordinates[n] for n in np.argsort(-variety.round(2), kind="stable")]

    def survey(self, places: Mapping[str, Samples], seed: int = 0) -> Survey:
        keys = self._open_flow[1]
        shared = next((key for key in places if not (key in keys or key.startswith(_START))), None)
        if shared is None:
            return self._survey_side_by_side(places, seed)
        # Lanes share their forcing, so each value of what sets it is surveyed on its own.
        found = Survey(np.zeros(len(places[shared]), int), np.zeros(len(places[shared])))

        def fill(value: float) -> None:
            chosen = places[shared] == value
            own = self.model_copy(update={shared.removeprefix("generator."): value})
            part = own._survey_side_by_side(
                {key: each[chosen] for key, each in places.items()}, seed
            )
            found.behaviour[chosen], found.diffusion[chosen] = part.behaviour, part.diffusion

        in_parallel(fill, np.unique(places[shared]).tolist())
        return found

    def _survey_side_by_side(self, places: Mapping[str, Samples], seed: int) -> Survey:
        check_runtime("llvmlite")
        from .surveying import CYCLES, Places, steps_per_cycle, survey, with_steps_that_follow

        (flow, keys), count = self._open_flow, len(next(iter(places.values())))
        values = {each.key: np.full(count, each.middle) for each in self.coordinates} | dict(places)
        parameters = np.reshape([values[key] for key in keys], (len(keys), count)).T
        starts = np.tile(self.initial_state(seed) - self.initial_state(0), (count, 1))
        for row in range(len(flow.variables)):
            starts[:, row] += values[f"{_START}.{row + 1}"]
        probes, row = np.linspace(0, count - 1, _PROBES).round().astype(int), self.heard_rows[0]

        def at_step(step: float) -> Places:
            own = self.model_copy(update={"step": step})
            steps = np.full(count, own.exact_step)
            return Places(flow, own.forcing, steps, starts, parameters, is_many=count > _FEW_PLACES)

        def watch_steps(places: Places) -> float:
            return CYCLES * (steps_per_cycle(places.only(probes), row) or math.inf)

        def longest_step(quantile: float) -> float:
            steps = self._longest_steps(flow, starts[probes], parameters[probes])
            return float(np.quantile(steps, quantile, method="lower"))

        if self.step != "auto":
            found = at_step(self.step)
            # A step that is finer than the motion needs would only make the map slow.
            if (excess := watch_steps(found) / _WATCH_STEPS[1]) > 1:
                found = at_step(max(self.step, min(longest_step(0.5), excess * self.step)))
        elif FORCING in flow.names_used:  # Its table suits one step only.
            found = at_step(longest_step(0.25))
        else:
            found = with_steps_that_follow(at_step(longest_step(0.75)))
        return survey(found, row, round(float(np.clip(watch_steps(found), *_WATCH_STEPS))))


def coordinate(
    key: str, label: str, value: ByFrequency, span: tuple[float, float] | None = None
) -> Coordinate:
    """With no `span`, it gets one around its value. Either way its value is inside."""
    middle, path = at_hertz(value, 1000), tuple(at_knots(value)[1::8].tolist())
    around = [float(f"{middle * each:.2g}") for each in _AROUND] if middle else [-1.0, 1.0]
    ends = [*(span or around), *(value.values() if isinstance(value, dict) else [value])]
    return Coordinate(key, label, middle, path, (min(ends), max(ends)), (-BLOWN_UP, BLOWN_UP))
