"""`join`: one IR from a file for each channel or input."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.channel_files import FUMA, arrange, routing_named
from irforge.core.channels import (
    FUMA_ORDER,
    channels_named,
)
from irforge.core.errors import IrforgeError
from irforge.core.layouts import LFE, MONO, TRUE_STEREO, Routing
from irforge.core.names import fold
from irforge.core.options import way_out
from irforge.dsp.levels import energy
from irforge.dsp.spatial.ambisonics import from_convention
from irforge.dsp.temporal.cutting import stack_channels
from irforge.files.paths import user_path
from irforge.files.reading import is_silent, read_ir_file


def join_files(files: Sequence[str], layout: str | None, read: Callable[[str], IR | None]) -> IR:
    """`read` gives a file's IR, or None for a silent one, as an LFE's is."""
    ordered, found = arrange(files, layout)
    routing, irs = routing_named(found), [(file, read(file)) for file in ordered]
    named = [(file, ir) for file, ir in irs if ir]
    if len(named) < len(irs) and not (routing and len(named) == len(routing.sounding)):
        silent = next(file for file, ir in irs if not ir)
        raise IrforgeError(f"{silent} is silent, so it is not an IR. Export or capture it again.")
    ir = _stack(named, routing)
    if found and fold(found) == fold(FUMA):
        if any(channels_named([Path(file).stem for file in files])):  # In ACN order by now.
            ir = ir.with_samples(ir.samples[[ir.outputs.index(name) for name in FUMA_ORDER[:4]]])
        return ir.with_samples(from_convention(ir.samples, "fuma"))
    if ir.layout == "ambisonic-1" and _looks_like_fuma(ir):
        notices.warn(
            "The levels were taken as AmbiX's, but W is as weak as FuMa makes it. If the files are "
            f"FuMa, {way_out('join them with --as', page='choose the Layout')} {FUMA}."
        )
    return ir


def read_channel(file: str) -> IR | None:
    """For `join_files`, of an audio file."""
    return None if is_silent(path := user_path(file)) else read_ir_file(path)


def _looks_like_fuma(ir: IR) -> bool:
    """The other three together have W's energy in AmbiX, and twice that in FuMa."""
    return energy(ir.samples[1:]) > 2**0.5 * energy(ir.samples[:1])


def _stack(named: Sequence[tuple[str, IR]], routing: Routing | None) -> IR:
    """By default, two mono IRs as stereo, and two stereo or four mono as true stereo.

    Shorter ones are padded, and an LFE may be left out.
    """
    irs, layouts = [ir for _, ir in named], [ir.layout for _, ir in named]
    given = ", ".join(f"{name} is {ir.layout}" for name, ir in named)
    counts = (routing.channels, len(routing.sounding)) if routing else (2, 4)
    is_a_pair = layouts == ["stereo"] * 2 and routing in (None, TRUE_STEREO)
    if not (is_a_pair or (set(layouts) == {"mono"} and len(irs) in counts)):
        if routing:
            order = " ".join(routing.channel_names)
            raise IrforgeError(f"{routing.layout} takes a mono file for each of {order}; {given}.")
        other = way_out("a layout with --as", page="a mono file for each channel of a Layout")
        raise IrforgeError(
            f"join takes two mono, two stereo or four mono files, or {other}; {given}."
        )
    rate = max(ir.sample_rate for ir in irs)
    if any(ir.sample_rate != rate for ir in irs):
        given = ", ".join(f"{name} is at {ir.sample_rate} Hz" for name, ir in named)
        how = way_out(f"with `irforge export FILE --rate {rate}`", page=f"to {rate} Hz")
        raise IrforgeError(
            f"The files must share a rate to keep their timing; {given}. Convert the others {how}."
        )
    samples = stack_channels([ir.samples for ir in irs])
    if routing and len(samples) < routing.channels:
        samples = np.insert(samples, routing.outputs.index(LFE), 0, axis=0)
    return IR(samples, rate, routing=routing or MONO)
