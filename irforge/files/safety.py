"""Files appear whole or not at all, and never in place of something that was read."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.files.paths import is_file, is_folder

_DISK_FAULTS = {errno.ENOSPC, errno.EIO, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}
_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Inside this, no file that has been read can be written over."""
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.add(path)


def check_writable(path: Path) -> None:
    """Refuse before the work, not after it."""
    if is_folder(path):
        raise IrforgeError(f"{path} is a folder. Give the output a file name.")
    if not is_folder(path.parent):
        raise IrforgeError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
    if is_file(path) and any(is_file(read) and path.samefile(read) for read in _inputs.get() or ()):
        raise IrforgeError(f"{path} is one of the inputs. Give the output another name with -o.")


@contextmanager
def disk_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"Cannot write {path}: {error.strerror or error}."
        if error.errno in _DISK_FAULTS:
            raise EquipmentError(f"{problem} Free some space, or use another disk.") from error
        raise IrforgeError(f"{problem} Choose another place, or close what has it open.") from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden file to fill, which takes the place of `path` only if all goes well."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".irforge-{os.urandom(6).hex()}.part")
    try:
        with disk_faults(path):
            draft.touch(exist_ok=False)
            yield draft
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def clear_drafts(*folders: Path) -> None:
    """Remove what killed processes left half written, in folders that nothing else writes to."""
    for draft in (draft for folder in folders for draft in folder.glob(".irforge-*.part")):
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="replace"))


def make_folder(folder: Path) -> None:
    if is_file(folder):
        raise IrforgeError(f"{folder} is a file, and the output is a folder. Choose another name.")
    with disk_faults(folder):
        folder.mkdir(parents=True, exist_ok=True)
