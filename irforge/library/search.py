"""The one search, of any entries: by words, and by likeness to an IR."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from irforge.core import notices
from irforge.core.names import nearest
from irforge.library.entries import Entry
from irforge.library.words import CHARACTERS, QUALITIES, ROUGHLY, Word, rank_by_words

if TYPE_CHECKING:
    from irforge.analysis.signature import Signature

Hit = tuple[Entry, float | None]  # With its distance, in a search by likeness.


def search(
    entries: Sequence[Entry], words: Sequence[Word], like: "Signature | None" = None
) -> list[Hit]:
    """Those that have every word: the best first, or the nearest to what they are `like`."""
    found = rank_by_words(entries, words)
    times = [word.typed for word in words if word.span]
    if not found and times and (found := rank_by_words(entries, words, ROUGHLY)):
        notices.warn(f"None of these has a decay close to {times[0]}. They are the nearest.")
    return [(entry, None) for entry in found] if like is None else _rank_by_likeness(found, like)


def _rank_by_likeness(entries: Sequence[Entry], like: "Signature") -> list[Hit]:
    """A set is as near as it is whole, or as any of its files is."""
    from irforge.library.figures import distances_to

    measured = [(each, each.figures.signatures) for each in entries if each.figures]
    if not measured:
        return []
    rows = [row for _, signatures in measured for row in signatures]
    apart = iter(distances_to(like, rows))
    hits = [(entry, min(next(apart) for _ in signatures)) for entry, signatures in measured]
    hits.sort(key=lambda hit: hit[1])
    return [*hits]


def why_none(entries: Sequence[Entry], words: Sequence[Word]) -> str:
    if not entries:
        return "There are no IRs to search there."
    if not (missing := missing_word(entries, words)):
        return f"Nothing has all of these: {', '.join(each.typed for each in words)}. Try fewer."
    word, close = missing
    advice = f' Did you mean "{close}"?' if close else ""
    if re.fullmatch(r"[<>=\d.-]+", word):
        advice = " For a decay, give the unit, as in 2.5s, 1-2s or over 3s."
    return f'Nothing has "{word}".{advice}'


def missing_word(entries: Sequence[Entry], words: Sequence[Word]) -> tuple[str, str | None] | None:
    """A word that no entry has, and the one that may have been meant."""
    word = next((each for each in words if not any(map(each.score, entries))), None)
    if word is None:
        return None
    if word.meanings or word.span:
        return word.typed, None
    known = {*QUALITIES, *CHARACTERS}
    for entry in entries:
        known.update(entry.tags, re.findall(r"[^\W\d_]+", entry.name.lower()))
        known.update([entry.name] * (not entry.files))
    return word.typed, nearest(word.typed, sorted(known))
