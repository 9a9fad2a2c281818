"""An IR between two others. Both are given one decay, tone and onset, and only then blended."""

from functools import partial

import numpy as np

from irforge.core.audio import IR
from irforge.decay.fixed.steering import decay_of, steer_decay
from irforge.dsp.spectral.tone import tone_db, with_tone
from irforge.dsp.temporal.cutting import stack_channels
from irforge.dsp.temporal.extent import onset_frame, starting_at


def morph(
    own: IR, other: IR, amount: float, seed: int, *, is_sketch: bool = False
) -> tuple[IR, str | None]:
    """The two are equally loud. Also returns why their decays could not be brought together."""
    pair, shares = [own, other], np.array([1 - amount, amount])
    tone = shares @ np.stack([tone_db(ir) for ir in pair])
    onset = round(shares @ [onset_frame(ir.samples) for ir in pair])
    decays = [decay_of(ir, seed + index) for index, ir in enumerate(pair)]
    why = decays[0].why_none or decays[1].why_none
    if why is None:
        first, second = (each.t30s for each in decays)
        wanted = {
            hz: first[hz] ** shares[0] * second[hz] ** shares[1] for hz in first if hz in second
        }
        toned = partial(with_tone, wanted_db=tone)
        pair = [
            steer_decay(each.regrowth, each.t30s, wanted, toned, is_sketch=is_sketch).ir
            for each in decays
        ]
    else:
        pair = [with_tone(ir, tone) for ir in pair]
    # With one envelope between them, what is blended is only the grain: echoes, density and width.
    both = stack_channels([starting_at(ir.samples, onset_frame(ir.samples), onset) for ir in pair])
    first_part, second_part = np.split(both, 2)
    sign = 1 if np.vdot(first_part, second_part) >= 0 else -1
    blend = np.sqrt(shares[0]) * first_part + sign * np.sqrt(shares[1]) * second_part
    return with_tone(own.with_samples(blend), tone), why
