"""An IR between two others. Both are given one decay, tone and onset, and only then blended."""

from functools import partial

import numpy as np

from irforge.core.audio import IR
from irforge.dsp.decay_steering import octave_t30s, steered, why_no_decay
from irforge.dsp.extent import onset_frame, starting_at
from irforge.dsp.padding import stacked
from irforge.dsp.regrowth import Regrowth
from irforge.dsp.tone import tone_db, with_tone


def morphed(own: IR, other: IR, amount: float, seed: int) -> tuple[IR, str | None]:
    """The two are equally loud. Also returns why their decays could not be brought together."""
    pair, shares = [own, other], np.array([1 - amount, amount])
    tone = shares @ np.stack([tone_db(ir) for ir in pair])
    onset = round(shares @ [onset_frame(ir.samples) for ir in pair])
    regrowths = [Regrowth(ir, seed + index) for index, ir in enumerate(pair)]
    why = why_no_decay(regrowths[0], own) or why_no_decay(regrowths[1], other)
    if why is None:
        first, second = times = [octave_t30s(each.grown()) for each in regrowths]
        wanted = {
            hz: first[hz] ** shares[0] * second[hz] ** shares[1] for hz in first if hz in second
        }
        pair = [
            steered(regrowth, each, wanted, partial(with_tone, wanted_db=tone)).ir
            for regrowth, each in zip(regrowths, times, strict=True)
        ]
    else:
        pair = [with_tone(ir, tone) for ir in pair]
    # With one envelope between them, what is blended is only the grain: echoes, density and width.
    both = stacked([starting_at(ir.samples, onset_frame(ir.samples), onset) for ir in pair])
    first_part, second_part = np.split(both, 2)
    sign = 1 if np.vdot(first_part, second_part) >= 0 else -1
    blend = np.sqrt(shares[0]) * first_part + sign * np.sqrt(shares[1]) * second_part
    return with_tone(own.with_samples(blend), tone), why
