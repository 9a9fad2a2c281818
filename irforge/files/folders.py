"""A folder as the files in it."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import AUDIO_SUFFIXES, is_file, is_folder, user_path
from irforge.files.text_samples import holds_samples

PACK_PREVIEWS = "previews"

_MOST_NAMED = 4


@dataclass(frozen=True)
class Input:
    """What to open, and the subfolder that it was found in, which its output is to mirror."""

    name: str
    subfolder: Path = Path()

    @property
    def label(self) -> str:
        return (self.subfolder / Path(self.name).name).as_posix()

    def output_stem(self, stem: str) -> str:
        return (self.subfolder / stem).as_posix()


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES or holds_samples(path)


def files_in(
    folder: Path,
    wanted: Callable[[Path], bool],
    what: str,
    *,
    recursive: bool,
    output: Path | None = None,
) -> list[Input]:
    """The folder's files of one kind, by name. An `output` folder inside it is not read."""
    unread = {Path(os.path.realpath(output))} if output else set()
    files, subfolders = _contents(folder, wanted, unread)
    found, deeper = [Input(str(path)) for path in files], []
    for subfolder in subfolders:
        inside = _walk(subfolder, wanted, unread)
        if recursive:
            found += [Input(str(path), path.parent.relative_to(folder)) for path in inside]
        elif next(inside, None):
            deeper.append(subfolder.name)
    advice = ""
    if deeper:
        listed = ", ".join(deeper[:_MOST_NAMED]) + ", ..." * (len(deeper) > _MOST_NAMED)
        advice = f"subfolders ({listed}) were left out. Add --recursive to read them."
    if not found:
        raise IrforgeError(f"{folder} holds no {what}{f'; its {advice}' if advice else '.'}")
    if advice:
        notices.warn(f"In {folder}, {advice}")
    return found


def _walk(folder: Path, wanted: Callable[[Path], bool], seen: set[Path]) -> Iterator[Path]:
    if Path(os.path.realpath(folder)) in seen:  # A link may lead back up.
        return
    try:
        files, subfolders = _contents(folder, wanted, seen)
    except IrforgeError as error:
        notices.warn(str(error))
        return
    yield from files
    for subfolder in subfolders:
        yield from _walk(subfolder, wanted, seen)


def _contents(
    folder: Path, wanted: Callable[[Path], bool], seen: set[Path]
) -> tuple[list[Path], list[Path]]:
    """Its files and its subfolders, without the hidden ones that macOS leaves."""
    seen.add(Path(os.path.realpath(folder)))
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise IrforgeError(f"{folder} cannot be read: {error.strerror}.") from error
    paths.sort(key=lambda path: (path.name.lower(), path.name))
    files = [path for path in paths if is_file(path) and wanted(path)]
    return files, [path for path in paths if is_folder(path) and not _holds_previews(path)]


def _holds_previews(folder: Path) -> bool:
    """Whether it is a pack's own, whose MP3s are auditions and no IRs."""
    return folder.name == PACK_PREVIEWS and any(
        is_file(record.with_suffix(".js")) for record in folder.glob("*.json")
    )


def expanded(names: Iterable[str], *, recursive: bool, output: Path | None = None) -> list[Input]:
    """The names, with each folder replaced by the audio files in it."""
    result: list[Input] = []
    for name in names:
        path = user_path(name)
        if is_folder(path):
            result += files_in(path, is_audio, "audio files", recursive=recursive, output=output)
        else:
            result.append(Input(name))
    return result
