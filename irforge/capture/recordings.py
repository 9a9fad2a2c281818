"""From a played file and its recordings to IRs: which passes and channels belong together."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from irforge.capture.measuring import faults
from irforge.capture.measuring.division import compensated
from irforge.capture.measuring.locating import find_onset
from irforge.capture.measuring.played import Played, recognise
from irforge.capture.measuring.responses import RawResponse, averaged, responses_in
from irforge.capture.measuring.trimming import TrimOptions, finished
from irforge.core import limits, notices
from irforge.core.audio import IR, Audio, PathLike, checked_ir
from irforge.core.errors import IrforgeError, blame
from irforge.core.options import option
from irforge.dsp.levels import energy
from irforge.dsp.padding import excerpt
from irforge.dsp.resampling import resampled, resampled_response
from irforge.files.paths import user_path
from irforge.files.reading import read_recording

# Passes this close to a played file's length apart were played back to back, on one clock.
_ON_GRID_SECONDS = 0.05


@dataclass(frozen=True)
class Recording:
    name: str
    audio: Audio


@dataclass(frozen=True)
class _Pass:
    response: RawResponse
    zero: int  # The lag that is its time zero.


@dataclass(frozen=True)
class Deconvolution:
    average: bool = False
    true_stereo: bool = False
    compensate: IR | None = None
    loopback: int | None = None  # A recorded channel, counted from 1.
    trim: TrimOptions = field(default_factory=TrimOptions)
    passes: int | None = None  # In each recording, if that is known.

    def run(self, source: Recording, recordings: Sequence[Recording]) -> list[IR]:
        with blame(source.name):
            limits.check_rate(source.audio.sample_rate)
        played = _recognised(source)
        takes, headroom = [], np.inf
        for take in recordings:
            _check_order(played, source, take)
            headroom = min(
                headroom,
                faults.check_level(played, take.audio.samples, take.audio.sample_rate, take.name),
            )
            faults.check_dropouts(played, take.audio.samples, take.audio.sample_rate, take.name)
            with blame(take.name):
                takes.append(self._passes(played, take.audio))
        irs = []
        for each in self._grouped(takes):
            samples, measurement = finished(
                each.response, played, self.trim, zero=each.zero, headroom_db=headroom
            )
            # More than two microphones are not a layout, least of all true stereo.
            parts = [samples] if self.true_stereo or len(samples) <= 2 else list(samples[:, None])
            irs += [
                IR(part, played.sample_rate, measurement=measurement)
                for part in parts
                if part.any()
            ]
        return irs

    def _passes(self, played: Played, audio: Audio) -> list[_Pass]:
        rate = played.sample_rate
        for silent in np.flatnonzero(~audio.samples.any(axis=1)):
            notices.warn(f"Channel {silent + 1} of the recording is silent.")
        responses = responses_in(
            played, resampled(audio.samples, audio.sample_rate, rate), self.passes
        )
        passes = []
        for number, response in enumerate(responses):
            gap, grid = response.onset - responses[0].onset, number * len(played.whole)
            passes.append(
                _Pass(response, grid if abs(gap - grid) < _ON_GRID_SECONDS * rate else gap)
            )
        if self.loopback is not None:
            passes = _without_loopback(passes, self.loopback, rate)
        if self.compensate is not None:
            known, zero = resampled_response(
                checked_ir(self.compensate).samples, self.compensate.sample_rate, rate
            )
            passes = [
                replace(each, response=_divided(each.response, known, -zero, rate))
                for each in passes
            ]
        return passes

    def _grouped(self, takes: list[list[_Pass]]) -> list[_Pass]:
        passes = [each for take in takes for each in take]
        channels = {len(each.response.samples) for each in passes}
        if len(channels) > 1 and (self.average or self.true_stereo):
            raise IrforgeError(
                "The recordings differ in their number of channels. Export them alike."
            )
        if self.true_stereo:
            if channels != {2} or len(passes) % 2 or (len(passes) > 2 and not self.average):
                raise IrforgeError(
                    f"{option('--true-stereo')} needs two stereo passes, left input and then "
                    "right, and found "
                    f"{len(passes)} with {min(channels)} channel(s). "
                    f"For more pairs, add {option('--average')}."
                )
            return [_side_by_side([_mean(passes[0::2]), _mean(passes[1::2])])]
        if len(takes) == 2 and channels == {1}:  # Two microphones, taken one at a time.
            left, right = ([_mean(take)] if self.average else take for take in takes)
            if len(left) != len(right):
                raise IrforgeError(
                    f"The two recordings hold {len(left)} and {len(right)} passes. "
                    f"Add {option('--average')}."
                )
            if self.trim.enabled:
                left, right = (
                    [replace(each, zero=each.response.onset) for each in side]
                    for side in (left, right)
                )
            return [_side_by_side(pair) for pair in zip(left, right, strict=True)]
        return [_mean(passes)] if self.average else passes


def _recognised(source: Recording) -> Played:
    samples = source.audio.samples
    loudest = samples[np.square(samples).sum(axis=1).argmax()]
    if not loudest.any():
        raise IrforgeError(f"{source.name} is silent.")
    mixed = samples.mean(axis=0)
    if energy(samples - loudest) > 0.01 * energy(samples) and samples.any(axis=1).sum() > 1:
        notices.warn(
            f"The channels of {source.name} differ, and were mixed down. A mono one is better."
        )
        loudest = mixed if mixed.any() else loudest
    return recognise(loudest, source.audio.sample_rate)


def _check_order(played: Played, source: Recording, recording: Recording) -> None:
    channel = recording.audio.samples[0]
    if played.is_steady or played.markers or not channel.any():
        return
    other = recognise(channel, recording.audio.sample_rate)
    if other.is_steady or (other.kind == "impulse" and played.kind == "material"):
        raise IrforgeError(
            f"{recording.name} is a clean test signal and {source.name} is not, so they seem "
            "swapped. PLAYED comes first."
        )


def _mean(passes: Sequence[_Pass]) -> _Pass:
    return _Pass(averaged([each.response for each in passes]), passes[0].zero)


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
    earliest = responses[starts.index(start)]
    complete = min(each.complete for each in responses)
    joined = replace(
        earliest, samples=np.concatenate(samples), first=start + passes[0].zero, complete=complete
    )
    return _Pass(joined, passes[0].zero)


def _divided(response: RawResponse, known: np.ndarray, known_first: int, rate: int) -> RawResponse:
    """With a known response, whose frame 0 is lag `known_first`, taken out: its delay as well."""
    if len(known) not in (1, len(response.samples)):
        raise IrforgeError(f"The IR to compensate has {len(known)} channels. Use a mono one.")
    samples, zero = compensated(response.samples, known, rate)
    # The onset has moved earlier by about the known response's own.
    delay = int(np.square(known).sum(axis=0).argmax())
    near = zero + response.lead - delay
    power = np.square(samples).sum(axis=0)
    top = int(power.argmax())
    onset = find_onset(power, top, max(top - near, 0) + rate // 50)
    kept = excerpt(samples, onset - response.lead, response.samples.shape[1])
    return replace(
        response, samples=kept, first=response.first - known_first - zero + onset - response.lead
    )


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
    microphones = [
        replace(each.response, samples=np.delete(each.response.samples, channel - 1, axis=0))
        for each in passes
    ]
    return [
        _Pass(_divided(response, known, first, rate), each.zero)
        for response, each in zip(microphones, passes, strict=True)
    ]


def _as_recording(source: Audio | PathLike, name: str) -> Recording:
    if isinstance(source, Audio):
        return Recording(name, source)
    if not isinstance(source, str | os.PathLike):
        raise IrforgeError(f"{name} must be an Audio or a path, not {type(source).__name__}.")
    return Recording(str(source), read_recording(user_path(source)))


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
) -> list[IR]:
    """Make IRs from what was played and recordings of it, by regularised spectral division.

    The played sound is found in each recording wherever it starts. Harmonics of an exponential
    sweep are kept out, and clock drift is corrected if the played file has a marker at each end,
    as those from `irforge sweep` do. Clipping, dropouts and a cut tail give an `IrforgeWarning`.

    Args:
        played: A sweep, MLS or impulse train from any program, or any dry sound: a path or `Audio`.
        *recorded: What came back, each a path or `Audio`, at any rate and up to 30 minutes long.
            Two mono recordings make one stereo IR.
        average: Align the passes, and return their mean.
        true_stereo: Take two stereo passes as the left and then the right input of one IR.
        compensate: The response of a speaker, microphone or converter, to divide out. It boosts by
            at most 24 dB.
        loopback: A recorded channel, counted from 1, that was cabled straight from the output. Its
            latency and colour are divided out of the others.
        length_seconds: The IR's exact length. By default it fades out where it meets the noise.
        pre_ms: How much is kept before the onset. By default 5 ms for a room, and for a cabinet or
            EQ as little as keeps its frequency response.
        trim: If false, the recording's own time zero and all of the tail are kept.

    Returns:
        A list, even of one: an IR for each pass of the played sound, and with three or more
        microphones for each of those. Each is at the played rate and at its true gain, and its
        `measurement` says how far to trust it.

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
        average, true_stereo, compensate, loopback, TrimOptions(trim, pre_ms, length_seconds)
    )
    return job.run(
        _as_recording(played, "The played audio"),
        [_as_recording(each, "The recording") for each in recorded],
    )
