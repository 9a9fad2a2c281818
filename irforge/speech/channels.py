"""Which of a take's channels hold its speech."""

from dataclasses import dataclass

from irforge.core.audio import Stream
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


def choose_channels(stream: Stream, part: Part) -> list[Channel]:
    """Both of a pair, or else the first with speech. With no speech, the one that sounds most."""
    tracks = tracks_of(stream, part)
    heard: list[Channel] = []
    for track in tracks:
        heard.append(Channel(survey := survey_track(track), read_passages(survey)))
        if heard[-1].speech and len(tracks) != 2:
            break
    return [each for each in heard if each.speech] or [
        max(heard, key=lambda each: each.survey.seconds)
    ]
