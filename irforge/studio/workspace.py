"""The only files that the studio touches: the opened one, those that it names, and its own."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.paths import AUDIO_SUFFIXES, is_file, safe_name
from irforge.files.safety import make_folder, write_bytes, write_text
from irforge.files.text import read_text
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText, find_recipe

_UPLOADS = "files"


class Workspace:
    def __init__(self, folder: Path, opened: Path | None) -> None:
        self.folder = folder.resolve()
        self.opened = opened and opened.absolute()
        self._named: set[Path] = set()
        self._numbered: dict[str, str] = {}  # The name that each numbered one stands in for.

    def text(self, text: str, *, bound: bool) -> RecipeText:
        """A `bound` recipe is the opened file's, so its paths start from that file's folder."""
        return RecipeText(
            text, "Recipe", self.opened.parent if bound and self.opened else self.folder
        )

    def allows(self, path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return real.is_relative_to(self.folder) or real in self._named

    def own(self, name: str) -> Path:
        """An upload, by the name that `store` gave it."""
        path = self.folder / _UPLOADS / name
        if name != safe_name(name) or not self.allows(path) or not is_file(path):
            raise IrforgeError(
                f'"{name}" is not one of the studio\'s files. Drop it on the page again.'
            )
        return path

    def store(self, name: str, data: bytes) -> Path:
        """Under its own name, or with its hash added if that is taken by something else."""
        stem, suffix = safe_name(Path(name).stem)[:70].strip(". "), Path(name).suffix.lower()
        if suffix not in AUDIO_SUFFIXES | {".toml", ".txt"}:
            raise IrforgeError(
                f'"{name}" is neither audio nor a recipe. Use WAV, AIFF, FLAC or TOML.'
            )
        make_folder(self.folder / _UPLOADS)
        path = self.folder / _UPLOADS / f"{stem}{suffix}"
        if is_file(path) and path.read_bytes() != data:
            path = path.with_stem(f"{stem}-{hashlib.sha256(data).hexdigest()[:8]}")
        if not is_file(path):
            write_bytes(path, data)
        return path

    def read_opened(self) -> Table | None:
        """The opened file as it is now. What the user has named in it may be read too."""
        if self.opened is None:
            return None
        text = find_recipe(self.opened)
        self._admit(text, set())
        return {"name": self.opened.name, "text": text.text}

    def adopted(self, text: RecipeText) -> RecipeText:
        """A recipe from an audio file, with its paths from here. What it names may be read."""
        self._admit(text, set())
        return replace(text, text=text.text_for(self.folder), folder=self.folder)

    def recipes(self) -> dict[str, Path]:
        """Those that the user has saved here, by name."""
        found = sorted(self.folder.glob("*.toml"))
        return {path.stem: path for path in found if self.allows(path) and is_file(path)}

    def snapshot(self, text: RecipeText, name: str) -> Path:
        """A recipe as an upload, for another one to refer to."""
        return self.store(f"{name}.toml", text.text_for(self.folder / _UPLOADS).encode())

    def preset_for(self, plugin: str, suffix: str) -> Path:
        make_folder(self.folder / _UPLOADS)
        return self.folder / _UPLOADS / f"{safe_name(plugin)}{suffix}"

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        make_folder(self.folder)
        with tempfile.TemporaryDirectory(prefix=".", dir=self.folder) as name:
            yield Path(name)

    def save(self, text: str, name: str, *, bound: bool, over: str | None = None) -> Path:
        """A file of that name is replaced only if it holds the text `over`."""
        if bound and self.opened is not None:
            return _rewrite(self.opened, text)
        make_folder(self.folder)
        stem = safe_name(name.removesuffix(".toml"))
        if (own := self.recipes().get(name)) and over is not None and read_text(own) == over:
            return _rewrite(own, text)
        stem = self._numbered.get(stem, stem)
        path, number = self.folder / f"{stem}.toml", 1
        # Never over another sound.
        while os.path.lexists(path) and not (is_file(path) and path.read_bytes() == text.encode()):
            number += 1
            path = self.folder / f"{stem}-{number}.toml"
        write_text(path, text)
        self._numbered[path.stem] = stem
        return path

    def _admit(self, text: RecipeText, seen: set[Path]) -> None:
        with suppress(IrforgeError, ValueError):  # Half-typed; the page will say what is wrong.
            named = {path.resolve() for path in text.document().named_files()}
            self._named |= named
            for path in named - seen:
                seen.add(path)
                if names_recipe(path) and is_file(path):
                    self._admit(find_recipe(path), seen)


def _rewrite(path: Path, text: str) -> Path:
    """With the line ends that it had."""
    crlf = is_file(path) and b"\r\n" in path.read_bytes().replace(b"\0", b"")
    write_text(path, text.replace("\n", "\r\n") if crlf else text)
    return path
