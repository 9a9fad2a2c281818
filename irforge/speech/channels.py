"""Which of a take's channels hold its speech."""

from dataclasses import dataclass
from functools import cached_property

from irforge.core.audio import Stream
from irforge.speech.estimate import DRY_DB, RoomEstimate, estimate_room
from irforge.speech.part import Part
from irforge.speech.passages import Passage, read_passages
from irforge.speech.survey import Survey, survey_track
from irforge.speech.track import Track, tracks_of


@dataclass(frozen=True)
class Channel:
    survey: Survey
    passages: list[Passage]

    @property
    def track(self) -> Track:
        return self.survey.track

    @property
    def speech(self) -> list[Passage]:
        """The passages that surely are, or with none of those, the ones that may be."""
        likely = [each for each in self.passages if each.is_speech]
        return [each for each in likely if each.is_surely_speech] or likely

    @cached_property
    def estimate(self) -> RoomEstimate:
        """From its speech, which it must have."""
        return estimate_room([self.speech])


def choose_channels(stream: Stream, part: Part) -> list[Channel]:
    """Both of a stereo pair, or else the first with speech in a room, as a boom's is.

    With no such one it is the least dry, and with no speech the one that sounds most.
    """
    tracks = tracks_of(stream, part)
    heard: list[Channel] = []
    for track in tracks:
        heard.append(channel := Channel(survey := survey_track(track), read_passages(survey)))
        if len(tracks) > 2 and channel.speech and channel.estimate.c50_db < DRY_DB:
            break
    if not (spoken := [each for each in heard if each.speech]):
        return [max(heard, key=lambda each: each.survey.seconds)]
    if len(spoken) == len(tracks) == 2 and _are_alike(*spoken):
        return spoken
    return [min(spoken, key=lambda each: each.estimate.c50_db)]


def _are_alike(left: Channel, right: Channel) -> bool:
    """A lavalier's clarity lies wholly above a boom's."""
    lows, highs = zip(left.estimate.c50_range_db, right.estimate.c50_range_db, strict=True)
    return max(lows) < min(highs)
