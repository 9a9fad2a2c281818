"""The same phrase through each IR, equally loud, for a page to play."""

from collections.abc import Sequence

import numpy as np

from irforge.audition.mixing import listening_convolver
from irforge.audition.sources import USUAL_SOURCE, open_source
from irforge.convolution import Convolver
from irforge.core.audio import IR, Audio
from irforge.core.errors import IrforgeError
from irforge.decay.character import Judge
from irforge.dsp.levels import CEILING, db_to_gain, peak
from irforge.dsp.spectral.loudness import integrated_lufs
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.resampling import resample

_LONGEST_PHRASE_SECONDS = 15
_LONGEST_TAIL_SECONDS = 6
_RATE = 48_000
_TARGET_LUFS = -20.0


def phrase(source: str | None = None) -> Audio:
    """The start of the user's audio, or of the built-in phrase, in mono or stereo."""
    with open_source(source or USUAL_SOURCE) as stream:
        start = next(stream.blocks(_LONGEST_PHRASE_SECONDS * stream.sample_rate))
    samples = start[:2].astype(float)
    if not samples.any():
        raise IrforgeError(
            f"The first {_LONGEST_PHRASE_SECONDS} s of {source} are silent. Trim them."
        )
    return Audio(fade(resample(samples, stream.sample_rate, _RATE), fade_out=_RATE // 100), _RATE)


def shared_mix(irs: Sequence[IR]) -> float:
    """One mix for all, and wetter than an audition's: here the IR is what is being judged."""
    return 1.0 if all(Judge(ir).is_eq for ir in irs) else 0.5


def matched_clips(dry: Audio, irs: Sequence[IR], mix: float) -> list[Audio]:
    """The dry phrase and then each IR's, without its playback: the IR is what was measured."""
    return clips_of(dry, [listening_convolver(ir, mix, downmix=True) for ir in irs])


def clips_of(dry: Audio, players: Sequence[Convolver]) -> list[Audio]:
    """The dry phrase and then each player's, at one length and at one loudness as measured."""
    longest = dry.frames + _RATE * _LONGEST_TAIL_SECONDS
    # Each is cut as it is made, so that many long tails are never held at once.
    wet = [player.process(dry).samples[[0, -1], :longest] for player in players]
    frames = min(max(each.shape[1] for each in wet) + 1, longest)
    clips = []
    for samples in (dry.samples[[0, -1]], *wet):
        stereo = fade(fix_length(samples, frames), fade_out=min(frames - dry.frames, _RATE))
        clips.append(
            (stereo * db_to_gain(_TARGET_LUFS - integrated_lufs(stereo, _RATE))).astype(np.float32)
        )
    headroom = min(1, CEILING / max(map(peak, clips)))
    return [Audio(clip * headroom, _RATE) for clip in clips]
