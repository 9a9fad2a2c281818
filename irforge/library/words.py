"""What a search's words mean, and how well a sound fits them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from irforge.core.errors import IrforgeError
from irforge.core.layouts import ROUTINGS
from irforge.library.entries import Entry

QUALITIES = (
    *("dark", "bright", "short", "long", "wide"),
    *("narrow", "mono", "dense", "sparse", "noisy"),
)
CHARACTERS = ("reverb", "eq", "echoes", "gated", "rising", "noise", "programme")
ABOUT, ROUGHLY = 1.25, 2.0  # The factor by which a decay may miss a time that is asked for.

_MEANINGS = {
    **{word: {word} for word in (*QUALITIES, *CHARACTERS, *ROUTINGS)},
    **{"echo": {"echoes"}, "gate": {"gated"}, "swell": {"rising"}, "reverse": {"rising"}},
    "reverbs": {"reverb"},
    "surround": {name for name, each in ROUTINGS.items() if each.directions},
    "ambisonic": {name for name, each in ROUTINGS.items() if each.order},
    "ambisonics": {name for name, each in ROUTINGS.items() if each.order},
}
_IDLE_WORDS = {
    "a",
    "about",
    "an",
    "and",
    "around",
    "for",
    "ir",
    "irs",
    "of",
    "the",
    "through",
    "with",
}
_SAME_AS = {"futz": "device", "futzed": "device"}

# What counts towards a sound's rank, for each word, by where that is found.
_MEASURED, _IN_NAME, _IN_TAGS, _ELSEWHERE = 4.0, 3.0, 2.0, 1.0

_NUMBER, _UNIT = r"(\d+(?:[.,]\d+)?|\.\d+)", r"(ms|s|secs?|seconds?)"
_FROM = rf"{_NUMBER}\s*{_UNIT}?\s*(?:[-\u2013\u2014]|to|\.\.)"
_TIME = re.compile(
    rf"(?<![^\s,])(?:(?:(>=?|over)|(<=?|under)|~?{_FROM}|~)\s*)?{_NUMBER}\s*{_UNIT}(?![^\s,])"
)
# Also in "DarkPlate" and "EMT140", but not after a decimal point.
_WORD_EDGE = re.compile(
    r"(?!(?<=\d\.)\d)(?:(?<![^\W_])|(?![^\W_])|(?<=[a-z])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d))"
)
_ACCENTS = re.compile("[\u0300-\u036f]")
# Unicode does not take these apart.
_AS_TYPED = str.maketrans("øØłŁđĐ", "oOlLdD") | str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe"}
)


@dataclass(frozen=True)
class Word:
    """One word or time. Any of its `meanings`, or a decay in its `span`, is a measured match."""

    typed: str
    pattern: re.Pattern[str]
    is_whole: bool = False  # Otherwise it finds the words that start with it.
    meanings: frozenset[str] = frozenset()
    span: tuple[float, float] | None = None

    def score(self, entry: Entry, tolerance: float = ABOUT) -> float:
        """0 if the sound does not have it."""
        if self._is_in(entry.name):
            in_text = _IN_NAME
        elif self._is_in(" ".join(entry.tags)):
            in_text = _IN_TAGS
        else:
            in_text = _ELSEWHERE * self._is_in(f"{entry.description} {entry.notes}")
        if entry.figures is None:
            return in_text or _ELSEWHERE * ("reverb" in self.meanings)
        if self.span is None:
            return in_text + _MEASURED * (not self.meanings.isdisjoint(entry.figures.words))
        (low, high), seconds = self.span, entry.figures.seconds
        miss = max(low / seconds, seconds / high, 1)
        # A range means what it says, and one time means about that.
        is_near = miss <= (tolerance if low == high else 1)
        return in_text + _MEASURED * is_near * (1 - math.log(miss))

    def _is_in(self, text: str) -> bool:
        """At the start of a word, so that "ring" finds "rings" but not every "spring"."""
        text, start = _without_accents(text), 0
        while found := self.pattern.search(text, start):
            is_unspaced = not self.typed.isascii() and self.typed.upper() == self.typed
            starts = is_unspaced or _WORD_EDGE.match(text, found.start())  # As Japanese is.
            if starts and (not self.is_whole or _WORD_EDGE.match(text, found.end())):
                return True
            start = found.start() + 1
        return False


def parse_words(typed: Iterable[str]) -> list[Word]:
    text = _without_accents(" ".join(typed)).lower()
    times = [_time(found) for found in _TIME.finditer(text)]
    text = re.sub(r"\btrue[\s_]stereo\b", "true-stereo", _TIME.sub(" ", text))
    spelt = [
        _SAME_AS.get(each, each)
        for each in re.split(r"[\s,]+", text)
        if each and each not in _IDLE_WORDS
    ]
    words = [_word(each) for each in dict.fromkeys(spelt)]
    # A gated reverb's character is "gated", and no other.
    if any(each.meanings.intersection(CHARACTERS) - {"reverb"} for each in words):
        words = [each for each in words if "reverb" not in each.meanings]
    return words + times


def rank_by_words(
    entries: Sequence[Entry], words: Sequence[Word], tolerance: float = ABOUT
) -> list[Entry]:
    """Those that have every word, the best first, and equals in the order that they came in."""
    scored = [(0.0, entry) for entry in entries]
    for word in words:
        scored = [
            (total + score, entry)
            for total, entry in scored
            if (score := word.score(entry, tolerance))
        ]
    return [entry for _, entry in sorted(scored, key=lambda pair: -pair[0])]


def _word(typed: str) -> Word:
    stem = typed.removesuffix("s") if len(typed) > 4 and typed not in _MEANINGS else typed
    parts = re.findall(r"[^\W_]+(?:\.\d[^\W_]*)*", stem) or [stem]
    # "liquid-hal" is a misspelt name, and 14 is not the start of 140.
    is_whole = len(parts) > 1 or typed[-1].isdigit()
    runs = [run for part in parts for run in re.findall(r"[\d.]+|[^\d.]+", part)]  # "emt140"
    pattern = r"[\W_]*".join(map(re.escape, runs)) + "s?" * is_whole
    meanings = frozenset(_MEANINGS.get(typed.replace("_", "-"), ()))
    return Word(typed, re.compile(pattern, re.IGNORECASE), is_whole, meanings)


def _time(found: re.Match[str]) -> Word:
    """It is also text, as "80s" is."""
    over, under, first, first_unit, last, unit = found.groups()
    ends = (first or last, first_unit or unit), (last, unit)
    low, high = sorted(float(n.replace(",", ".")) / (1000 if u == "ms" else 1) for n, u in ends)
    if not high:
        raise IrforgeError(f'No IR lasts "{found[0]}". Give a time such as 2s, 1-2s or 300ms.')
    span = 0 if under else low, math.inf if over else high
    pattern = re.compile(re.escape("".join(found[0].split())), re.IGNORECASE)
    return Word(found[0], pattern, is_whole=True, span=span)


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).translate(_AS_TYPED)
    return unicodedata.normalize("NFC", bare)
