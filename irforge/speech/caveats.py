"""Plain words for a take that cannot give a room, or not a sure one."""

from collections.abc import Sequence

import numpy as np

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.quantities import some_of
from irforge.speech.channels import Channel
from irforge.speech.estimate import DRY_DB, Pooled, RoomEstimate
from irforge.speech.passages import SHORTEST_SECONDS, Passage

# Past each of these, the error soon grows.
_ENOUGH_SECONDS = 5.0
_QUIET_ENOUGH_DB = 15.0
_LONGEST_ROOM_SECONDS = 1.5
_ROOMY_DB = 15.0  # A living room's C50.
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
            f"judge a room by. {_MORE_SPEECH} A clap is matched whole, from a file of its own."
        )


def object_to_no_speech(*, insists: bool) -> None:
    if not insists:
        raise IrforgeError(
            "No speech was found in it, and music and noise tell nothing sure of a room. Use "
            f"speech from that room. If this is speech, say so with {option('--speech')}."
        )
    notices.warn("It sounds like music or noise, not speech, so this room may be far off.")


def warn_of_a_few_words() -> None:
    notices.warn(
        "It was taken as an IR, but it may be a few words, which are too little speech to judge a "
        f"room by. {_MORE_SPEECH}"
    )


def warn_of_channel(channel: int, count: int) -> None:
    notices.warn(
        f"Of its {count} channels, number {channel} was used, as the likeliest to be the boom. "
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


def warn_of_doubts(estimate: RoomEstimate, passages: Sequence[Passage]) -> None:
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
    if estimate.c50_db > DRY_DB:
        notices.warn(
            "The take is dry: it has too little room in it to judge, and the recipe has as little. "
            "If it is from a lavalier, try the boom's."
        )
        return
    if estimate.mid_t30_seconds > _LONGEST_ROOM_SECONDS:
        notices.warn(
            "This hall is too long to judge well: it does not die away between words, and may be "
            "much longer. Set its decay by ear, or match a clap from it."
        )
    _warn_of_changes(passages)


def check_dry_lines(lines: Sequence[Channel]) -> None:
    if not (seconds := sum(each.survey.seconds for each in lines)):
        raise IrforgeError("The dry line is silent, or holds one level as noise does. Give speech.")
    passages = [each for line in lines for each in line.passages]
    speech = [each for each in passages if each.is_surely_speech]
    if seconds < SHORTEST_SECONDS:
        notices.warn(
            f"The dry line is only {seconds:.1f} s long, so the tone suits those very words, and "
            "may not suit others. Give it more by that actor."
        )
    elif passages and not speech:
        notices.warn("The dry line does not sound like speech, so the tone may be far off.")
    elif speech and (clarity := Pooled.of("c50_db", speech).value) < _ROOMY_DB:
        notices.warn(
            f"The dry line has a room of its own, with a C50 of about {clarity:.0f} dB, and will "
            "have both. Are the two the wrong way round?"
        )


def _warn_of_changes(passages: Sequence[Passage]) -> None:
    """As between two scenes, or a wide shot and a close one."""
    for name, what in (("log_t30", "decay"), ("c50_db", "clarity")):
        pooled = Pooled.of(name, passages)
        if pooled.scatter > _UNALIKE * pooled.spread:
            values = np.array([each.reading.values[name] for each in passages])
            last_before = int(np.abs(np.cumsum(values - values.mean())[:-1]).argmax())
            notices.warn(
                f"The room's {what} changes in this take, somewhere around "
                f"{_place_of(passages[last_before + 1])}. This is the mean. Choose one scene with "
                f"{option('--start')} and {option('--duration')}."
            )
            return


def _place_of(passage: Passage) -> str:
    """In seconds, however many, so that it can be typed as a start."""
    return f"{passage.start_seconds:.0f} s"
