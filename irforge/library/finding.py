"""`find`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.quantities import some_of
from irforge.library.entries import Entry, factory_entries
from irforge.library.folders import real_folder, remembered_folders
from irforge.library.scanning import Folder, scan
from irforge.library.search import search
from irforge.library.words import parse_words
from irforge.speech.part import Part

if TYPE_CHECKING:
    from irforge.analysis.signature import Signature
    from irforge.core.audio import Audio
    from irforge.speech.estimate import RoomEstimate

USUAL_LIMIT = 20

_Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Found:
    """One of `find`'s results. The attributes are the command's JSON keys.

    Attributes:
        name: A factory recipe's, or a file's without its suffix or its channel.
        file: Its whole path, or the first of a set's. None for a factory recipe.
        files: All of them, in their layout's order, for an IR that is a file for each channel.
        description: What the recipe or the file says of itself.
        character: As `analyze` has it.
        layout: As the IR's.
        mid_t30_seconds: As `analyze` has it.
        words: Those that its measurements earn it, such as "dark" and "wide".
        distance: From the IR that it was to be like, in just-noticeable differences. Else None.

    >>> find("thunder sheet")[0].words
    ('long', 'wide', 'dense', 'reverb', 'stereo')
    """

    name: str
    file: Path | None
    files: tuple[Path, ...]
    description: str
    character: str
    layout: str
    mid_t30_seconds: float | None
    words: tuple[str, ...]
    distance: float | None


def find(
    *words: str,
    like: "Audio | _Path | None" = None,
    folders: Iterable[_Path] | _Path | None = None,
    limit: int | None = USUAL_LIMIT,
    speech: bool = False,
    channel: int | None = None,
    start_seconds: float | None = None,
    duration_seconds: float | None = None,
) -> list[Found]:
    """Search the library's folders and the factory's recipes, by words and by likeness.

    Files that are new or have changed are measured first, on every core. They are never written to.

    Args:
        *words: A result has each of them in its name, folders, tags or description, or by
            measurement: "dark", "bright", "short", "long", "wide", "narrow", "mono", "dense",
            "sparse", "noisy", a character, a layout, or a time such as "2s", "1-2s" or "300ms".
        like: An IR, anything that `read_ir` takes, or speech as `match` takes it. The nearest to
            it come first. Speech finds the folders' reverbs, or with none the factory's.
        folders: Search only these, whether or not `irforge library` has been given them.
        limit: The most results to give. None gives all.
        speech: Take `like` as speech, even if it sounds like something else.
        channel: That speech's, from 1. By default both of a stereo pair, or the likeliest boom.
        start_seconds: Where the part of it that is to be used starts.
        duration_seconds: How long that part is.

    Returns:
        A `Found` for each result, the best first. It is empty if nothing fits.

    Raises:
        IrforgeError: There is no such folder, or `like` cannot be read.

    >>> find("dark", "plate", "2s")[0].name
    'felt-plate'
    >>> [(each.file.name, each.distance) for each in find(like="hall.wav", folders="downloads")]
    [('a.wav', 0.0)]
    """
    if not all(isinstance(word, str) for word in words):
        raise IrforgeError('find takes words as text, as in find("dark", "2s").')
    if limit is not None and not (isinstance(limit, int) and limit > 0):
        raise IrforgeError(f"limit is a whole number from 1, or None, not {limit!r}.")
    parsed = parse_words(words)
    model, room = model_of(like, Part(channel, start_seconds, duration_seconds), insists=speech)
    given = [folders] if isinstance(folders, str | os.PathLike) else folders
    entries, _ = searched_entries(None if given is None else list(given))
    hits = search(rooms_among(entries) if room else entries, parsed, model)
    return [as_found(*hit) for hit in hits[:limit]]


def model_of(
    like: "Audio | _Path | None",
    part: Part,
    *,
    insists: bool,
    layout: str | None = None,
    trust: bool = False,
) -> "tuple[Signature | None, RoomEstimate | None]":
    """What results are to be like, and for speech its room."""
    if like is None:
        if insists or part.is_chosen:
            raise IrforgeError(f"To search by its room, give the speech as {option('--like')}.")
        return None, None
    from irforge.library.likeness import signature_like  # It brings numpy, which words do not need.

    return signature_like(like, part, insists=insists, layout=layout, trust=trust)


def searched_entries(only: Sequence[_Path] | None) -> tuple[list[Entry], list[Folder]]:
    """Those in `only` these folders, or else in the library's and the factory; and the folders."""
    folders = scan(remembered_folders() if only is None else list(map(real_folder, only)))
    for folder in folders:
        if folder.is_away:
            notices.warn(f"{folder.path} is away, so it was not searched. Is its drive unplugged?")
        if bad := [Path(each.file).name for each in folder.unreadable if each.is_new]:
            notices.warn(
                f"In {folder.path}, these cannot be read as IRs: {some_of(bad)}. "
                "`irforge analyze` on one says why."
            )
    entries = [entry for folder in folders for entry in folder.entries]
    factory = [each for each in factory_entries() if each.figures] if only is None else []
    return entries + factory, folders


def rooms_among(entries: Sequence[Entry]) -> list[Entry]:
    """The user's own reverbs, which may be real rooms, or with none of those the factory's."""
    reverbs = [each for each in entries if each.figures and each.figures.character == "reverb"]
    return [each for each in reverbs if each.files] or reverbs


def as_found(entry: Entry, distance: float | None) -> Found:
    figures, files = entry.figures, tuple(map(Path, entry.files))
    assert figures
    return Found(
        name=entry.name,
        file=files[0] if files else None,
        files=files,
        description=entry.description,
        character=figures.character,
        layout=figures.layout,
        mid_t30_seconds=figures.mid_t30_seconds,
        words=tuple(figures.words),
        distance=distance,
    )
