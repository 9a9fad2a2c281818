"""`join`: one IR from a file for each channel or input."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.channels import (
    FUMA_ORDER,
    Order,
    channels_named,
    is_left_and_right,
    order_of,
    shared_name,
)
from irforge.core.errors import IrforgeError
from irforge.core.layouts import LFE, MONO, ROUTINGS, TRUE_STEREO, Routing
from irforge.core.names import choose, fold
from irforge.core.options import way_out
from irforge.dsp.levels import energy
from irforge.dsp.spatial.ambisonics import from_convention
from irforge.dsp.temporal.cutting import stack_channels

_FUMA = "ambisonic-1-fuma"


def join_files(files: Sequence[str], layout: str | None, read: Callable[[str], IR | None]) -> IR:
    """`read` gives a file's IR, or None for a silent one, as an LFE's is."""
    ordered, found = arrange(files, layout)
    routing, irs = _routing_named(found), [(file, read(file)) for file in ordered]
    named = [(file, ir) for file, ir in irs if ir]
    if len(named) < len(irs) and not (routing and len(named) == len(routing.sounding)):
        silent = next(file for file, ir in irs if not ir)
        raise IrforgeError(f"{silent} is silent, so it is not an IR. Export or capture it again.")
    ir = _stack(named, routing)
    if found and fold(found) == fold(_FUMA):
        if any(channels_named([Path(file).stem for file in files])):  # In ACN order by now.
            ir = ir.with_samples(ir.samples[[ir.outputs.index(name) for name in FUMA_ORDER[:4]]])
        return ir.with_samples(from_convention(ir.samples, "fuma"))
    if ir.layout == "ambisonic-1" and _looks_like_fuma(ir):
        notices.warn(
            "The levels were taken as AmbiX's, but W is as weak as FuMa makes it. If the files are "
            f"FuMa, {way_out('join them with --as', page='choose the Layout')} {_FUMA}."
        )
    return ir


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
        how = way_out(f"with `irforge render FILE --rate {rate}`", page=f"to {rate} Hz")
        raise IrforgeError(
            f"The files must share a rate to keep their timing; {given}. Convert the others {how}."
        )
    samples = stack_channels([ir.samples for ir in irs])
    if routing and len(samples) < routing.channels:
        samples = np.insert(samples, routing.outputs.index(LFE), 0, axis=0)
    return IR(samples, rate, routing=routing or MONO)


def arrange(files: Sequence[str], layout: str | None) -> tuple[list[str], str | None]:
    """The files in their layout's order, and that layout, as far as their names say.

    Files whose names say nothing keep the order in which they were given.
    """
    stems = [Path(file).stem for file in files]
    names, wanted = channels_named(stems), _routing_named(layout)
    known = [name for name in names if name]
    if is_left_and_right(names):
        return list(files if known[0][0] == "L" else reversed(files)), layout
    if order := _order_within(known, wanted) if len(known) == len(files) else None:
        found = layout or (order.routing.layout if order.routing.is_immersive else None)
        return [files[place] for place in order.places], found
    # A lone C is as likely to be the third of A, B, C and D.
    if set(known) <= {"C"} or 2 * len(known) < len(files) or not (shared_name(stems) or layout):
        return _by_number(files, stems), layout
    unknown = [file for file, name in zip(files, names, strict=True) if not name]
    if unknown and (not wanted or len(files) >= len(wanted.sounding)):
        raise IrforgeError(
            f"The names say which channels some files are ({' '.join(known)}), but not "
            f"{', '.join(unknown)}. Name each after a channel of a layout that irforge has, or "
            "number them in order."
        )
    if wanted:
        order_text = " ".join(wanted.channel_names)
        problem = f"{wanted.layout} takes a mono file for each of {order_text}"
    else:
        problem = "No layout has just those"
    raise IrforgeError(
        f"{problem}, and by their names these are {' '.join(known)}. Give a file for each channel, "
        "or number them in the order that you want."
    )


def channel_set(files: Sequence[str]) -> tuple[str, list[str]] | None:
    """The files that are named as the channels of one IR, and the name that they share."""
    groups: dict[str, list[str]] = {}
    for file in files:
        groups.setdefault(re.sub(r"[\W_]+[^\W_]+$", "", Path(file).stem), []).append(file)
    for group in (list(files), *groups.values()):
        stems = [Path(file).stem for file in group]
        names = [name for name in channels_named(stems) if name]
        if len(names) == len(group) > 1 and shared_name(stems) and _order_within(names, None):
            return shared_name(stems), group
    return None


def _routing_named(layout: str | None) -> Routing | None:
    if layout is None:
        return None
    name = choose(layout, [*ROUTINGS, _FUMA], "layout")
    return ROUTINGS[name.removesuffix("-fuma")]


def _order_within(names: Sequence[str], wanted: Routing | None) -> Order | None:
    """An LFE may be left out."""
    whole = order_of(names)
    if whole and wanted in (None, whole.routing):
        return whole
    with_lfe = order_of([*names, LFE])
    if with_lfe and wanted in (None, with_lfe.routing):
        return Order(with_lfe.routing, tuple(n for n in with_lfe.places if n < len(names)))
    return None


def _by_number(files: Sequence[str], stems: Sequence[str]) -> list[str]:
    """A shell's * puts 10 ahead of 2."""
    numbers = [re.fullmatch(r"(.*?)(\d+)(\D*)", stem) for stem in stems]
    parts = [(found[1], found[3], int(found[2])) for found in numbers if found]
    if len(files) < 10 or len(parts) < len(files) or len({part[:2] for part in parts}) > 1:
        return list(files)
    return [file for _, file in sorted(zip(parts, files, strict=True))]
