"""What a moving hand does to the last exact IR, as a gain over time and frequency.

It is heard and pictured until the next render comes, and is never written.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from pydantic import BaseModel, ConfigDict

from irforge.analysis.spectrogram import Spectrogram
from irforge.audition.live import RATE
from irforge.chain.controls import EARLY_SECONDS, Controls
from irforge.chain.decay import Decay
from irforge.chain.relief import FilterEnvelope, Relief
from irforge.chain.timing import Envelope
from irforge.chain.tone import Tone
from irforge.chain.width import MONO_WIDTH, MOST_WIDENING
from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.layouts import MONO, STEREO, Routing
from irforge.dsp.levels import db_to_gain, power_to_db
from irforge.dsp.spatial.routing import mid_and_side
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.fourier import frequencies, minimum_phase_kernel
from irforge.dsp.spectral.loudness import k_weighting
from irforge.dsp.spectral.subbands import amplitudes
from irforge.dsp.temporal.cutting import fade
from irforge.playback.overlay import Overlay
from irforge.playback.space import Space

# What a render has taken further down than this is mostly noise, and waits for the next render.
_GAINS_DB = (-120.0, 30.0)
_FIRST_SECONDS = 0.005  # An attack's gain at the very start would be 0, and have no ratio.
_FILTER_FRAMES = 1024


class _Frozen(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


class Shape(_Frozen):
    """The settings of a recipe that a gain can stand in for: its controls and its drawn steps."""

    controls: Controls = Controls()
    decay: Decay | None = None
    envelope: Envelope | None = None
    filter_envelope: FilterEnvelope | None = None
    relief: Relief | None = None
    tone: Tone | None = None


class Hand(_Frozen):
    """The shape that is wanted, and what the sound measures where no control says."""

    wanted: Shape
    t30s: dict[float, float]  # By octave. A sound with no decay has none.
    predelay_ms: float
    width: float


class Reshaping:
    """From an IR that was `rendered` in one shape and has this `spectrogram`, to the hand's."""

    def __init__(self, rendered: Shape, hand: Hand, spectrogram: Spectrogram) -> None:
        self._shapes, self._hand, self._spectrogram = (rendered, hand.wanted), hand, spectrogram
        self._starts = self._before_and_after("predelay_ms", hand.predelay_ms) / 1000
        self.delay_seconds = float(self._starts[1] - self._starts[0])

    @cached_property
    def gains_db(self) -> Samples:
        """For each cell of the spectrogram: all that moves in time."""
        before, after = map(self._drawn_db, self._shapes, self._starts)
        gains = np.zeros(self._spectrogram.db.shape) + (after - before) + self._decay_db()
        if (length := self._shapes[1].controls.length_seconds) is not None:
            gains[:, self._spectrogram.times + self.delay_seconds > length] = _GAINS_DB[0]
        return np.clip(gains, *_GAINS_DB)

    def tone_db(self, hz: Samples) -> Samples:
        """All that does not."""
        before, after = (_tone_db(shape, hz) for shape in self._shapes)
        return np.clip(after - before, *_GAINS_DB)

    @cached_property
    def level_db(self) -> float:
        """The gain that keeps it as loud, as a render would."""
        hz = self._spectrogram.hz
        heard = self._spectrogram.power * k_weighting(hz)[:, None]
        changed = heard * amplitudes(2 * (self.gains_db + self.tone_db(hz)[:, None]))
        return min(float(power_to_db(heard.sum() / changed.sum())), _GAINS_DB[1])

    def stretches(self, hz: Samples) -> Samples:
        """How many times as long the decay is."""
        before, after = self._decay_times(hz)
        return after / before

    def overlay(self, space: Space, routing: Routing) -> Overlay:
        """For the IR as this space plays it. `routing` is the IR's."""
        matrix = self._width_matrix(routing, space.bus) * db_to_gain(self.level_db)
        delay = round(self.delay_seconds * RATE)
        return Overlay(self._gains_by_partition(space), self._taps(), delay, matrix)

    def _before_and_after(self, control: str, measured: float) -> Samples:
        """Before and after. One that is unset leaves the sound as it was."""
        before, after = (getattr(shape.controls, control) for shape in self._shapes)
        before = measured if before is None else before
        return np.array([before, before if after is None else after])

    def _drawn_db(self, shape: Shape, start: float) -> Samples:
        """What the shape does in time to the IR, if it is moved to `start` then."""
        hz, since = self._spectrogram.hz, self._spectrogram.times - self._starts[0]
        gains: Samples = (shape.controls.early_db or 0) * (since[None] < EARLY_SECONDS)
        if attack_ms := shape.controls.attack_ms:
            risen = np.minimum(1000 * np.maximum(since, _FIRST_SECONDS), attack_ms) / attack_ms
            gains = gains + power_to_db(np.sin(np.pi / 2 * risen) ** 4)
        if shape.envelope:
            gains = gains + shape.envelope.gains_at(start + since)
        for step in (shape.relief, shape.filter_envelope):
            gains = gains + step.gains_over(hz, start + since) if step else gains
        return gains

    def _decay_db(self) -> Samples:
        before, after = (each[:, None] for each in self._decay_times(self._spectrogram.hz))
        since = np.maximum(self._spectrogram.times - self._starts[0], 0)
        # A band that has fallen 60 dB is lifted no further. Each keeps its energy.
        elapsed = np.where(after > before, np.minimum(since, before), since)
        gains: Samples = 60 * elapsed * (1 / before - 1 / after) + power_to_db(before / after)
        return gains

    def _decay_times(self, hz: Samples) -> tuple[Samples, Samples]:
        def times(shape: Shape) -> Samples:
            if not (own := self._hand.t30s):
                return np.ones(len(hz))
            if shape.decay:
                own = dict(zip(own, shape.decay.seconds_at(np.array(list(own))), strict=True))
            with notices.holding_warnings():  # The render says if a control does nothing.
                return geometric_over_log_frequency(shape.controls.decay_times(own), hz)

        return times(self._shapes[0]), times(self._shapes[1])

    def _gains_by_partition(self, space: Space) -> Samples | None:
        if not self.gains_db.any():
            return None
        # Each partition gets the energy of its columns, however short the IR is.
        times, power = self._spectrogram.times, self._spectrogram.power
        starts = np.arange(space.partitions) * space.block / RATE
        columns = np.searchsorted(times, starts).clip(max=len(times) - 1)
        before, after = (
            np.add.reduceat(each, columns, axis=1)
            for each in (power, power * amplitudes(2 * self.gains_db))
        )
        by_row = np.sqrt(after / before).astype(np.float32)
        gains: Samples = _to_bins(tuple(self._spectrogram.hz), space.block) @ by_row
        return gains

    def _taps(self) -> Samples:
        """Of minimum phase, as the exact filters are."""
        if not (gains := self.tone_db(frequencies(4 * _FILTER_FRAMES, RATE).clip(1))).any():
            return np.ones(1)
        kernel = minimum_phase_kernel(amplitudes(gains))[None, :_FILTER_FRAMES]
        taps: Samples = fade(kernel, fade_out=_FILTER_FRAMES // 2)[0]
        return taps

    def _width_matrix(self, routing: Routing, bus: int) -> Samples:
        before, after = self._before_and_after("width", self._hand.width)
        if routing == MONO or before < MONO_WIDTH:
            return np.eye(bus)
        outputs = routing if routing.is_immersive else STEREO
        mid, side = mid_and_side(IR(np.eye(bus), RATE, routing=outputs))
        amount = min(after / before, MOST_WIDENING)
        sides = 0 if outputs.order else len(outputs.sounding) - 1  # Those that add to loudness.
        level = math.sqrt((1 + sides * before**2) / (1 + sides * (amount * before) ** 2))
        matrix: Samples = level * (mid + amount * side)
        return matrix


def _tone_db(shape: Shape, hz: Samples) -> Samples:
    gains = shape.tone.gains_at(hz) if shape.tone else np.zeros(len(hz))
    for cutoff, way in ((shape.controls.low_cut_hz, -1), (shape.controls.high_cut_hz, 1)):
        if cutoff and 2 * cutoff < RATE:  # A bilinear Butterworth filter of the second order.
            ratio = np.tan(np.pi * np.minimum(hz / RATE, 0.499)) / math.tan(math.pi * cutoff / RATE)
            gains -= power_to_db(1 + ratio ** (4 * way))
    return gains


@lru_cache(maxsize=4)
def _to_bins(hz: tuple[float, ...], block: int) -> Samples:
    """The matrix that joins values at these frequencies, for each bin of a block."""
    bins = frequencies(2 * block, RATE)
    return np.transpose([np.interp(bins, hz, row) for row in np.eye(len(hz))]).astype(np.float32)
