"""A running pedalboard plugin or board as an `Effect`, in whichever process holds it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from irforge.core import limits
from irforge.core.audio import Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.parts import Take
from irforge.dsp.levels import db_to_gain, peak
from irforge.dsp.padding import fix_length
from irforge.dsp.ring_out import ring_out

_BLOCK = 1 << 15
_BUFFER = 512  # What a DAW would use.
_SETTLE_SECONDS = 2.0  # Parameters glide to their values.
_GAP_SECONDS = 10.0  # A long delay is silent between its repeats.
_MOST_WAITS = 32
# Feedback loops in float32 never reach silence: Freeverb idles at up to -91 dBFS.
_OVER_DB, _OVER_DBFS = -100.0, -86.0


class LiveEffect:
    def __init__(
        self, plugin: Any, sample_rate: int, beat: Callable[[], None] = lambda: None
    ) -> None:
        """`beat` is called after each block, to show that the plugin has not hung."""
        self._plugin, self._rate, self._beat = plugin, sample_rate, beat
        self._owed = 0
        self.channels = self._channel_count()
        # Whatever it was playing before is let out first, in case a reset does not clear it.
        self._ring_out(np.zeros((self.channels, 1)), self._settle())

    def take(self, samples: Samples, tail: int | None = None) -> Take:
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

    def _channel_count(self) -> int:
        for channels in (2, 1):
            try:
                self._call(np.zeros((channels, _BUFFER)))
            except ValueError:
                continue
            return channels
        raise IrforgeError(
            "It runs neither mono to mono nor stereo to stereo. Use such a version of it."
        )

    def _settle(self) -> Samples:
        """Reset it, wait, and return the last of what it gives for silence."""
        if hasattr(self._plugin, "reset"):
            self._plugin.reset()
        self._owed = 0
        silence = np.zeros(
            (self.channels, math.ceil(_SETTLE_SECONDS * self._rate / _BLOCK) * _BLOCK)
        )
        level = peak(self._process(silence)[:, -_BLOCK:])
        for _ in range(_MOST_WAITS):  # A reset does not always clear the last take's tail.
            before, idle = level, fix_length(self._process(silence[:, :_BLOCK]), _BLOCK)
            level = peak(idle)
            if not 1e-20 < level < 0.9 * before:
                break
        return idle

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
        audio = np.ascontiguousarray(block, dtype=np.float32)
        process = getattr(self._plugin, "process", self._plugin)
        output = process(audio, self._rate, buffer_size=_BUFFER, reset=False)
        self._beat()
        return np.asarray(output, dtype=float).reshape(len(block), -1)
