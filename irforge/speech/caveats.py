"""Plain words for a take that cannot give a room, or not a sure one."""

from collections.abc import Sequence

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.quantities import some_of
from irforge.speech.estimate import Pooled, RoomEstimate
from irforge.speech.passages import SHORTEST_SECONDS, Passage

# Past each of these, docs/dialogue.md shows the error growing.
_ENOUGH_SECONDS = 5.0
_QUIET_ENOUGH_DB = 15.0
_LONGEST_ROOM_SECONDS = 1.5
_DRY_DB = 23.0  # The C50 of dialogue booths and of audiobooks lies above it.
_UNALIKE = 1.25  # Readings that lie this many of their own errors apart are of different rooms.
_MORE_SPEECH = "Give it more: 15 s is good, and 30 s is better."


def check_length(seconds: float) -> None:
    """`seconds` is how long the take sounds."""
    if not seconds:
        raise IrforgeError(
            "It is silent, or holds one level as noise does, so there is no speech to judge a room "
            "by. Choose another take, channel or part."
        )
    if seconds < SHORTEST_SECONDS:
        raise IrforgeError(
            f"Only {seconds:.1f} s of it stands out from its noise, which is too little speech to "
            f"judge a room by. {_MORE_SPEECH}"
        )


def object_to_no_speech(*, insists: bool) -> None:
    if not insists:
        raise IrforgeError(
            "No speech was found in it, and music and noise tell nothing sure of a room. Use "
            f"speech from that room. If this is speech, say so with {option('--speech')}."
        )
    notices.warn("It sounds like music or noise, not speech, so this room may be far off.")


def warn_of_channel(channel: int, count: int) -> None:
    notices.warn(
        f"Of its {count} channels, number {channel} was used: the first with speech. "
        f"{option('--channel')} chooses another."
    )


def warn_of_what_is_no_speech(passages: Sequence[Passage], used: Sequence[Passage]) -> None:
    if not used[0].is_surely_speech:
        notices.warn("It may be music or noise, and not speech. If so, this room means nothing.")
    if others := [each for each in passages if each not in used]:
        notices.warn(
            f"{sum(each.seconds for each in others):.0f} s of it does not sound like speech, and "
            f"was left out: from {some_of([*map(_place_of, others)])}."
        )


def warn_of_doubts(estimate: RoomEstimate, channels: Sequence[Sequence[Passage]]) -> None:
    if estimate.speech_seconds < _ENOUGH_SECONDS:
        notices.warn(
            f"{estimate.speech_seconds:.1f} s of speech is little, so this room is a rough guess. "
            + _MORE_SPEECH
        )
    if estimate.snr_db < _QUIET_ENOUGH_DB:
        notices.warn(
            f"The noise is only about {max(1, estimate.snr_db):.0f} dB under the voice, and hides "
            "the room's tail, so this room is a rough guess. Choose a quieter part."
        )
    if estimate.c50_db > _DRY_DB:
        notices.warn(
            "The take is dry: it has too little room in it to judge, and the recipe has as little. "
            "If it is from a lavalier, try the boom's channel."
        )
    elif estimate.mid_t30_seconds > _LONGEST_ROOM_SECONDS:
        notices.warn(
            "This hall is too long to judge well: it does not die away between words, and may be "
            "much longer. Set its decay by ear, or match a clap from it."
        )
    _warn_of_changes(channels[0])
    if len(channels) == 2:
        _warn_of_two_microphones(*(Pooled.of("c50_db", each) for each in channels))


def check_dry_line(seconds: float, passages: Sequence[Passage]) -> None:
    if not seconds:
        raise IrforgeError("It is silent, or holds one level as noise does. Give a spoken line.")
    if not passages:
        notices.warn(
            f"The dry line is only {seconds:.1f} s long, so the tone suits those very words, and "
            "may not suit others. Give it all the lines of that session."
        )
    elif not any(each.is_surely_speech for each in passages):
        notices.warn("The dry line does not sound like speech, so the tone may be far off.")


def _warn_of_changes(passages: Sequence[Passage]) -> None:
    """As between two scenes, or a wide shot and a close one."""
    for name, what in (("log_t30", "decay"), ("c50_db", "clarity")):
        pooled = Pooled.of(name, passages)
        if pooled.scatter > _UNALIKE * pooled.spread:
            values = [each.reading.values[name] for each in passages]
            extremes = sorted(map(values.index, (min(values), max(values))))
            first, second = (_place_of(passages[each]) for each in extremes)
            notices.warn(
                f"The room changes in this take: its {what} from {first} is unlike that from "
                f"{second}. This is their mean. Choose one scene with {option('--start')} and "
                f"{option('--duration')}."
            )
            return


def _warn_of_two_microphones(left: Pooled, right: Pooled) -> None:
    if abs(left.value - right.value) > _UNALIKE * (left.spread + right.spread):
        notices.warn(
            f"Channel {1 + (right.value > left.value)} is much drier than the other, as a lavalier "
            f"beside a boom is. This is their mean. Choose one with {option('--channel')}."
        )


def _place_of(passage: Passage) -> str:
    """In seconds, however many, so that it can be typed as a start."""
    return f"{passage.start_seconds:.0f} s"
