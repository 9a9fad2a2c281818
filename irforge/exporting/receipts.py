"""What each render into a folder made, so that only what has changed is made again.

They are kept in the user's cache, which leaves the folder with nothing in it but the IRs.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import platformdirs

from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.safety import make_folder, write_text
from irforge.rendering.hashing import hash_of


@dataclass(frozen=True)
class Receipt:
    """`key` identifies what was asked for. `stamps` are by each file's place in the folder."""

    key: str
    stem: str
    stamps: dict[str, list[int] | None]
    result: Table
    warnings: list[str]


def stamps_of(paths: list[Path], folder: Path) -> dict[str, list[int] | None]:
    return {path.relative_to(folder).as_posix(): _stamp(path) for path in paths}


def earlier_receipt(source: str, folder: Path) -> Receipt | None:
    with suppress(OSError, TypeError, ValueError):
        return Receipt(**json.loads(_file(source, folder).read_text(encoding="utf-8")))
    return None


def still_holds(receipt: Receipt, key: str, folder: Path) -> bool:
    """Whether the same was asked for, and its files are as they were left."""
    stamps = receipt.stamps.items()
    return receipt.key == key and all(was and _stamp(folder / name) == was for name, was in stamps)


def keep_receipt(receipt: Receipt, source: str, folder: Path) -> None:
    with suppress(IrforgeError):  # It will only be rendered again.
        make_folder((file := _file(source, folder)).parent)
        write_text(file, json.dumps(asdict(receipt)))


def _file(source: str, folder: Path) -> Path:
    name = hash_of(os.path.realpath(source), os.path.realpath(folder))[:32]
    return platformdirs.user_cache_path("irforge", appauthor=False) / "renders" / f"{name}.json"


def _stamp(path: Path) -> list[int] | None:
    with suppress(OSError):
        return [(status := path.stat()).st_size, status.st_mtime_ns]
    return None
