"""Which channel is which: the names that people give them, and the orders that formats store.

irforge's own order is WAVE's, and for ambisonics ACN, as `layouts` has them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from irforge.core.layouts import AMBISONICS, LFE, ROUTINGS, STEREO, TRUE_STEREO, Routing

FUMA_ORDER = "WXYZRSTUVKLMNOPQ"

# By the count of channels: Vorbis I, section 4.3.9, which Opus follows (RFC 7845, 5.1.1.2).
VORBIS_ORDERS = {
    4: "L R Ls Rs",
    5: "L C R Ls Rs",
    6: "L C R Ls Rs LFE",
    8: "L C R Ls Rs Lb Rb LFE",
}
# By Core Audio's layout tag, in CAF and AIFF.
APPLE_ORDERS = {
    108: "L R Ls Rs",
    117: "L R C Ls Rs",
    118: "L R Ls Rs C",
    119: "L C R Ls Rs",
    120: "C L R Ls Rs",
    121: "L R C LFE Ls Rs",
    122: "L R Ls Rs C LFE",
    123: "L C R Ls Rs LFE",
    124: "C L R Ls Rs LFE",
    128: "L R C LFE Lb Rb Ls Rs",  # As ffmpeg writes it. Core Audio may mean the sides first.
    132: "L R Ls Rs",
}

# What Pro Tools, ffmpeg, Nuendo and people call each speaker, with no spaces or capitals.
# A plain surround is a side or a back, whichever the other pair is not.
_LEFT_SPEAKERS = {
    "": "l fl lf lt left frontleft leftfront",
    "surround": "ls leftsurround surroundleft",
    "s": "lss sl sideleft leftside",
    "b": "lb lr lsr lrs bl rl backleft leftback rearleft leftrear",
    "tf": "ltf tfl topfrontleft",
    "tb": "ltb ltr tbl trl topbackleft",
}
_RIGHT_SPEAKERS = {
    "": "r fr rf rt right frontright rightfront",
    "surround": "rs rightsurround surroundright",
    "s": "rss sr sideright rightside",
    "b": "rb rsr rrs br rr backright rightback rearright rightrear",
    "tf": "rtf tfr topfrontright",
    "tb": "rtb rtr tbr trr topbackright",
}
_SPEAKERS = {
    **dict.fromkeys(["c", "fc", "centre", "center"], "C"),
    **dict.fromkeys(["lfe", "lfe1", "sub"], LFE),
    **{
        alias: side + place
        for side, table in (("L", _LEFT_SPEAKERS), ("R", _RIGHT_SPEAKERS))
        for place, aliases in table.items()
        for alias in aliases.split()
    },
}
_PATHS = {
    alias: name
    for name, number in zip(TRUE_STEREO.channel_names, ("11", "12", "21", "22"), strict=True)
    for alias in (name.lower(), "to".join(name.lower()), number)
}
_COMPONENTS = {
    alias: name
    for number, name in enumerate(AMBISONICS[16].channel_names)
    for alias in (name.lower(), f"acn{number}", f"acn{number:02}")
}
LABELS = {*_SPEAKERS, *_PATHS, *_COMPONENTS}
_WORD, _INNER_CAPITAL = re.compile(r"[^\W_]+"), re.compile("(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Order:
    """Some channels as a layout. `places` has, for each of the layout's, where it is among them."""

    routing: Routing
    places: tuple[int, ...]


def order_of(names: Sequence[str]) -> Order | None:
    """For irforge's own names, in any order. None if they are not all of one layout."""
    for routing in ROUTINGS.values():
        if sorted(names) == sorted(routing.channel_names):
            return Order(routing, tuple(map(list(names).index, routing.channel_names)))
    return None


def channels_named(stems: Sequence[str]) -> list[str | None]:
    """irforge's name for the channel that each file is, going by where their names differ."""
    words = [[word.lower() for word in words_in(stem)] for stem in stems]
    fewest = min(map(len, words))
    labels = [
        _differing_parts(words),
        *([each[n] for each in words] for n in range(-1, -fewest - 1, -1)),
    ]
    readings = [
        _with_surrounds_placed([table.get(label) for label in each])
        for each in labels
        for table in (_PATHS, _SPEAKERS, _COMPONENTS)
        # X and Y, or R and S, are ambisonic only beside a W.
        if table is not _COMPONENTS or "W" in map(table.get, each)
    ]
    return max(readings, key=lambda names: len(set(names) - {None}))


def shared_name(stems: Sequence[str]) -> str:
    """What they all start with, up to the end of a word."""
    shared = next(
        (stems[0][:n] for n in range(len(stems[0])) if len({s[: n + 1] for s in stems}) > 1),
        stems[0],
    )
    return re.sub(r"[\W_]+[^\W_]*$", "", shared) or shared


def is_left_and_right(names: Sequence[str | None]) -> bool:
    sides = sorted(name[0] for name in names if name and name != LFE)
    return len(names) == 2 and sides == list(STEREO.channel_names)


def words_in(stem: str) -> list[str]:
    """As they are spelt. A capital after a small letter starts one."""
    return _WORD.findall(_INNER_CAPITAL.sub(" ", stem))


def _differing_parts(words: list[list[str]]) -> list[str]:
    for end in (0, -1):
        while min(map(len, words)) > 1 and len({each[end] for each in words}) == 1:
            words = [each[:-1] if end else each[1:] for each in words]
    return ["".join(each) for each in words]


def _with_surrounds_placed(names: list[str | None]) -> list[str | None]:
    """One pair of surrounds is Ls and Rs, whatever it is called."""
    places = {name[1:] for name in names if name} & {"surround", "s", "b"}
    if len(places) == 1:
        moves = dict.fromkeys(places, "s")
    else:
        moves = {"surround": "b" if "s" in places else "s"}
    return [name and name[0] + moves.get(name[1:], name[1:]) for name in names]
