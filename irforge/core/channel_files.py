"""Files that are each a channel of one IR: which layout they make, and in what order."""

import re
from collections.abc import Sequence
from pathlib import Path

from irforge.core.channels import Order, channels_named, is_left_and_right, order_of, shared_name
from irforge.core.errors import IrforgeError
from irforge.core.layouts import LFE, ROUTINGS, Routing
from irforge.core.names import choose

FUMA = "ambisonic-1-fuma"


def arrange(files: Sequence[str], layout: str | None) -> tuple[list[str], str | None]:
    """The files in their layout's order, and that layout, as far as their names say.

    Files whose names say nothing keep the order in which they were given.
    """
    stems = [Path(file).stem for file in files]
    names, wanted = channels_named(stems), routing_named(layout)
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


def routing_named(layout: str | None) -> Routing | None:
    if layout is None:
        return None
    name = choose(layout, [*ROUTINGS, FUMA], "layout")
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
