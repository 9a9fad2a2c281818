"""A second pass over a track: what the network reads in each passage of it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.decay.character import Judge
from irforge.decay.programme import find_cues
from irforge.dsp.levels import peak
from irforge.dsp.temporal.resampling import resample
from irforge.speech.network import Reading, read_passage
from irforge.speech.survey import Survey
from irforge.speech.traces import RATE
from irforge.speech.track import CELL_SECONDS

# The lengths that the network was trained on.
SHORTEST_SECONDS, LONGEST_SECONDS = 2.0, 17.0

_SURE_ODDS = math.log(99)
_SYLLABLE_SECONDS, _FEW_WORDS_SECONDS = 0.25, (0.8, 4.0)


@dataclass(frozen=True, eq=False)
class Passage:
    cells: NDArray[np.intp]  # Their places in the track.
    start_seconds: float
    reading: Reading
    is_speech: bool  # More likely so than not.

    @property
    def seconds(self) -> float:
        return len(self.cells) * CELL_SECONDS

    @property
    def is_surely_speech(self) -> bool:
        return self.is_speech and self.reading.speech_odds > _SURE_ODDS


def read_passages(survey: Survey) -> list[Passage]:
    """All that sounds in the track, in equal parts. None, if there is too little for one."""
    if survey.seconds < SHORTEST_SECONDS:
        return []
    track, count = survey.track, math.ceil(survey.seconds / LONGEST_SECONDS)
    kept, passages = survey.kept_cells(), list[Passage]()
    with notices.progress("Listening", count) as advance:
        for cells in np.array_split(np.flatnonzero(survey.kept), count):
            sound = _join(islice(kept, len(cells)), track.stream.sample_rate)
            reading = read_passage(sound.samples[0])
            has_spoken = any(each.is_speech for each in passages)
            is_speech = reading.speech_odds > 0 and (has_spoken or _is_no_ir(sound))
            passages.append(Passage(cells, track.seconds_at(int(cells[0])), reading, is_speech))
            advance(1)
    return passages


def may_be_a_few_words(survey: Survey) -> bool:
    """Too few for the judge, to whom they can look like an IR. But that has no moving pitch."""
    if not _FEW_WORDS_SECONDS[0] <= survey.seconds <= _FEW_WORDS_SECONDS[1]:
        return False
    samples = _join(survey.kept_cells(), survey.track.stream.sample_rate).samples
    cues = find_cues(samples, RATE, _SYLLABLE_SECONDS)
    return bool(cues and cues.is_melodic and read_passage(samples[0]).speech_odds > 0)


def _join(cells: Iterable[Samples], sample_rate: int) -> IR:
    samples = np.concatenate(list(cells))[None]
    return IR(resample(samples / peak(samples), sample_rate, RATE), RATE)


def _is_no_ir(sound: IR) -> bool:
    """To the network, a long IR is a last word in a hall. The judge knows better."""
    judge = Judge(sound)
    return judge.character == "programme" and not judge.doubt
