"""The chain's declarations as effects on audio, and a list of them that can change as it plays."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np
import soxr

from irforge.chain.board import BoardStep, check_below_nyquist
from irforge.chain.dynamics import Gain
from irforge.chain.filters import HighpassFilter, LowpassFilter
from irforge.chain.hosting import Plugin
from irforge.chain.stretching import PitchShift
from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError, blame
from irforge.core.parts import HostedEffect, Insert, Resources
from irforge.dsp.levels import db_to_gain
from irforge.files.gsm import GSM_FRAMES, GsmLoop
from irforge.playback.settings import GSM_RATE, MP3_RATES, Codec, effect_name
from irforge.playback.streams import Blockwise, MultiMono, Processor, Series, Slot
from irforge.playback.vocoder import PitchShifter
from irforge.runtime.native import load_pedalboard

_USUAL_VBR_QUALITY = 8.0
_PLUGIN_BUFFER = 512
_PLUGIN_GAP_SECONDS = 10.0  # A long delay is silent between its repeats.


@dataclass(frozen=True)
class Bus:
    """The audio that effects are opened for. `name` is "before" or "after"."""

    name: str
    channels: int
    sample_rate: int
    block: int
    resources: Resources


@dataclass(frozen=True)
class Swap:
    """An effect that is open, and its place in a rack. With no effect, the place is emptied."""

    index: int
    effect: Insert | None
    processor: Processor


class Rack(Processor):
    """Effects in series. One that is not changed plays on, and keeps its tail."""

    def __init__(self, effects: Sequence[Insert], bus: Bus) -> None:
        self._bus, self._effects = bus, list[Insert | None](effects)
        with ExitStack() as opened:
            self._slots = []
            for number, effect in enumerate(effects, 1):
                self._slots.append(self._slot(_Named(effect, number, bus)))
                opened.callback(self._slots[-1].close)
            opened.pop_all()

    def open_new(
        self, effects: Sequence[Insert], resources: Resources, opened: ExitStack
    ) -> list[Swap]:
        """Those that are not in their places yet, to be `put` there. `opened` would close them."""
        swaps, bus = [], replace(self._bus, resources=resources)
        for index, (old, new) in enumerate(zip_longest(self._effects, effects)):
            if old != new:
                processor = _Named(new, index + 1, bus) if new else Processor()
                opened.callback(processor.close)
                swaps.append(Swap(index, new, processor))
        return swaps

    def put(self, swaps: Sequence[Swap]) -> None:
        for swap in swaps:
            if swap.index == len(self._slots):
                self._slots.append(self._slot(Processor()))
                self._effects.append(None)
            self._slots[swap.index].replace(swap.processor)
            self._effects[swap.index] = swap.effect

    def process(self, samples: Samples) -> Samples:
        return Series(*self._slots).process(samples)

    def close(self) -> None:
        Series(*self._slots).close()

    def _slot(self, first: Processor) -> Slot:
        return Slot(first, self._bus.channels, self._bus.block)


def gap_seconds(effect: Insert) -> float:
    """The longest silence after which it may still sound."""
    if isinstance(effect, Plugin):
        return _PLUGIN_GAP_SECONDS
    return effect.gap_seconds if isinstance(effect, BoardStep) else 0.0


class _Named(Processor):
    """An effect whose faults say which one it is."""

    def __init__(self, effect: Insert, number: int, bus: Bus) -> None:
        self._place = f"playback.{bus.name} step {number} ({effect_name(effect)})"
        with blame(self._place), ExitStack() as opened:
            self._processor = _processor_of(effect, bus, opened)
            self._opened = opened.pop_all()

    def process(self, samples: Samples) -> Samples:
        with blame(self._place):
            ready = self._processor.process(samples) if samples.size else samples
            if not np.isfinite(ready).all():
                raise IrforgeError("The effect is unstable with these settings. Use milder ones.")
        return ready

    def close(self) -> None:
        with blame(self._place):
            self._opened.close()


def _processor_of(effect: Insert, bus: Bus, opened: ExitStack) -> Processor:
    match effect:
        case Insert(bypass=True) | PitchShift(semitones=0):
            return Processor()
        case Gain():
            return Blockwise(
                lambda block: block * db_to_gain(effect.gain_db), bus.channels, bus.block
            )
        case HighpassFilter() | LowpassFilter():
            return _butterworth(effect, bus)
        case PitchShift():
            return PitchShifter(bus.channels, bus.sample_rate, effect.semitones)
        case Codec():
            return _codec(effect, bus)
        case Plugin():
            return _plugin(effect, bus, opened)
    assert isinstance(effect, BoardStep)
    effect.check_frequencies(bus.sample_rate)
    return _board(effect.plugin(), bus.channels, bus.sample_rate, bus.block)


def _board(plugin: Any, channels: int, sample_rate: int, block: int) -> Processor:
    """In blocks of one size, because a longer one than before resets the effect."""

    def process(samples: Samples) -> Samples:
        audio = np.ascontiguousarray(samples, np.float32)
        ready: Samples = plugin.process(audio, sample_rate, reset=False)
        return ready.reshape(channels, -1)

    return Blockwise(process, channels, block)


def _butterworth(effect: HighpassFilter | LowpassFilter, bus: Bus) -> Processor:
    import scipy.signal  # Slow to import. The chain's own filter needs all of a sound at once.

    hz, order = effect.cutoff_frequency_hz, effect.slope_db_per_octave // 6
    if effect.kind == "lowpass" and 2 * hz >= bus.sample_rate:  # The audio has nothing above it.
        return Processor()
    check_below_nyquist("cutoff_frequency_hz", hz, bus.sample_rate)
    sections = scipy.signal.butter(order, hz, effect.kind, fs=bus.sample_rate, output="sos")
    state = np.zeros((len(sections), bus.channels, 2))

    def process(samples: Samples) -> Samples:
        filtered: Samples
        filtered, state[:] = scipy.signal.sosfilt(sections, samples, zi=state)
        return filtered

    return Blockwise(process, bus.channels, bus.block)


def _codec(effect: Codec, bus: Bus) -> Processor:
    pedalboard, rate = load_pedalboard(), bus.sample_rate
    if effect.kind == "gsm":  # pedalboard's own drops out when it is fed in blocks.
        loops = [Blockwise(GsmLoop().process, 1, GSM_FRAMES) for _ in range(bus.channels)]
        return _at_rate(GSM_RATE, MultiMono(loops), bus)
    if effect.kind == "mp3":
        rate = effect.sample_rate or min(MP3_RATES, key=lambda each: abs(each - rate))
        quality = _USUAL_VBR_QUALITY if effect.vbr_quality is None else effect.vbr_quality

        def coder(channels: int) -> Processor:
            return _board(pedalboard.MP3Compressor(quality), channels, rate, bus.block)

        return _at_rate(rate, _up_to_stereo(coder, bus.channels), bus)
    if (effect.sample_rate or rate) >= rate:
        notices.warn(f"The codec changes nothing: the audio's own rate is only {rate} Hz.")
        return Processor()
    return _board(pedalboard.Resample(effect.sample_rate), bus.channels, rate, bus.block)


def _up_to_stereo(make: Callable[[int], Processor], channels: int) -> Processor:
    return make(channels) if channels <= 2 else MultiMono([make(1) for _ in range(channels)])


def _at_rate(sample_rate: int, processor: Processor, bus: Bus) -> Processor:
    def converter(old: int, new: int) -> Processor:
        stream = soxr.ResampleStream(old, new, bus.channels, dtype="float64", quality="VHQ")
        return Blockwise(
            lambda block: stream.resample_chunk(np.ascontiguousarray(block.T)).T,
            bus.channels,
            GSM_FRAMES,
        )

    if sample_rate == bus.sample_rate:
        return processor
    down, up = converter(bus.sample_rate, sample_rate), converter(sample_rate, bus.sample_rate)
    return Series(down, processor, up)


def _plugin(effect: Plugin, bus: Bus, opened: ExitStack) -> Processor:
    """A stereo one takes a pair together. Otherwise each channel has an instance of its own."""
    if effect.preset:
        bus.resources.digest(effect.preset, effect.sha256)

    def instance() -> HostedEffect:
        wanted = effect.name, effect.path, effect.parameters, effect.preset
        hosted = opened.enter_context(bus.resources.plugin(*wanted, bus.sample_rate))
        hosted.stream(np.zeros((hosted.channels, 0)))  # Its first block would take a second.
        return hosted

    def processor_for(hosted: HostedEffect, channels: int) -> Processor:
        def process(block: Samples) -> Samples:
            ready = hosted.stream(np.repeat(block, hosted.channels // channels, axis=0))
            return ready if channels == hosted.channels else ready.mean(axis=0, keepdims=True)

        return Blockwise(process, channels, -(-bus.block // _PLUGIN_BUFFER) * _PLUGIN_BUFFER)

    first = instance()
    if first.channels == bus.channels:
        return processor_for(first, bus.channels)
    others = [instance() for _ in range(bus.channels - 1)]
    return MultiMono([processor_for(each, 1) for each in (first, *others)])
