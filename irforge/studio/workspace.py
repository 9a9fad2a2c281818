"""The only files that the studio touches: its own, the library's, and what opened ones name."""

import os
import re
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import AUDIO_SUFFIXES, is_file, safe_name
from irforge.files.safety import disk_faults, make_folder, write_bytes, write_text
from irforge.files.text import read_text
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.studio.library_shelf import is_in_library
from irforge.studio.work.slot import Document

_NAMING = threading.Lock()


class Workspace:
    """`opened` is the recipe file that the studio was started on."""

    def __init__(self, folder: Path, opened: Path | None) -> None:
        self.folder = folder.resolve()
        self.uploads, self.trash = self.folder / "files", self.folder / "trash"
        self.takes = self.folder / "takes"
        self.opened = opened and opened.absolute()
        self._named: set[Path] = set()

    def text(self, text: str, folder: str | Path = "") -> RecipeText:
        """A recipe whose paths start from `folder`, or else from the working folder."""
        return RecipeText(text, "Recipe", self.folder / folder, allowed=self.allows)

    def folder_of(self, file: str | None) -> Path:
        """Where the paths start from in a document with this file."""
        return (self.folder / file).parent if file else self.folder

    def file_name(self, path: Path) -> str:
        """A document's name for its file. One in the working folder moves along with that."""
        path = path.parent.resolve() / path.name
        return path.name if path.parent == self.folder else str(path)

    def was_opened(self, file: str | None) -> bool:
        """True for a document's file that was named at a start, and not one that Save made."""
        is_elsewhere = self.folder_of(file) != self.folder
        return is_elsewhere or bool(self.opened and self.file_name(self.opened) == file)

    def text_here(self, text: str, folder: Path) -> str:
        """A recipe from `folder`, with its paths from the working folder if it can be read."""
        if folder != self.folder:
            with suppress(IrforgeError, ValueError):
                return self.text(text, folder).text_for(self.folder)
        return text

    def allows(self, path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return real.is_relative_to(self.folder) or real in self._named or is_in_library(real)

    @property
    def named_files(self) -> tuple[str, ...]:
        return tuple(sorted(str(path) for path in self._named))

    def admit_files(self, files: Iterable[str]) -> None:
        self._named = self._named | {Path(each) for each in files}

    def admit(self, text: RecipeText, seen: frozenset[Path] = frozenset()) -> None:
        """Let the studio read what a recipe on disk names, which the user has written there."""
        with suppress(IrforgeError, ValueError):  # Half-typed; the page will say what is wrong.
            named = {path.resolve() for path in text.document().named_files()}
            self._named = self._named | named
            for path in named - seen:
                if names_recipe(path) and is_file(path):
                    self.admit(find_recipe(path), seen | named)

    def adopt(self, text: RecipeText) -> RecipeText:
        """A recipe from an audio file, with its paths from here. What it names may be read."""
        self.admit(text)
        return replace(text, text=text.text_for(self.folder), folder=self.folder)

    def upload(self, name: str) -> Path:
        """An upload, by the name that `store` gave it."""
        path = self.uploads / name
        if name != safe_name(name) or not self.allows(path) or not is_file(path):
            raise IrforgeError(
                f'"{name}" is not one of the studio\'s files. Drop it on the page again.'
            )
        return path

    def store(self, name: str, data: bytes) -> Path:
        """As an upload: under its own name, or with a number if something else has that."""
        stem, suffix = safe_name(Path(name).stem)[:70].strip(". "), Path(name).suffix.lower()
        if suffix not in AUDIO_SUFFIXES | {".toml", ".txt"}:
            raise IrforgeError(
                f'"{name}" is neither audio nor a recipe. Use WAV, AIFF, FLAC or TOML.'
            )
        return write_numbered(self.uploads / f"{stem}{suffix}", data)

    def snapshot(self, text: RecipeText, name: str) -> Path:
        """A recipe as an upload, for another one to refer to."""
        return self.store(f"{safe_name(name)}.toml", text.text_for(self.uploads).encode())

    def preset_for(self, plugin: str, suffix: str) -> Path:
        make_folder(self.uploads)
        return self.uploads / f"{safe_name(plugin)}{suffix}"

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        make_folder(self.folder)
        with disk_faults(self.folder):
            folder = tempfile.TemporaryDirectory(prefix=".", dir=self.folder)
        with folder as name:
            yield Path(name)

    def recipes(self, folder: Path) -> dict[str, Path]:
        """Those in the working folder or in the trash, by name."""
        found = sorted(folder.glob("*.toml"))
        return {path.stem: path for path in found if self.allows(path) and is_file(path)}

    def own_file_with(self, name: str, text: str) -> str | None:
        """The file of the saved sound with this name, if that holds this very text."""
        path = self.recipes(self.folder).get(name)
        return path.name if path and text_on_disk(path) == text else None

    def path_for(self, name: str) -> Path:
        """Where a sound of this name is saved, unless another one is there."""
        return self.folder / f"{safe_name(name.removesuffix('.toml'))}.toml"

    def put_in_trash(self, document: Document, text: str) -> None:
        """Its paths start from the working folder, which is where it would be put back."""
        text = self.text_here(text, self.folder_of(document.file))
        write_numbered(self.trash / self.path_for(document.name).name, text.encode())


def text_on_disk(path: Path) -> str | None:
    """None if it cannot be read, as for a moment while an editor saves it."""
    with suppress(IrforgeError, OSError), notices.holding_warnings():
        return read_text(path)
    return None


def modified_at(path: Path) -> float | None:
    with suppress(OSError):
        return path.stat().st_mtime
    return None


def rewrite(path: Path, text: str) -> None:
    """With the line ends that it had."""
    with disk_faults(path):
        crlf = is_file(path) and b"\r\n" in path.read_bytes().replace(b"\0", b"")
    write_text(path, text.replace("\n", "\r\n") if crlf else text)


def write_numbered(wanted: Path, data: bytes, *, may_share: bool = True) -> Path:
    """Write over nothing, and return where it went: hall.toml, or hall-2.toml, and so on.

    With `may_share`, a file of one of those names that holds the same bytes will do.
    """
    make_folder(wanted.parent)
    with _NAMING, disk_faults(wanted):
        for path in _numbered_paths(wanted):
            if may_share and _holds(path, data):
                return path
            with suppress(FileExistsError):
                path.touch(exist_ok=False)  # Which another process cannot do as well.
                break
        try:
            write_bytes(path, data)
        except BaseException:
            path.unlink()
            raise
    return path


def _numbered_paths(path: Path) -> Iterator[Path]:
    """After hall-2 comes hall-3 if there is a hall, but after "take 1-1" comes "take 1-1-2"."""
    yield path
    stem, number = path.stem, 1
    if (found := re.fullmatch(r"(.+)-(\d{1,4})", stem)) and is_file(path.with_stem(found[1])):
        stem, number = found[1], int(found[2])
    while True:
        number += 1
        yield path.with_stem(f"{stem}-{number}")


def _holds(path: Path, data: bytes) -> bool:
    return is_file(path) and path.stat().st_size == len(data) and path.read_bytes() == data
