"""A response before it is trimmed, with the takes that it must explain."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from irforge.capture.stimulus.played import Played
from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db
from irforge.dsp.temporal.alignment import NULL_FLOOR_DB, find_alignment, null_db, shift
from irforge.dsp.temporal.extent import onset_frame

A_NULL = 1e-3  # Of a take, beyond its noise. With more left over, an IR is only a likeness.
NOISE_MARGIN = 3  # Real noise wanders, so this many times it may be left of a take.


@dataclass(frozen=True)
class Heard:
    """One pass as it was recorded, up to the next sound, and the `response` that it alone gave.

    Frame 0 of that is lag `first`, and lies at frame `place` of the response that it went into.
    """

    played: Played
    recorded: Samples
    noise: Samples
    response: Samples
    first: int
    place: int = 0


@dataclass(frozen=True)
class HeldOut:
    """A `part` of the take that the IR was not made from. The rest are shares of its energy."""

    part: Literal["playing", "markers", "lost marker"]
    missed: float
    noise: float

    @property
    def null_db(self) -> float:
        return max(NULL_FLOOR_DB, float(power_to_db(self.missed)))

    @property
    def unexplained(self) -> float:
        return beyond_noise(self.missed, self.noise)


def beyond_noise(missed: float, noise: float) -> float:
    return max(0.0, missed - NOISE_MARGIN * noise)


@dataclass(frozen=True)
class Drift:
    """In parts in a million: what was `undone`, and what the take shows to be `left`.

    It `is_proven` by markers, or by the user's word. With neither it is only suspected. A
    figure that no markers can check has only its `sharpening_db` of the peak to show.
    """

    undone: float | None = None
    left: float | None = None
    is_proven: bool = False
    sharpening_db: float | None = None

    @property
    def suspected(self) -> float | None:
        """All that there seems to be, if some is left."""
        return None if self.left is None else (self.undone or 0) + self.left


@dataclass(frozen=True)
class RawResponse:
    """Frame 0 of `samples` is lag `first`, and frame `lead` is the onset.

    The other lengths count from the onset. For `complete` frames, every frequency's tail was
    recorded and no stray sound came; later, only the low end of a sweep still was. It stands above
    the noise for `sounding` frames. `lost_share` is about how much of a sweep's response came after
    the take's end, and each of `flaws` is a reason not to trust it. With a `known_noise`, as
    the power of a frame, its end has been found already, and is `sounding`.
    """

    samples: Samples
    first: int
    lead: int
    complete: int
    sounding: int
    heard: tuple[Heard, ...]
    lost_share: float | None = None
    harmonics_db: dict[int, float] = field(default_factory=dict)
    channel_harmonics_db: tuple[dict[int, float], ...] = ()
    drift: Drift = field(default_factory=Drift)
    held_out: HeldOut | None = None
    known_noise: float | None = None
    agreement_db: float | None = None
    uncovered_hz: tuple[tuple[int, int], ...] = ()
    flaws: tuple[str, ...] = ()

    @property
    def onset(self) -> int:
        return self.first + self.lead

    @property
    def audible_onset(self) -> int:
        """A fit may start well ahead of that."""
        return self.first + onset_frame(self.samples) if self.held_out else self.onset

    def of_channels(self, rows: list[int]) -> "RawResponse":
        heard = tuple(
            replace(
                each,
                recorded=each.recorded[rows],
                noise=each.noise[rows],
                response=each.response[rows],
            )
            for each in self.heard
        )
        levels = tuple(self.channel_harmonics_db[row] for row in rows if self.channel_harmonics_db)
        return replace(
            self,
            samples=self.samples[rows],
            heard=heard,
            harmonics_db=levels[0] if len(levels) == 1 else self.harmonics_db,
            channel_harmonics_db=levels,
        )


def combine_responses(responses: Sequence[RawResponse], places: Sequence[int]) -> RawResponse:
    """The first, answering for all. Frame 0 of each lies at one of `places` in it."""
    lost = [each.lost_share for each in responses if each.lost_share is not None]
    return replace(
        responses[0],
        complete=min(each.complete for each in responses),
        sounding=max(each.sounding for each in responses),
        heard=tuple(
            replace(heard, place=heard.place + place)
            for each, place in zip(responses, places, strict=True)
            for heard in each.heard
        ),
        lost_share=max(lost, default=None),
        flaws=tuple(flaw for each in responses for flaw in each.flaws),
    )


def average_repeats(responses: Sequence[RawResponse]) -> RawResponse:
    """The mean of repeats, each lined up with the first to a fraction of a frame."""
    first = responses[0]
    if len(responses) == 1:
        return first
    frames = min(each.samples.shape[1] for each in responses)
    aligned, places = [first.samples[:, :frames]], [0]
    for each in responses[1:]:
        delay = -find_alignment(aligned[0], each.samples).delay
        aligned.append(shift(each.samples, delay, frames))
        places.append(round(delay))
    mean = np.mean(aligned, axis=0)
    agreement_db = max(null_db(each - aligned[0], mean) for each in aligned[1:])
    return replace(combine_responses(responses, places), samples=mean, agreement_db=agreement_db)
