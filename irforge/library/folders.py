"""The folders that the user has given to `irforge library`.

They are kept with the user's settings, since the index is a cache that may be cleared at any time.
"""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import platformdirs

from irforge.core.errors import IrforgeError
from irforge.files.paths import is_file, is_folder, user_path
from irforge.files.safety import disk_faults, make_folder, write_text
from irforge.files.text import as_text


def list_file() -> Path:
    return platformdirs.user_config_path("irforge", appauthor=False) / "library.json"


def remembered_folders() -> list[Path]:
    if not is_file(file := list_file()):
        return []
    try:
        folders = json.loads(as_text(file.read_bytes())[0])["folders"]
        if not (isinstance(folders, list) and all(Path(each).is_absolute() for each in folders)):
            raise ValueError("It is no list of whole paths.")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise IrforgeError(
            f"The list of the library's folders, {file}, cannot be read. "
            "Mend it, or delete it and add the folders again."
        ) from error
    return [Path(each) for each in folders]


def real_folder(given: str | os.PathLike[str]) -> Path:
    """One that is there, or is remembered and may be away."""
    path = user_path(given)
    if is_file(path):
        raise IrforgeError(
            f"{path} is a file, and this takes a folder. Name the one that it is in."
        )
    real = Path(os.path.realpath(path))
    if not (is_folder(real) or real in remembered_folders()):
        raise IrforgeError(f"There is no folder {path}. Check its name, or plug in its drive.")
    return real


def remember(folders: Sequence[Path]) -> None:
    _change(lambda known: list(dict.fromkeys([*known, *folders])))


def forget(given: Sequence[str]) -> list[Path]:
    """Each by its path, or by its name alone if no other has that. Returns their paths."""
    known, gone = remembered_folders(), []
    for each in given:
        real = Path(os.path.realpath(user_path(each)))
        meant = [real] if real in known else [folder for folder in known if folder.name == each]
        if len(meant) != 1:
            listed = ", ".join(map(str, meant or known)) or "none"
            raise IrforgeError(f"{each} is not one of the library's folders. It has: {listed}.")
        gone += meant
    _change(lambda known: [folder for folder in known if folder not in gone])
    return gone


def _change(update: Callable[[list[Path]], list[Path]]) -> None:
    from filelock import FileLock  # Slow to import, and a search does without it.

    make_folder((file := list_file()).parent)
    with disk_faults(file), FileLock(file.with_suffix(".lock")):
        folders = [str(each) for each in update(remembered_folders())]
        write_text(file, json.dumps({"folders": folders}, indent=2) + "\n")
