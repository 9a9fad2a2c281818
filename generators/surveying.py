"""What a system does at many places, from short runs side by side.

Each place is settled, and then watched beside a twin that starts a hair away. One that has not
made up its mind by then is watched again, for longer.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from irforge.core.audio import Samples
from irforge.core.systems import CHAOTIC, DIVERGES, REPEATS, SETTLES, Survey
from irforge.runtime.threads import in_parallel

from .dynamics import BLOWN_UP, HAIR, is_still
from .flow import Flow
from .solver import solve
from .stepping import MOST_RADIANS, radians_per_step

CYCLES = 96  # That a place is watched for. Fewer would not tell an echo from a tail.

_FRAMES = 1500  # About 16 to a cycle. A power of two would make the lanes fight for the cache.
_END_QUARTERS = slice(_FRAMES // 4), slice(-_FRAMES // 4, None)
_GLANCES = 50  # At the twin, in those frames.
_AT_ONCE = 64
_STEP_TRIALS, _LEAST_SHARE = 2, 0.25  # That a step keeps of itself in one.
_PATIENCE = (1, 4, 16)  # How long each look waits, and then watches, against the first.
_PARTED = 1e-3  # Of the motion's size: a gap between twins that only chaos opens.
# Of that gap, against the first quarter's. An even drift gives 4, and weak chaos more and more.
_RISE = (6, 50)
_STEADY = 0.7  # The swing of the last quarter against the first's, or its inverse.
_ECHO_SHARE = 0.04  # Of the spectrum's bins. The strongest so many are taken for the echoes.
_DIFFUSION_DECADES = 3


@dataclass(frozen=True)
class Places:
    """One system at some places, each with a step, a row of `starts` and one of `parameters`."""

    flow: Flow
    forcing: Samples
    steps: Samples
    starts: Samples
    parameters: Samples
    is_many: bool  # Whether they are some of hundreds.

    def only(self, chosen: NDArray[np.int_] | NDArray[np.bool_]) -> "Places":
        rows = ("steps", "starts", "parameters")
        return replace(self, **{name: getattr(self, name)[chosen] for name in rows})

    def run(self, frames: int, stride: int) -> Samples:
        values = self.parameters[:, None]
        return solve(
            self.flow,
            self.starts,
            frames,
            stride,
            self.steps,
            values,
            self.forcing,
            is_many=self.is_many,
        )

    def after(self, steps: int) -> "Places":
        return replace(self, starts=self.run(2, steps)[..., -1])

    @property
    def are_finite(self) -> NDArray[np.bool_]:
        return np.asarray((np.abs(self.starts) < BLOWN_UP).all(axis=1))


def with_steps_that_follow(places: Places) -> Places:
    """Each shortened as its motion needs: what "auto" would find, roughly, and far sooner."""
    steps = places.steps.copy()

    def shorten(chosen: NDArray[np.int_]) -> None:
        for _ in range(_STEP_TRIALS):
            runs = replace(places, steps=steps).only(chosen).run(_FRAMES // 2, 1)
            with np.errstate(all="ignore"):
                radians = radians_per_step(runs[:, : len(places.flow.variables)]).max(axis=1)
                shares = np.nan_to_num(MOST_RADIANS / radians)
            steps[chosen] *= np.clip(shares, _LEAST_SHARE, 1)
            if not len(chosen := chosen[shares < _LEAST_SHARE]):
                return

    in_parallel(shorten, _batches(np.arange(len(steps))))
    return replace(places, steps=steps)


def _batches(indices: NDArray[np.int_]) -> list[NDArray[np.int_]]:
    return [indices[first : first + _AT_ONCE] for first in range(0, len(indices), _AT_ONCE)]


def steps_per_cycle(places: Places, row: int) -> float | None:
    """Of that variable, at the median of the places where it moves."""
    with np.errstate(all="ignore"):
        paths = places.after(_FRAMES).run(2 * _FRAMES, 1)[:, row]
        cycles = 2 * np.pi * paths.std(axis=1) / np.diff(paths).std(axis=1)
    usable = cycles[np.isfinite(cycles) & ~is_still(np.ptp(paths, axis=1), paths[:, -1])]
    return float(np.median(usable)) if len(usable) else None


def survey(places: Places, row: int, watch_steps: int) -> Survey:
    """`row` is the variable that is heard."""
    stride, count = max(1, round(watch_steps / _FRAMES)), len(places.starts)
    found = Survey(np.full(count, DIVERGES), np.zeros(count))
    ends, undecided = places.starts.copy(), np.ones(count, bool)

    def look(chosen: NDArray[np.int_], patience: int) -> None:
        waited = replace(places, starts=ends).only(chosen).after(patience * _FRAMES * stride)
        found.behaviour[chosen], undecided[chosen] = DIVERGES, False
        if len(chosen := chosen[waited.are_finite]):
            with np.errstate(all="ignore"):  # Some blow up meanwhile.
                seen = _watch(waited.only(waited.are_finite), row, stride, patience)
            found.behaviour[chosen], found.diffusion[chosen], undecided[chosen], ends[chosen] = seen

    for patience in _PATIENCE:
        in_parallel(partial(look, patience=patience), _batches(np.flatnonzero(undecided)))
    return found


def _watch(
    places: Places, row: int, stride: int, patience: int
) -> tuple[NDArray[np.int_], Samples, NDArray[np.bool_], Samples]:
    """Each one's behaviour and diffusion, whether that is in doubt, and its last state."""
    between = _FRAMES // _GLANCES
    earlier = places.run(_GLANCES * (patience - 1) + 1, stride * between)
    states = replace(places, starts=earlier[..., -1]).run(_FRAMES, stride)
    glances = np.concatenate([earlier[..., :-1], states[..., ::between]], axis=-1)
    nudged = replace(places, starts=places.starts + HAIR * np.eye(states.shape[1])[0])
    glances = glances[:, : len(places.flow.variables)]
    twins = nudged.run(_GLANCES * patience, stride * between)[:, : glances.shape[1]]
    gaps = np.abs(twins - glances)
    gap = gaps.max(axis=(1, 2))
    rise = gap / gaps[..., : gaps.shape[-1] // 4].max(axis=(1, 2))
    first, last = (np.ptp(states[:, 0, part], axis=1) for part in _END_QUARTERS)
    ended = replace(places, starts=states[..., -1])

    is_steady = (last > _STEADY * first) & (first > _STEADY * last)
    has_parted = (gap > _PARTED * np.ptp(glances, axis=2).max(axis=1)) | (rise > _RISE[1])
    is_fading = last < _STEADY * first
    has_settled = is_still(last, states[:, 0, -1])
    behaviour = np.select(
        [~ended.are_finite, has_settled, has_parted, is_fading],
        [DIVERGES, SETTLES, CHAOTIC, SETTLES],
        REPEATS,
    )
    is_clear = is_steady & (has_parted | (rise < _RISE[0]))
    diffusion, chaotic = np.zeros(len(states)), behaviour == CHAOTIC
    diffusion[chaotic] = _diffusion(states[chaotic, row])
    return behaviour, diffusion, ended.are_finite & ~has_settled & ~is_clear, ended.starts


def _diffusion(paths: Samples) -> Samples:
    """The share of the energy that is not in the echoes, from 0 at -30 dB to 1 for all of it."""
    spectra = np.fft.rfft((paths - paths.mean(axis=1, keepdims=True)) * np.hanning(_FRAMES))
    power = spectra.real**2 + spectra.imag**2
    weak = round(power.shape[1] * (1 - _ECHO_SHARE))
    share = np.partition(power, weak)[:, :weak].sum(axis=1) / (power.sum(axis=1) + 1e-300)
    diffusion: Samples = np.clip(1 + np.log10(share + 1e-300) / _DIFFUSION_DECADES, 0, 1)
    return diffusion
