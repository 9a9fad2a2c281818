"""All that a take tells: the room, the voice's spectrum and the width."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irforge.dsp.spectral.filters import OCTAVE_CENTRES_HZ
from irforge.speech import caveats
from irforge.speech.channels import Channel
from irforge.speech.estimate import RoomEstimate, estimate_room
from irforge.speech.survey import LongTermSpectrum, Mask, survey_track
from irforge.speech.track import Track

_LONGEST_EXCERPT_SECONDS = 30


@dataclass(frozen=True)
class Hearing:
    estimate: RoomEstimate
    sample_rate: int
    channels: tuple[int, ...]  # Those that were used, from 1: one, or a stereo pair.
    excerpt_seconds: tuple[float, float]  # Where its first passage of speech starts and ends.
    spectrum: LongTermSpectrum
    side_over_mid: dict[int, float]  # In amplitude, by octave. Empty in mono.


def hear(channels: Sequence[Channel], *, insists: bool) -> Hearing:
    """If the user `insists` that it is speech, a take in which none is found is used anyway."""
    first, stream = channels[0], channels[0].track.stream
    caveats.check_length(first.survey.seconds)
    if first.speech:
        caveats.warn_of_what_is_no_speech(first.passages, first.speech)
    else:
        caveats.object_to_no_speech(insists=insists)
    used = [each.speech or each.passages for each in channels]
    estimate = estimate_room(used)
    caveats.warn_of_doubts(estimate, used[0])

    cells = np.zeros_like(first.survey.kept)
    cells[np.concatenate([each.cells for each in used[0]])] = True
    spectra = [each.survey.spectrum(cells) for each in channels]
    start, end = (first.track.seconds_at(int(each)) for each in used[0][0].cells[[0, -1]])
    return Hearing(
        estimate=estimate,
        sample_rate=stream.sample_rate,
        channels=tuple(each.track.channel for each in channels),
        excerpt_seconds=(start, min(end, start + _LONGEST_EXCERPT_SECONDS)),
        spectrum=LongTermSpectrum.mean_of(spectra),
        side_over_mid=_side_over_mid(first.track, spectra, cells),
    )


def dry_voice(lines: Sequence[Channel]) -> LongTermSpectrum:
    """Of all these lines together. Only their tone is wanted, so short ones will do."""
    caveats.check_dry_lines(lines)
    surveys = [each.survey for each in lines if each.survey.seconds]
    spectra = [each.spectrum(each.kept) for each in surveys]
    return LongTermSpectrum.mean_of(spectra, [each.seconds for each in surveys])


def _side_over_mid(
    track: Track, spectra: Sequence[LongTermSpectrum], cells: Mask
) -> dict[int, float]:
    """With both sides at one level, so that a voice that is panned does not count as a wide one."""
    if len(spectra) == 1:
        return {}
    left, right = (each.whole.sum() ** -0.5 for each in spectra)
    mid, side = (
        survey_track(track.with_gains({0: left, 1: sign * right})).spectrum(cells)
        for sign in (1, -1)
    )
    # A side that its noise hides is narrow. Where the mid's is hidden too, nothing is known.
    octaves = zip(OCTAVE_CENTRES_HZ, mid.voice_by_octave, side.voice_by_octave, strict=True)
    return {hz: float(np.sqrt(sides / mids)) for hz, mids, sides in octaves if mids}
