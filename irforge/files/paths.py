"""Finding the user's files, and saying plainly why one cannot be read."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from irforge.core.errors import IrforgeError
from irforge.core.names import nearest

_LOSSLESS = "wav wave bwf rf64 w64 amb irs aif aiff aifc sdir flac caf au snd wv"
_LOSSY = "ogg oga opus mp3 m4a aac wma"
LOSSY_SUFFIXES = frozenset(f".{name}" for name in _LOSSY.split())
AUDIO_SUFFIXES = frozenset(f".{name}" for name in _LOSSLESS.split() + _LOSSY.split())

_FORBIDDEN = re.compile('[<>:"/\\\\|?*\x00-\x1f\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)")
_MOST_CHARACTERS, _MOST_BYTES = 100, 220  # Disks take 255 bytes, with a number and a suffix.


def user_path(given: str | os.PathLike[str]) -> Path:
    """A path as typed, with `~` expanded. A `~` that names nobody is left as it is."""
    if not isinstance(given, str | os.PathLike):
        raise IrforgeError(f"This takes a name or a path, not {type(given).__name__}.")
    return Path(os.path.expanduser(given))  # noqa: PTH111


def is_file(path: Path) -> bool:
    """Like `Path.is_file`, but false for a name that the system cannot even look up."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def check_readable(path: Path) -> None:
    if is_folder(path):
        raise IrforgeError(f"{path} is a folder. Name a file in it.")
    if not is_file(path):
        raise IrforgeError(f"{path} does not exist. {_neighbour(path)}")
    try:
        with path.open("rb") as file:
            empty = not file.read(1)
    except OSError as error:
        raise IrforgeError(f"{path} cannot be read: {error.strerror}.") from error
    if empty:
        raise IrforgeError(f"{path} is empty (0 bytes). Export or copy it again.")


def _neighbour(path: Path) -> str:
    try:
        close = nearest(path.name, (other.name for other in path.parent.iterdir()))
    except (OSError, ValueError):
        close = None
    return f'Did you mean "{close}"?' if close else "Check its name and folder."


def safe_name(text: str) -> str:
    """Text as a file's name on any system."""
    name = _FORBIDDEN.sub("-", text)[:_MOST_CHARACTERS]
    name = name.encode()[:_MOST_BYTES].decode(errors="ignore").strip(". ") or "untitled"
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def windows_fault(path: Path) -> str | None:
    """Why Windows would not make this, or would make something else, such as a hidden stream."""
    for name in path.parts[bool(path.anchor) :]:
        if found := _FORBIDDEN.search(name):
            return f'Windows allows no "{found[0]}" in a name'
        if found := _WINDOWS_DEVICE.match(name):
            return f'Windows keeps the name "{found[1]}" for a device'
        if name != ".." and name.endswith((" ", ".")):
            return "Windows allows no space or dot at the end of a name"
    return None


class Names:
    """Hands out names, numbered where they repeat, even on a disk that ignores letter case."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def take(self, stem: str) -> str:
        name, key = stem, _as_disks_compare(stem)
        while _as_disks_compare(name) in self._counts:
            self._counts[key] += 1
            name = f"{stem}-{self._counts[key]}"
        self._counts[_as_disks_compare(name)] = 1
        return name


def _as_disks_compare(name: str) -> str:
    return unicodedata.normalize(
        "NFC", name
    ).casefold()  # To macOS, an accent is one however it is encoded.


def distinct(stems: Iterable[str]) -> list[str]:
    return list(map(Names().take, stems))
