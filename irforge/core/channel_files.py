"""Files that are each a channel of one IR: which layout they make, and in what order."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from irforge.core.channels import (
    LABELS,
    Order,
    channels_named,
    is_left_and_right,
    order_of,
    shared_name,
    words_in,
)
from irforge.core.errors import IrforgeError
from irforge.core.layouts import LFE, ROUTINGS, Routing
from irforge.core.names import choose

FUMA = "ambisonic-1-fuma"

_SEPARATORS = " _-.,"
_MOST_LABEL_WORDS = 3  # As in "L to R" or "top front left".
_LABEL_STARTS = {label[:end] for label in LABELS for end in range(1, len(label))}


@dataclass(frozen=True)
class ChannelSet:
    name: str
    files: tuple[str, ...]  # In their layout's order.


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


def channel_sets(files: Sequence[str]) -> list[ChannelSet]:
    """Among one folder's file names, those that differ only in naming a layout's channels."""
    groups: dict[tuple[object, ...], list[tuple[str, str, slice]]] = {}
    for file in files:
        stem, _, suffix = file.rpartition(".")
        words = " ".join(words_in(stem)).lower().split()
        for label, place in _labels_in(words):
            around = " ".join(words[: place.start]), " ".join(words[place.stop :])
            key = *around, suffix.lower(), label.isdecimal()
            groups.setdefault(key, []).append((file, label, place))
    sets, taken = [], set[str]()
    # The largest first: "L L" and "L R" are no pair if "R L" and "R R" are there too.
    for group in sorted((each for each in groups.values() if each[1:]), key=len, reverse=True):
        names, labels, places = zip(*group, strict=True)
        if taken.isdisjoint(names) and (order := _order_of_labels(labels)):
            taken.update(names)
            ordered = tuple(names[place] for place in order.places)
            sets.append(ChannelSet(_name_without(names[0], places[0]), ordered))
    return sets


def _labels_in(words: Sequence[str]) -> Iterator[tuple[str, slice]]:
    """Each run of words that may name a channel, and where it is.

    Any two digits count, so that takes 11, 12, 13, 21 and 22 are not taken for true stereo.
    """
    for start, label in enumerate(words):
        for stop in range(start + 1, start + 1 + _MOST_LABEL_WORDS):
            if label in LABELS or (len(label) == 2 and label.isdecimal()):
                yield label, slice(start, stop)
            if stop == len(words) or not (label in _LABEL_STARTS or label.isdecimal()):
                break
            label += words[stop]


@lru_cache(maxsize=256)
def _order_of_labels(labels: tuple[str, ...]) -> Order | None:
    names = [name for name in channels_named(labels) if name] if set(labels) <= LABELS else []
    return _order_within(names, None) if len(names) == len(labels) else None


def _name_without(file: str, place: slice) -> str:
    """The file's stem without those words. Empty if they are all of it."""
    stem, edges = file.rpartition(".")[0], [(0, 0)]
    for word in words_in(stem):
        start = stem.index(word, edges[-1][1])
        edges.append((start, start + len(word)))
    before, after = stem[: edges[place.start + 1][0]], stem[edges[place.stop][1] :]
    if before.endswith(("(", "[")):
        before, after = before[:-1], after.lstrip(")]")
    return (before.rstrip(_SEPARATORS) + after).strip(_SEPARATORS)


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
