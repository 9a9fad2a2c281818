"""From a played file and its recordings to IRs: which passes and channels belong together."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from irforge.capture.deconvolution.compensating import without_response
from irforge.capture.deconvolution.drift import DriftChoice, drift_choice
from irforge.capture.deconvolution.locating import is_found
from irforge.capture.deconvolution.raw import RawResponse, average_repeats, combine_responses
from irforge.capture.deconvolution.responses import responses_in
from irforge.capture.diagnosis import faults
from irforge.capture.diagnosis.takes import judge_take
from irforge.capture.microphones import MicrophoneArray
from irforge.capture.stimulus.played import Played, recognise
from irforge.capture.stimulus.speakers import speakers_in
from irforge.capture.trimming.cutting import (
    Tail,
    TrimOptions,
    find_cut,
    find_tail,
)
from irforge.core import limits, notices
from irforge.core.audio import IR, Audio, PathLike, Samples, checked_ir
from irforge.core.errors import IrforgeError, blame
from irforge.core.options import option
from irforge.dsp.levels import energy, gain_to_db, peak, pooled_power
from irforge.dsp.temporal.cutting import excerpt
from irforge.dsp.temporal.resampling import resample, resampled_response
from irforge.files.paths import LOSSY_SUFFIXES, user_path
from irforge.files.reading import read_recording

# Passes this close to a played file's length apart were played back to back, on one clock.
_ON_GRID_SECONDS = 0.05


@dataclass(frozen=True)
class Recording:
    name: str
    audio: Audio

    @property
    def is_lossy(self) -> bool:
        return Path(self.name).suffix.lower() in LOSSY_SUFFIXES


@dataclass(frozen=True)
class _Pass:
    response: RawResponse
    zero: int  # The lag that is its time zero.
    speaker: int = 0


@dataclass(frozen=True)
class Deconvolution:
    average: bool = False
    true_stereo: bool = False
    compensate: IR | None = None
    loopback: int | None = None  # A recorded channel, counted from 1.
    trim: TrimOptions = field(default_factory=TrimOptions)
    passes: int | None = None  # In each recording, if that is known.
    drift: DriftChoice = "auto"
    array: MicrophoneArray | None = None

    def __post_init__(self) -> None:
        if self.array and self.true_stereo:
            raise IrforgeError(
                f"{option('--as')} and {option('--true-stereo')} each say what the IR's channels "
                "are. Leave one of them out."
            )

    def of(self, played: Audio | PathLike, recorded: Sequence[Audio | PathLike]) -> list[IR | None]:
        source = _as_recording(played, "The played audio")
        may_be_silent = bool(self.array) and len(recorded) > 1
        takes = [_as_recording(each, "The recording", may_be_silent) for each in recorded]
        is_split = len(takes) > 1 and {take.audio.channels for take in takes} == {1}
        if self.array and self.array.routing.channels > 1 and is_split:
            names, tracks = [take.name for take in takes], [take.audio for take in takes]
            takes = [Recording("The take", self.array.as_one_take(names, tracks))]
        return self.run(source, takes)

    def run(self, source: Recording, recordings: Sequence[Recording]) -> list[IR | None]:
        """Pass after pass, and input after input. An input that heard nothing leaves a gap."""
        with blame(source.name):
            limits.check_rate(source.audio.sample_rate)
        speakers = speakers_in(source.audio, source.name, recordings[0].audio)
        played, takes = speakers[0], []
        for take in recordings:
            if self.array:
                with blame(take.name):
                    self.array.check_count(take.audio.channels - (self.loopback is not None))
            _check_order(played, source, take)
            faults.check_level(played, take.audio.samples, take.audio.sample_rate, take.name)
            faults.check_dropouts(played, take.audio.samples, take.audio.sample_rate, take.name)
            with blame(take.name):
                takes.append(self._passes(speakers, take))
        recorded = [take.audio.samples for take in recordings]
        return [
            ir
            for each in self._group_passes(takes, len(speakers))
            for ir in self._finish(each, speakers[each.speaker], recorded)
        ]

    def _finish(self, one: _Pass, played: Played, recorded: list[Samples]) -> list[IR | None]:
        response, rate = one.response, played.sample_rate
        tail = find_tail(response, rate)
        cut = find_cut(response, tail, self.trim, one.zero, rate)
        is_shortened = self.trim.length_seconds is not None and cut.stop < response.lead + tail.end

        def finish_part(part: RawResponse, tail: Tail, channel: int | None = None) -> IR:
            name = f"Channel {channel}: " if channel else ""
            found = judge_take(part, played, tail, cut, is_shortened=is_shortened, name=name)
            rows = slice(channel - 1, channel) if channel else slice(None)
            headroom_db = -gain_to_db(max(peak(take[rows]) for take in recorded))
            found = replace(found, headroom_db=headroom_db, channel=channel)
            samples = cut.of(part.samples)
            ir = self.array.ir_of(Audio(samples, rate)) if self.array else IR(samples, rate)
            return replace(ir, measurement=found)

        if self.array or self.true_stereo or len(response.samples) <= 2:
            return [finish_part(response, tail)]
        # More than two microphones are not a layout, least of all true stereo. One cut for all
        # keeps the timing between them.
        notices.announce(
            f"Each microphone has an IR of its own. For one IR of all, give {option('--as')}."
        )
        inputs = range(1, len(response.samples) + 1 + (self.loopback is not None))
        irs: list[IR | None] = [None] * len(inputs)
        for row, channel in enumerate(each for each in inputs if each != self.loopback):
            part = response.of_channels([row])
            power = pooled_power(part.samples[:, : part.lead + part.complete])
            if is_found(power.max(), min(power[: part.lead // 2 + 1].mean(), power.mean())):
                irs[channel - 1] = finish_part(part, find_tail(part, rate), channel)
            elif power.any():
                notices.warn(f"Channel {channel} of the recording holds only noise, so has no IR.")
        return irs

    def _passes(self, speakers: list[Played], take: Recording) -> list[_Pass]:
        played, rate, audio = speakers[0], speakers[0].sample_rate, take.audio
        for silent in np.flatnonzero(~audio.samples.any(axis=1)):
            notices.warn(f"Channel {silent + 1} of the recording is silent.")
        responses = responses_in(
            speakers,
            resample(audio.samples, audio.sample_rate, rate),
            self.passes,
            self.drift,
            is_lossy=take.is_lossy,
        )
        passes = []
        for index, response in enumerate(responses):
            number, speaker = divmod(index, len(speakers))
            gap = responses[index - speaker].onset - responses[0].onset
            grid = number * len(played.whole)
            zero = grid if abs(gap - grid) < _ON_GRID_SECONDS * rate else gap
            passes.append(_Pass(response, zero, speaker))
        if self.loopback is not None:
            passes = _without_loopback(passes, self.loopback, rate)
        if self.compensate is not None:
            known, zero = resampled_response(
                checked_ir(self.compensate).samples, self.compensate.sample_rate, rate
            )
            passes = [
                replace(each, response=without_response(each.response, known, -zero, rate))
                for each in passes
            ]
        return passes

    def _group_passes(self, takes: list[list[_Pass]], speakers: int) -> list[_Pass]:
        passes = [each for take in takes for each in take]
        channels = {len(each.response.samples) for each in passes}
        if len(channels) > 1 and (self.average or self.true_stereo):
            raise IrforgeError(
                "The recordings differ in their number of channels. Export them alike."
            )
        if self.true_stereo:
            is_pair = len(passes) == 2 or (self.average and len(passes) % 2 == 0)
            if channels != {2} or not is_pair or speakers > 2:
                raise IrforgeError(
                    f"{option('--true-stereo')} needs two stereo passes, left input and then "
                    "right, and found "
                    f"{len(passes)} with {min(channels)} channel(s). "
                    f"For more pairs, add {option('--average')}."
                )
            return [_side_by_side([_mean(passes[0::2]), _mean(passes[1::2])])]
        if self.average:
            return [_mean(passes[speaker::speakers]) for speaker in range(speakers)]
        if (
            len(takes) == 2 and channels == {1} and not self.array
        ):  # Two microphones, taken one at a time.
            left, right = takes
            if len(left) != len(right):
                raise IrforgeError(
                    f"The two recordings hold {len(left)} and {len(right)} passes. "
                    "Cut them to the same number, or deconvolve each by itself."
                )
            if self.trim.enabled:
                left, right = (
                    [replace(each, zero=each.response.audible_onset) for each in side]
                    for side in (left, right)
                )
            return [_side_by_side(pair) for pair in zip(left, right, strict=True)]
        return passes


def _check_order(played: Played, source: Recording, recording: Recording) -> None:
    channel = recording.audio.samples[0]
    if played.is_steady or played.kind == "impulse" or not channel.any():
        return
    other = recognise(channel, recording.audio.sample_rate)
    if other.is_steady or (other.kind == "impulse" and played.kind == "material"):
        raise IrforgeError(
            f"{recording.name} is a clean test signal and {source.name} is not, so they seem "
            "swapped. PLAYED comes first."
        )


def _mean(passes: Sequence[_Pass]) -> _Pass:
    return replace(passes[0], response=average_repeats([each.response for each in passes]))


def _side_by_side(passes: Sequence[_Pass]) -> _Pass:
    """As the channels of one response, with their time zeros together."""
    responses = [each.response for each in passes]
    starts = [each.response.first - each.zero for each in passes]
    start = min(starts)
    frames = (
        min(at + each.samples.shape[1] for at, each in zip(starts, responses, strict=True)) - start
    )
    samples = [
        excerpt(each.samples, start - at, frames)
        for at, each in zip(starts, responses, strict=True)
    ]
    order = np.argsort(starts, kind="stable")
    joined = replace(
        combine_responses([responses[at] for at in order], [starts[at] - start for at in order]),
        samples=np.concatenate(samples),
        first=start + passes[0].zero,
    )
    return replace(passes[0], response=joined)


def _without_loopback(passes: list[_Pass], channel: int, rate: int) -> list[_Pass]:
    """The other channels, with the interface's own latency and colour divided out."""
    channels = len(passes[0].response.samples)
    if channels < 2 or not 1 <= channel <= channels:
        raise IrforgeError(
            f"{option('--loopback')} {channel} must be one of several recorded channels; there are "
            f"{channels}."
        )
    strongest = max(passes, key=lambda each: energy(each.response.samples[channel - 1 : channel]))
    cable = strongest.response.samples[channel - 1 : channel]
    top = int(np.abs(cable).argmax())
    if np.abs(cable).max() ** 2 < 0.1 * energy(cable):
        raise IrforgeError(
            f"Channel {channel} does not look like a loopback cable. Check the wiring."
        )
    reach = rate // 10
    known, first = (
        excerpt(cable, top - reach // 4, reach),
        strongest.response.first - strongest.zero + top - reach // 4,
    )
    rows = [row for row in range(channels) if row != channel - 1]
    return [
        replace(
            each, response=without_response(each.response.of_channels(rows), known, first, rate)
        )
        for each in passes
    ]


def _as_recording(source: Audio | PathLike, name: str, may_be_silent: bool = False) -> Recording:
    if isinstance(source, Audio):
        return Recording(name, source)
    if not isinstance(source, str | os.PathLike):
        raise IrforgeError(f"{name} must be an Audio or a path, not {type(source).__name__}.")
    return Recording(str(source), read_recording(user_path(source), may_be_silent=may_be_silent))


def deconvolve(
    played: Audio | PathLike,
    *recorded: Audio | PathLike,
    average: bool = False,
    true_stereo: bool = False,
    compensate: IR | None = None,
    loopback: int | None = None,
    length_seconds: float | None = None,
    pre_ms: float | None = None,
    trim: bool = True,
    drift: str | float = "auto",
    layout: str | None = None,
) -> list[IR]:
    """Make IRs from what was played and recordings of it.

    The played sound is found in each recording wherever it starts. Harmonics of an exponential
    sweep are kept out, and clock drift is corrected if the played file has a marker at each end,
    as those from `irforge sweep` and REW do. Nothing is corrected that the take does not prove.
    Each IR is then checked against its recording, and against any part that it was not made from.
    Clipping, dropouts, a cut tail and an IR that fails the check give an `IrforgeWarning`.

    Args:
        played: A sweep, MLS or impulse train from any program, or any dry sound: a path or `Audio`.
            It may sweep several speakers in turn, or be a sweep's inverse filter.
        *recorded: What came back, each a path or `Audio`, at any rate and up to 30 minutes long.
            Two mono recordings make one stereo IR, unless they are averaged.
        average: Align the passes, and return their mean for each speaker.
        true_stereo: Take two stereo passes as the left and then the right input of one IR.
        compensate: The response of a speaker, microphone or converter, to divide out. It boosts by
            at most 24 dB.
        loopback: A recorded channel, counted from 1, that was cabled straight from the output. Its
            latency and colour are divided out of the others.
        length_seconds: The IR's exact length. By default it fades out where it meets the noise.
        pre_ms: How much is kept before the onset. By default 5 ms for a room, and for a cabinet or
            EQ as little as keeps its frequency response.
        trim: If false, the IR starts at the played file's time zero, and keeps the noise after it.
        drift: "auto" undoes the clock drift that markers or repeats prove, and "off" none. A number
            is how much longer the recording ran, in parts in a million.
        layout: The microphones are one IR in this layout, such as "5.1", "ambisonic-1" (AmbiX) or
            "ambisonic-1-fuma", even if one is silent. Mono recordings are then its tracks.

    Returns:
        A list, even of one: an IR for each pass and speaker, and with three or more
        microphones and no `layout`, for each that heard it. Each is at the played rate and at its
        true gain, and its `measurement` says how far to trust it.

    Raises:
        IrforgeError: The played sound is not in a recording, the two seem swapped, or the passes
            do not fit the arguments.

    >>> (room,) = deconvolve("sweep.wav", "take.wav")
    >>> room.measurement.peak_to_noise_db > 60
    True
    >>> room.write("my-room.wav").name
    'my-room.wav'
    """
    if not recorded:
        raise IrforgeError("deconvolve needs a recording as well as what was played.")
    job = Deconvolution(
        average,
        true_stereo,
        compensate,
        loopback,
        TrimOptions(trim, pre_ms, length_seconds),
        drift=drift_choice(drift),
        array=None if layout is None else MicrophoneArray.named(layout),
    )
    return [ir for ir in job.of(played, recorded) if ir is not None]
