"""A folder as the files in it."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from irforge.core import notices
from irforge.core.channel_files import channel_sets
from irforge.core.errors import IrforgeError
from irforge.core.quantities import some_of
from irforge.files.paths import AUDIO_SUFFIXES, is_file, is_folder, user_path
from irforge.files.text_samples import holds_samples

PACK_PREVIEWS = "previews"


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


def is_audio(path: Path | os.DirEntry[str]) -> bool:
    return path.name[path.name.rfind(".") :].lower() in AUDIO_SUFFIXES or holds_samples(Path(path))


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
    files, subfolders = _contents(folder, unread)
    found, deeper = [Input(str(Path(each))) for each in files if wanted(Path(each))], []
    for subfolder in subfolders:
        paths = (Path(each) for _, files in walk(subfolder, unread) for each in files)
        inside = filter(wanted, paths)
        if recursive:
            found += [Input(str(path), path.parent.relative_to(folder)) for path in inside]
        elif next(inside, None):
            deeper.append(subfolder.name)
    advice = ""
    if deeper:
        advice = f"subfolders ({some_of(deeper)}) were left out. Add --recursive to read them."
    if not found:
        raise IrforgeError(f"{folder} holds no {what}{f'; its {advice}' if advice else '.'}")
    if advice:
        notices.warn(f"In {folder}, {advice}")
    return found


def walk(
    folder: Path, seen: set[Path], allowed: Callable[[Path], bool] = lambda _: True
) -> Iterator[tuple[Path, list[os.DirEntry[str]]]]:
    """The folder and each one inside it, with its files. Links lead only to what is `allowed`.

    It passes over the real paths in `seen`, and adds to them, since a link may lead back up.
    """
    if Path(os.path.realpath(folder)) in seen or not allowed(folder):
        return
    try:
        files, subfolders = _contents(folder, seen)
    except IrforgeError as error:
        notices.warn(str(error))
        return
    yield folder, [each for each in files if not each.is_symlink() or allowed(Path(each))]
    for subfolder in subfolders:
        yield from walk(subfolder, seen, allowed)


def _contents(folder: Path, seen: set[Path]) -> tuple[list[os.DirEntry[str]], list[Path]]:
    """Its files and its subfolders, without the hidden ones that macOS leaves."""
    seen.add(Path(os.path.realpath(folder)))
    try:
        with os.scandir(folder) as listed:
            entries = [each for each in listed if not each.name.startswith(".")]
    except OSError as error:
        raise IrforgeError(f"{folder} cannot be read: {error.strerror}.") from error
    files, subfolders = [], []
    for entry in sorted(entries, key=lambda each: (each.name.lower(), each.name)):
        with suppress(OSError):  # A link that leads to itself.
            if entry.is_file():
                files.append(entry)
            elif entry.is_dir() and not _holds_previews(Path(entry)):
                subfolders.append(Path(entry))
    return files, subfolders


def _holds_previews(folder: Path) -> bool:
    """Whether it is a pack's own, whose MP3s are auditions and no IRs."""
    return folder.name == PACK_PREVIEWS and any(
        is_file(record.with_suffix(".js")) for record in folder.glob("*.json")
    )


def sets_among(inputs: Iterable[Input]) -> list[tuple[str, list[Input]]]:
    """Those that are named as the channels of one IR, in their layout's order, under its name."""
    folders: dict[Path, dict[str, Input]] = {}
    for each in inputs:
        folders.setdefault(Path(each.name).parent, {})[Path(each.name).name] = each
    return [
        (found.name or folder.absolute().name, [files[name] for name in found.files])
        for folder, files in folders.items()
        for found in sorted(channel_sets(list(files)), key=lambda each: each.name.lower())
    ]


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
