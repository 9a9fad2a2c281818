"""Bringing the index into line with the user's folders, and giving what is in them."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from irforge.core import notices
from irforge.core.channel_files import channel_sets
from irforge.core.quantities import counted
from irforge.files.folders import is_audio, walk
from irforge.files.paths import is_file
from irforge.library.entries import LIBRARY, Entry, Figures
from irforge.library.index import Files, Index, Record

_FILES_PER_WORKER = 6  # Fewer are measured before a process has started.


@dataclass(frozen=True)
class Unreadable:
    file: str
    reason: str
    is_new: bool = field(repr=False, compare=False)  # Whether this scan is the one that tried it.


@dataclass
class Folder:
    """One that is away has no entries, and `count` is how many it had."""

    path: Path
    is_away: bool = False
    count: int = 0
    entries: list[Entry] = field(default_factory=list)
    unreadable: list[Unreadable] = field(default_factory=list)


@dataclass(slots=True)
class _Source:
    """A file or a set. Its `stamp` changes when any of it does."""

    name: str
    place: str  # The folders that lead to it, from the library's own.
    files: Files
    stamp: bytes
    record: Record = field(default_factory=list)
    is_new: bool = False


def scan(
    paths: Sequence[Path],
    *,
    retry: bool = False,
    known_only: bool = False,
    allowed: Callable[[Path], bool] = lambda _: True,
) -> list[Folder]:
    """Only what is new or changed is read, and with `retry` what could not be read before.

    With `known_only` nothing is, and those files are left out.
    A file belongs to the innermost of these folders. Links lead only to what is `allowed`.
    """
    folders, seen = {path: Folder(path) for path in paths}, set[Path]()
    sources, gone = dict[Path, list[_Source]](), list[Files]()
    with closing(Index()) as index:
        for path in sorted(folders, key=lambda each: -len(each.parts)):
            known = index.inside(path)
            if _is_away(path, had_files=bool(known)):
                folders[path] = Folder(path, is_away=True, count=len(known))
                continue
            sources[path] = list(_sources_in(path, seen, allowed))
            for source in sources[path]:
                stamp, record = known.pop(source.files, (b"", []))
                if stamp == source.stamp and not (retry and any("problem" in t for t in record)):
                    source.record = record
            gone += [files for files in known if not all(is_file(Path(each)) for each in files)]
        if not known_only:
            _read([each for found in sources.values() for each in found if not each.record], index)
            index.drop(gone)  # Only now, since one that has moved is found by its old record.
    for path, found in sources.items():
        _fill(folders[path], [each for each in found if each.record])
    return list(folders.values())


def _is_away(folder: Path, *, had_files: bool) -> bool:
    """An unplugged drive may leave a folder where it was mounted, empty but for a .DS_Store."""
    try:
        with os.scandir(folder) as entries:
            return had_files and all(each.name.startswith(".") for each in entries)
    except PermissionError:  # The walk says so.
        return False
    except OSError:
        return True


def _sources_in(root: Path, seen: set[Path], allowed: Callable[[Path], bool]) -> Iterator[_Source]:
    for folder, entries in walk(root, seen, allowed):
        place = " / ".join((root.name, *folder.relative_to(root).parts))
        audio = {entry.name: entry for entry in entries if is_audio(entry)}
        sets = {file: each for each in channel_sets(list(audio)) for file in each.files}
        for file, entry in audio.items():
            if (joined := sets.get(file)) is None:
                yield _Source(file.rpartition(".")[0], place, (entry.path,), _stamp(entry))
            elif file == joined.files[0]:
                members = [audio[each] for each in joined.files]
                files, stamps = tuple(each.path for each in members), map(_stamp, members)
                yield _Source(joined.name or folder.name, place, files, b" ".join(stamps))


def _stamp(entry: os.DirEntry[str]) -> bytes:
    """With the time of the last change of any kind: a tag editor may put the other time back."""
    with suppress(OSError):
        status = entry.stat()
        return b"%d:%d:%d" % (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return b"unknown"


def _read(sources: Sequence[_Source], index: Index) -> None:
    """Each is kept as soon as it is measured, so a scan that is killed carries on from there."""
    if not sources:
        return
    from irforge.runtime.threads import cores
    from irforge.runtime.workers import in_processes

    workers = min(cores(), max(1, len(sources) // _FILES_PER_WORKER))
    with (
        notices.progress(f"Measuring {counted(len(sources), 'IR')}", len(sources)) as advance,
        closing(in_processes(_read_record, [each.files for each in sources], workers)) as results,
    ):
        for source, (digest, record) in zip(sources, results, strict=True):
            index.put(source.files, source.stamp, digest, record)
            source.record, source.is_new = record, True
            advance(1)


def _read_record(files: Files) -> tuple[bytes | None, Record]:
    from irforge.library.records import read_record  # Only the workers wait for numpy.

    return read_record(files)


def _fill(folder: Folder, sources: Sequence[_Source]) -> None:
    for source in sources:
        parts = [(source.name, source.files)]
        if len(source.record) > 1:
            parts = [(Path(file).stem, (file,)) for file in source.files]
        for (name, files), table in zip(parts, source.record, strict=True):
            if "problem" in table:
                folder.unreadable.append(Unreadable(files[0], table["problem"], source.is_new))
                continue
            label = table["description"], tuple(table["tags"]), f"{source.place} {table['notes']}"
            folder.entries.append(Entry(name, LIBRARY, *label, Figures(**table["figures"]), files))
    folder.count = len(folder.entries)
