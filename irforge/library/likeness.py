"""What results are to be like: an IR, or the room that speech was recorded in."""

import math
from dataclasses import replace

import numpy as np

from irforge.analysis.signature import OCTAVES_HZ, Signature, signature_of
from irforge.core.audio import Audio, checked_ir
from irforge.decay.character import Judge
from irforge.matching.takes import Take, hear_if_speech
from irforge.reading import read_ir
from irforge.speech import traces
from irforge.speech.estimate import RoomEstimate
from irforge.speech.hearing import Hearing
from irforge.speech.part import Part


def signature_like(
    like: Take, part: Part, *, insists: bool, layout: str | None, trust: bool
) -> tuple[Signature, RoomEstimate | None]:
    if take := hear_if_speech(like, part, insists=insists, layout=layout):
        return _signature_of_room(take), take.estimate
    ir = checked_ir(like) if isinstance(like, Audio) else read_ir(like, layout=layout, trust=trust)
    judge = Judge(ir)
    judge.warn_if_no_ir("It" if isinstance(like, Audio) else str(like))
    return signature_of(ir, judge=judge), None


def _signature_of_room(take: Hearing) -> Signature:
    """That of its match, without what speech does not tell: tone, density and the outer octaves."""
    from irforge.matching.from_speech import match_speech  # Slow to import, as all rendering is.
    from irforge.recipe.loading import find_recipe

    whole = signature_of(match_speech(take, None, find_recipe("lorenz"), trust=False)[1])
    return replace(
        whole,
        decay_seconds=np.where(np.isin(OCTAVES_HZ, traces.OCTAVES_HZ), whole.decay_seconds, np.nan),
        tone_db=np.full(len(OCTAVES_HZ), np.nan),
        density=math.nan,
    )
