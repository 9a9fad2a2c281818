"""`join`: one IR from a file for each channel or input."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.layouts import LFE, MONO, ROUTINGS, TRUE_STEREO
from irforge.core.names import choose
from irforge.core.options import way_out
from irforge.dsp.temporal.cutting import stack_channels

_PAIRS_AND_FOURS = [("L", "R"), ("left", "right"), TRUE_STEREO.channel_names]


def join_irs(named: Sequence[tuple[str, IR]], layout: str | None = None) -> IR:
    """By default, two mono IRs as stereo, and two stereo or four mono as true stereo.

    Shorter ones are padded, and an LFE may be left out.
    """
    irs, layouts = [ir for _, ir in named], [ir.layout for _, ir in named]
    given = ", ".join(f"{name} is {ir.layout}" for name, ir in named)
    routing = ROUTINGS[choose(layout, ROUTINGS, "layout")] if layout else None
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
        how = way_out(f"with `irforge render FILE --rate {rate}`", page=f"to {rate} Hz")
        raise IrforgeError(
            f"The files must share a rate to keep their timing; {given}. Convert the others {how}."
        )
    samples = stack_channels([ir.samples for ir in irs])
    if routing and len(samples) < routing.channels:
        samples = np.insert(samples, routing.outputs.index(LFE), 0, axis=0)
    return IR(samples, rate, routing=routing or MONO)


def in_channel_order(names: Sequence[str], layout: str | None) -> list[str]:
    """Files that are named as `export --for split` names them may come in any order."""
    routing = ROUTINGS[choose(layout, ROUTINGS, "layout")] if layout else MONO
    order = [each.lower() for each in routing.channel_names]
    ends = {re.split(r"[. _-]", Path(name).stem)[-1].lower(): name for name in names}
    if len(ends) < len(names) or not ends.keys() <= set(order):
        return list(names)
    return [ends[each] for each in order if each in ends]


def channel_set(names: Sequence[str], layout: str | None) -> tuple[str, list[str]] | None:
    """The name that files share, and those files in order, if they are the channels of one IR."""
    parts = {
        name: found
        for name in names
        if (found := re.fullmatch(r"(.+)[. _-](\w+?)", Path(name).stem))
    }
    routing = ROUTINGS.get(layout or "")
    orders = [routing.channel_names] if routing and routing.is_immersive else _PAIRS_AND_FOURS
    for shared in dict.fromkeys(found[1] for found in parts.values()):
        ends = {found[2].lower(): name for name, found in parts.items() if found[1] == shared}
        for order in orders:
            wanted = [end.lower() for end in order if end != LFE]
            if ends.keys() - {LFE.lower()} == set(wanted):
                return shared.strip(". _-") or shared, [ends[end] for end in wanted]
    return None
