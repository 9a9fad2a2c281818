"""Capturing hardware or a room, live, through an audio interface."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from irforge.capture.deconvolution.locating import NotFoundError
from irforge.capture.diagnosis.linearity import LinearityTest, Tolerance, probe
from irforge.capture.diagnosis.metering import SILENT_DB, InputLevel, Meter
from irforge.capture.methods import best_first, methods_of
from irforge.capture.microphones import MicrophoneArray
from irforge.capture.recordings import Deconvolution, Recording
from irforge.capture.stimulus import excitations
from irforge.capture.trimming.cutting import TrimOptions
from irforge.core import limits, notices
from irforge.core.audio import IR, Audio, Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.options import option, way_out
from irforge.devices.duplex import Duplex, Wiring
from irforge.devices.portaudio import find_pair
from irforge.dsp.levels import db_to_gain, gain_to_db, peak
from irforge.dsp.spectral.filters import butterworth
from irforge.dsp.temporal.cutting import fade, fix_length, pad

# Given the method, what was played and what was recorded, before any processing.
TakeSaver = Callable[[str, Audio, Audio], None]
LevelDisplay = Callable[[list[InputLevel]], None]

_KINDS: dict[str, excitations.Excitation] = {
    "sweep": "exponential",
    "impulse": "impulse",
    "mls": "mls",
}
_TOLERANCE = Tolerance(linear_db=-40, quiet_db=-18, loose=True)
_CHECK_DB = -20.0
_WANTED_PEAK_DB = -3.0
_LONGEST_WAIT_SECONDS = 600
_WAIT_STEP_SECONDS = 0.05
_REHEARSAL_SECONDS = 60
_CYCLE_SECONDS = 2  # A short sweep, and a rest.
_LATENCY_SECONDS = 0.75  # Recorded past the end, for what is still on its way.


@dataclass(frozen=True)
class DeviceSetup:
    device: str | int | None = None
    input_device: str | int | None = None
    output_device: str | int | None = None
    output_channels: Sequence[int] | None = None
    input_channels: Sequence[int] | None = None
    loopback: int | None = None
    method: str = "sweep"
    repeats: int = 1
    level_db: float = excitations.USUAL_LEVEL_DB
    seconds: float | None = None
    tail_seconds: float = excitations.USUAL_TAIL_SECONDS
    sample_rate: int | None = None
    true_stereo: bool = False
    verify: bool = False
    compensate: IR | None = None
    trim: TrimOptions = field(default_factory=TrimOptions)
    array: MicrophoneArray | None = None
    wait_seconds: float = 0.0
    show: LevelDisplay | None = None

    @property
    def methods(self) -> Sequence[str]:
        return methods_of(self.method)

    def capture(self, keep: TakeSaver = lambda *_: None) -> list[list[IR]]:
        """For each IR, its version by each method, the best first."""
        wiring = self._wiring()
        self._deconvolution(wiring)  # Refused now, and not after the level check has sounded.
        for method in self.methods:
            self._test_signal(method, wiring.sample_rate, self.level_db)
        if not 0 <= self.wait_seconds <= _LONGEST_WAIT_SECONDS:
            raise IrforgeError(f"{option('--wait')} takes 0 to {_LONGEST_WAIT_SECONDS} s.")
        level_db = self._safe_level(wiring)
        self._wait()
        by_method = [self._take(wiring, method, level_db, keep) for method in self.methods]
        if self.verify:
            try:
                by_method = self._verify(wiring, level_db, by_method)
            except EquipmentError as error:
                notices.warn(f"The IR is whole, but was not tried on other audio. {error}")
        return [best_first(versions) for versions in zip(*by_method, strict=False)]

    def rehearse(self, level_db: Callable[[], float]) -> None:
        """Play short sweeps for a minute, at a level that may change, for the meter to show."""
        wiring = self._wiring()
        rate, cycle = wiring.sample_rate, _CYCLE_SECONDS * wiring.sample_rate
        sweep = excitations.exponential_sweep(3 * cycle // 4, 20 / rate, min(0.45, 20_000 / rate))
        once = fix_length(fade(sweep[None], fade_in=rate // 20, fade_out=rate // 100), cycle)
        duplex = Duplex(
            wiring, self._route(wiring, np.tile(once, _REHEARSAL_SECONDS * rate // cycle))
        )
        meter, duplex.gain = Meter(wiring.inputs, cycle + rate // 4), 0.0

        def watch(block: Samples) -> None:
            duplex.gain = excitations.level_gain(level_db())
            self._show(meter, block)

        duplex.run("Playing a test sound", watch)

    def _show(self, meter: Meter, block: Samples) -> None:
        if self.show:
            self.show(meter.read(block))

    def _wait(self) -> None:
        if not self.wait_seconds:
            return
        notices.announce(f"It starts in {self.wait_seconds:g} s.")
        with notices.progress("Waiting", self.wait_seconds) as advance:
            for _ in range(round(self.wait_seconds / _WAIT_STEP_SECONDS)):
                time.sleep(_WAIT_STEP_SECONDS)
                advance(_WAIT_STEP_SECONDS)

    def _wiring(self) -> Wiring:
        output, source = find_pair(
            self.device if self.output_device is None else self.output_device,
            self.device if self.input_device is None else self.input_device,
        )
        usual = (1, 2) if self.true_stereo else (1,)
        outputs, inputs = self.output_channels or usual, self.input_channels or usual
        if self.array:
            inputs = self.input_channels or range(1, len(self.array.routing.sounding) + 1)
            self.array.check_count(len(inputs))
        if self.true_stereo and (len(outputs), len(inputs)) != (2, 2):
            raise IrforgeError(
                f"{option('--true-stereo')} needs two output channels and two input channels."
            )
        if self.loopback in inputs:
            raise IrforgeError(f"Input {self.loopback} cannot be both measured and the loopback.")
        rate = limits.check_rate(self.sample_rate or output.sample_rate)
        return Wiring(
            output,
            source,
            outputs,
            [*inputs, *([] if self.loopback is None else [self.loopback])],
            rate,
        )

    @property
    def _passes(self) -> int:
        return self.repeats * (2 if self.true_stereo else 1)

    def _test_signal(self, method: str, rate: int, level_db: float) -> Audio:
        seconds = self.tail_seconds if method == "impulse" else self.seconds  # One in each repeat.
        played = excitations.playable(
            _KINDS[method],
            sample_rate=rate,
            seconds=seconds,
            tail_seconds=self.tail_seconds,
            level_db=level_db,
        )
        if not 0 < self._passes * played.seconds <= 60 * limits.RECORDING_MINUTES:
            raise IrforgeError(
                f"{self.repeats} repeats of {played.seconds:.0f} s do not fit. "
                f"{option('--repeats')} starts "
                f"at 1, and the limit for a take is {limits.RECORDING_MINUTES} min."
            )
        return played.with_samples(played.samples.astype(np.float32))  # As the device gets it.

    def _safe_level(self, wiring: Wiring) -> float:
        """The level asked for, or less if a short, quiet sweep shows that the input would clip."""
        rate, quiet_db = wiring.sample_rate, max(self.level_db + _CHECK_DB, -80)
        sweep = excitations.playable(
            "exponential", sample_rate=rate, seconds=1, tail_seconds=0.1, level_db=quiet_db
        )
        heard = Duplex(wiring, self._route(wiring, sweep.samples)).run("Checking the level")
        spans = zip(wiring.inputs, np.ptp(heard, axis=1), strict=True)
        silent = [channel for channel, span in spans if gain_to_db(float(span)) < SILENT_DB]
        if silent and not (self.array and len(silent) < len(heard)):
            raise EquipmentError(
                f'Input {silent[0]} of "{wiring.input.name}" is silent. Check the cables, '
                f"{option('--input-channels')}, and that "
                f"{way_out('this terminal', page='irforge')} may use the microphone."
            )
        heard -= np.median(heard, axis=1, keepdims=True)
        above_noise = max(peak(heard) - peak(heard[:, : rate // 5]), 0)
        excess = gain_to_db(above_noise) + self.level_db - quiet_db - _WANTED_PEAK_DB
        if excess <= 0:
            return self.level_db
        level_db = max(-80.0, float(np.floor(self.level_db - excess)))
        notices.warn(
            f"The input would have clipped, so the level was lowered to {level_db:g} dBFS. "
            "For less noise, turn the input's gain down instead."
        )
        return level_db

    def _route(self, wiring: Wiring, samples: Samples) -> Samples:
        late = pad(samples, after=round(_LATENCY_SECONDS * wiring.sample_rate))
        return np.broadcast_to(late, (len(wiring.outputs), late.shape[1]))

    def _take(self, wiring: Wiring, method: str, level_db: float, keep: TakeSaver) -> list[IR]:
        played = self._test_signal(method, wiring.sample_rate, level_db)
        in_turn = np.kron(np.eye(2), played.samples) if self.true_stereo else played.samples
        duplex = Duplex(wiring, self._route(wiring, np.tile(in_turn, self.repeats)))
        try:
            duplex.run(f"Playing the {method}", partial(self._show, Meter(wiring.inputs)))
        finally:
            if (recorded := duplex.recorded).size:
                keep(method, played, Audio(recorded, wiring.sample_rate))
        take = Recording("The take", Audio(recorded, wiring.sample_rate))
        try:
            irs = self._deconvolution(wiring).run(Recording("The test signal", played), [take])
        except NotFoundError as error:
            raise IrforgeError(
                f'The {method} did not reach "{wiring.input.name}", which recorded only other '
                "sounds. Check that it can be heard, the cables, the input's gain, and any 48 V."
            ) from error
        return [ir for ir in irs if ir is not None]

    def _deconvolution(self, wiring: Wiring) -> Deconvolution:
        loopback = None if self.loopback is None else len(wiring.inputs)
        return Deconvolution(
            True,
            self.true_stereo,
            self.compensate,
            loopback,
            self.trim,
            self._passes,
            array=self.array,
        )

    def _verify(self, wiring: Wiring, level_db: float, by_method: list[list[IR]]) -> list[list[IR]]:
        rate, microphones = wiring.sample_rate, len(wiring.inputs) - (self.loopback is not None)
        if self.compensate is not None or self.loopback is not None or microphones > 2:
            notices.warn(
                f"{way_out(option('--verify'), page='The proof on other audio')} was left out: "
                "it needs one uncompensated IR of the whole path."
            )
            return by_method
        # Kept to the band that the sweep covered well and that a loudspeaker can take.
        audio = probe(2 if self.true_stereo else 1, rate)
        audio = butterworth(audio, rate, kind="highpass", cutoff_hz=60, order=4)
        audio = butterworth(audio, rate, kind="lowpass", cutoff_hz=min(10_000, rate / 4), order=8)
        audio = pad(audio * db_to_gain(level_db) / peak(audio), rate // 4, by_method[0][0].frames)
        idle: list[float] = []

        def play(samples: Samples) -> Samples:
            heard = Duplex(wiring, self._route(wiring, samples)).run("Verifying")
            idle.append(float(heard[:, : rate // 5].var(axis=1).mean()))
            centred: Samples = heard - np.median(heard, axis=1, keepdims=True)
            return centred

        test = LinearityTest(play, audio, rate, _TOLERANCE)
        return [
            [
                replace(
                    ir,
                    measurement=ir.measurement and test.judge(ir.measurement, ir, min(idle)),
                )
                for ir in irs
            ]
            for irs in by_method
        ]


def capture_device(
    device: str | int | None = None,
    *,
    input_device: str | int | None = None,
    output_device: str | int | None = None,
    output_channels: Sequence[int] | None = None,
    input_channels: Sequence[int] | None = None,
    loopback: int | None = None,
    method: str = "sweep",
    repeats: int = 1,
    level_db: float = excitations.USUAL_LEVEL_DB,
    seconds: float | None = None,
    tail_seconds: float = excitations.USUAL_TAIL_SECONDS,
    sample_rate: int | None = None,
    true_stereo: bool = False,
    verify: bool = False,
    compensate: IR | None = None,
    pre_ms: float | None = None,
    trim: bool = True,
    layout: str | None = None,
    wait_seconds: float = 0.0,
) -> IR:
    """Play a test signal through an audio interface, and return the IR of what it is wired to.

    A short, quiet sweep comes first. If the input would clip, the level is lowered, with a warning.

    Args:
        device: A number or part of a name, from `irforge devices`. By default the system's.
        input_device: Another device to record from.
        output_device: Another device to play through.
        output_channels: The outputs that play together, counted from 1. By default the first.
        input_channels: One input for a mono IR, or two for stereo. By default the first.
        loopback: An input that is cabled straight from the output. The interface's own latency and
            colour are then divided out.
        method: "sweep", "impulse", "mls", or "both" for the better of impulse and sweep.
        repeats: How many passes to align and average. Each doubling lowers the noise by 3 dB.
        level_db: The test signal's peak in dBFS, from -80 to 0.
        seconds: The test signal's length. By default 10.
        tail_seconds: The silence after it, which must outlast the reverb.
        sample_rate: In hertz. By default the output device's own.
        true_stereo: Play two outputs in turn, and record two inputs.
        verify: Then play other audio, and report how deeply the IR nulls against the real thing.
        compensate: The response of a speaker or microphone, to divide out.
        pre_ms: How much is kept before the onset. By default 5 ms for a room, and for a cabinet or
            EQ as little as keeps its frequency response.
        trim: If false, the recording's own time zero and all of the tail are kept.
        layout: The inputs are one IR in this layout, such as "5.1" or "ambisonic-1-fuma", even if
            one is silent. By default they are then the first that many.
        wait_seconds: How long to wait after the level check, so that you can leave the room.

    Returns:
        The IR at its true gain. Its `measurement` says how far to trust it. The take is not kept.

    Raises:
        IrforgeError: There is no such device or channel, it fails, or its input is silent.

    >>> cable = capture_device("system", input_channels=[3], seconds=1, tail_seconds=0.5)
    >>> analyze(cable).character
    'eq'
    """
    if len(input_channels or ()) > 2 and layout is None:
        raise IrforgeError(
            "One IR has one or two inputs. For more, give layout, or use `irforge capture device`."
        )
    setup = DeviceSetup(
        device=device,
        input_device=input_device,
        output_device=output_device,
        output_channels=output_channels,
        input_channels=input_channels,
        loopback=loopback,
        method=method,
        repeats=repeats,
        level_db=level_db,
        seconds=seconds,
        tail_seconds=tail_seconds,
        sample_rate=sample_rate,
        true_stereo=true_stereo,
        verify=verify,
        compensate=compensate,
        trim=TrimOptions(trim, pre_ms),
        array=None if layout is None else MicrophoneArray.named(layout),
        wait_seconds=wait_seconds,
    )
    return setup.capture()[0][0]
