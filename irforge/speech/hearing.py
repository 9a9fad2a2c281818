"""All that a take tells: the room, the voice's spectrum and the width."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Stream
from irforge.dsp.spectral.filters import OCTAVE_CENTRES_HZ
from irforge.speech import caveats
from irforge.speech.channels import Channel, choose_channels
from irforge.speech.estimate import RoomEstimate, estimate_room
from irforge.speech.part import Part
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
    caveats.warn_of_doubts(estimate, used)

    cells = np.zeros_like(first.survey.kept)
    cells[np.concatenate([each.cells for each in used[0]])] = True
    spectra = [each.survey.spectrum(cells) for each in channels]
    start, end = (first.track.seconds_at(int(each)) for each in used[0][0].cells[[0, -1]])
    return Hearing(
        estimate=estimate,
        sample_rate=stream.sample_rate,
        channels=tuple(each.track.channel for each in channels),
        excerpt_seconds=(start, min(end, start + _LONGEST_EXCERPT_SECONDS)),
        spectrum=LongTermSpectrum(
            np.mean([each.whole for each in spectra], axis=0),
            np.mean([each.noise for each in spectra], axis=0),
        ),
        side_over_mid=_side_over_mid(first.track, spectra, cells),
    )


def hear_dry_line(stream: Stream) -> LongTermSpectrum:
    """Of its first channel with speech. Only its tone is wanted, so a short line will do."""
    first = choose_channels(stream, Part())[0]
    caveats.check_dry_line(first.survey.seconds, first.passages)
    return first.survey.spectrum(first.survey.kept)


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
