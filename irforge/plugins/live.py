"""A running pedalboard plugin or board as an `Effect`, in whichever process holds it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from irforge.core import limits
from irforge.core.audio import Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.parts import Take
from irforge.dsp.levels import db_to_gain, energy, peak, pooled_power, power_to_db, remaining_energy
from irforge.dsp.temporal.convolution import ring_out
from irforge.dsp.temporal.cutting import fix_length
from irforge.plugins.events import pump_events

_BLOCK = 1 << 15
_BUFFER = 512  # What a DAW would use.
_SETTLE_SECONDS = 2.0  # Parameters glide to their values.
_GAP_SECONDS = 10.0  # A long delay is silent between its repeats.
_WAITS_SECONDS = (0.6, 1.0)
_BEAT_SECONDS = 0.2
_AGREE = 1e-6
_MOST_WAITS = 32
# Feedback loops in float32 never reach silence: Freeverb idles at up to -91 dBFS.
_OVER_DB, _OVER_DBFS = -100.0, -86.0


class LiveEffect:
    def __init__(
        self,
        plugin: Any,
        sample_rate: int,
        beat: Callable[[], None] = lambda: None,
        restore: Callable[[], bool] = lambda: False,
    ) -> None:
        """`beat` is called after each block, to show that the plugin has not hung.

        `restore` is called after each reset, and tells whether it had anything to set again.
        """
        self._plugin, self._rate = plugin, sample_rate
        self._beat, self._restore = beat, restore
        self._owed, self._wait, self._is_timed = 0, 0.0, False
        self._early: int | None = None  # Frames still to come from before the stream began.
        self.channels = channel_count(plugin, sample_rate)
        # Whatever it was playing before is let out first, in case a reset does not clear it.
        self._ring_out(np.zeros((self.channels, 1)), self._settle())

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        take = self._take(samples, tail)
        if self._is_timed:
            return take
        # A plugin may apply its settings later, from a thread or a timer. So the first take is
        # repeated with a wait after the reset, until two agree.
        self._is_timed, takes = True, [take]
        for wait in _WAITS_SECONDS:
            enough, self._wait = self._wait, wait
            takes.append(self._take(samples, tail))
            if _agree(*takes[-2:]):
                self._wait = enough
                return takes[-2]
        # No two takes of a modulated effect agree. A change could hide in that, so a wait stays.
        self._wait = _WAITS_SECONDS[0]
        first, settled = _distance_db(takes[0], takes[2]), _distance_db(takes[1], takes[2])
        return takes[0] if first < 2 * settled + 1 else takes[2]

    def stream(self, samples: Samples) -> Samples:
        """`samples` must be whole buffers. The first call, which may have none, lets it settle."""
        if self._early is None:
            self._wait = _WAITS_SECONDS[0]
            self._settle()
            self._early = self._owed
        if not samples.size:
            return samples
        output = self._process(samples)
        early = min(self._early, output.shape[1])
        self._early -= early
        return output[:, early:]

    def _take(self, samples: Samples, tail: int | None) -> Take:
        idle = self._settle()
        # pedalboard holds back the latency that a plugin reports, so output lags by what is owed.
        latency = self._owed
        if tail is None:
            output, ended = self._ring_out(samples, idle)
        else:
            output, ended = (
                self._process(fix_length(samples, samples.shape[1] + tail + latency)),
                True,
            )
        output -= idle.mean(axis=1, keepdims=True)
        left_over = np.mean(output[:, -_BLOCK:] ** 2) if ended and tail is None else 0
        return Take(output, latency, ended, float(max(idle.var(axis=1).mean(), left_over)))

    def _settle(self) -> Samples:
        """Reset it, wait, and return the last of what it gives for silence."""
        if hasattr(self._plugin, "reset"):
            self._plugin.reset()
        self._owed = 0
        silence = np.zeros(
            (self.channels, max(2, math.ceil(_SETTLE_SECONDS * self._rate / _BLOCK)) * _BLOCK)
        )
        self._process(silence[:, :_BLOCK])
        self._pause()
        if self._restore():
            self._pause()
        level = peak(self._process(silence[:, _BLOCK:])[:, -_BLOCK:])
        for _ in range(_MOST_WAITS):  # A reset does not always clear the last take's tail.
            before, idle = level, fix_length(self._process(silence[:, :_BLOCK]), _BLOCK)
            level = peak(idle)
            if not 1e-20 < level < 0.9 * before:
                break
        return idle

    def _pause(self) -> None:
        for _ in range(max(1, round(self._wait / _BEAT_SECONDS))):
            pump_events(min(self._wait, _BEAT_SECONDS))
            self._beat()

    def _ring_out(self, samples: Samples, idle: Samples) -> tuple[Samples, bool]:
        offset = idle.mean(axis=1, keepdims=True)
        output, ended = ring_out(
            lambda block: self._process(block) - offset,
            samples,
            block=_BLOCK,
            gap=round(_GAP_SECONDS * self._rate),
            limit=samples.shape[1] + limits.IR_SECONDS * self._rate,
            floor_db=_OVER_DB,
            noise=max(2 * peak(idle - offset), db_to_gain(_OVER_DBFS)),
        )
        return output + offset, ended

    def _process(self, samples: Samples) -> Samples:
        whole = fix_length(samples, math.ceil(samples.shape[1] / _BUFFER) * _BUFFER)
        starts = range(0, whole.shape[1], _BLOCK)
        output = np.concatenate([self._call(whole[:, at : at + _BLOCK]) for at in starts], axis=1)
        self._owed += whole.shape[1] - output.shape[1]
        if not np.isfinite(output).all():
            raise EquipmentError(
                "It put out NaN or infinite samples. Try other settings or another rate."
            )
        return output

    def _call(self, block: Samples) -> Samples:
        output = _processed(self._plugin, block, self._rate)
        self._beat()
        return output


def _processed(plugin: Any, block: Samples, sample_rate: int) -> Samples:
    audio = np.ascontiguousarray(block, dtype=np.float32)
    process = getattr(plugin, "process", plugin)
    output = process(audio, sample_rate, buffer_size=_BUFFER, reset=False)
    return np.asarray(output, dtype=float).reshape(len(block), -1)


def channel_count(plugin: Any, sample_rate: int) -> int:
    """Found by running a buffer of silence, which also hands the plugin its waiting changes."""
    for channels in (2, 1):
        try:
            _processed(plugin, np.zeros((channels, _BUFFER)), sample_rate)
        except ValueError:
            continue
        return channels
    raise IrforgeError(
        "It runs neither mono to mono nor stereo to stereo. Use such a version of it."
    )


def let_apply(plugin: Any, sample_rate: int) -> None:
    """Give it audio and time, either of which it may need before a change takes effect."""
    channel_count(plugin, sample_rate)
    pump_events(_WAITS_SECONDS[0])
    channel_count(plugin, sample_rate)


def _agree(one: Take, other: Take) -> bool:
    frames = min(one.output.shape[1], other.output.shape[1])
    gap = one.output[:, :frames] - other.output[:, :frames]
    noise = 4 * max(one.noise_power, other.noise_power) * gap.size
    return energy(gap) <= _AGREE * energy(other.output) + noise


def _distance_db(one: Take, other: Take) -> float:
    """How far apart they are in energy, early and late."""
    powers = [remaining_energy(pooled_power(each.output)) for each in (one, other)]
    frames = int(np.count_nonzero(powers[1] > 1e-3 * powers[1][0])) or 1
    first, second = (power_to_db(fix_length(each[None], frames)) for each in powers)
    return float(np.abs(first - second).mean())
