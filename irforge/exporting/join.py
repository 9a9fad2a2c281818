"""`join`: one IR from a file for each channel or input."""

from collections.abc import Sequence
from dataclasses import replace

from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.dsp.padding import stacked


def joined(named: Sequence[tuple[str, IR]]) -> IR:
    """Two mono IRs as stereo; two stereo or four mono as true stereo. Shorter ones are padded."""
    irs = [ir for _, ir in named]
    if [ir.layout for ir in irs] not in (["mono"] * 2, ["stereo"] * 2, ["mono"] * 4):
        given = ", ".join(f"{name} is {ir.layout}" for name, ir in named)
        raise IrforgeError(f"join takes two mono, two stereo or four mono files; {given}.")
    rate = max(ir.sample_rate for ir in irs)
    if any(ir.sample_rate != rate for ir in irs):
        given = ", ".join(f"{name} is at {ir.sample_rate} Hz" for name, ir in named)
        raise IrforgeError(f"The files must share a rate to keep their timing; {given}.")
    return replace(irs[0].with_samples(stacked([ir.samples for ir in irs])), trajectory=None)
