"""Files appear whole or not at all, and never in place of something that was read."""

import errno
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.files.paths import is_file, is_folder, windows_fault

_DISK_FAULTS = {errno.ENOSPC, errno.EIO, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}
_IS_WINDOWS = os.name == "nt"
# Unless long paths are switched on, Windows ends a file's path at 259 and a folder's at 247.
_LONGEST_WINDOWS_PATH = 247
# By device and inode, so that a check takes no longer with ten thousand of them.
_inputs: ContextVar[dict[tuple[int, int], Path] | None] = ContextVar("inputs", default=None)
_run = ContextVar("run", default="0")


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """Inside this, no file that has been read can be written over."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None and (identity := _identity(path)):
        inputs[identity] = path


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return None


def _is_input(path: Path) -> bool:
    inputs, identity = _inputs.get() or {}, _identity(path)
    return identity in inputs and _identity(inputs[identity]) == identity  # Inodes are used again.


def check_writable(path: Path) -> None:
    """Refuse before the work, not after it."""
    _check_name(path)
    if is_folder(path):
        raise IrforgeError(f"{path} is a folder. Give the output a file name.")
    if not is_folder(path.parent):
        raise IrforgeError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
    if _is_input(path):
        raise IrforgeError(f"{path} is one of the inputs. Give the output another name with -o.")


def _check_name(path: Path) -> None:
    if _IS_WINDOWS and (fault := windows_fault(path)):
        raise IrforgeError(f"Cannot write {path}: {fault}. Choose another name.")


@contextmanager
def disk_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"Cannot write {path}: {error.strerror or error}."
        if error.errno in _DISK_FAULTS:
            raise EquipmentError(f"{problem} Free some space, or use another disk.") from error
        advice = "Choose another place, or close what has it open."
        if _IS_WINDOWS and _is_too_long(error, path):
            advice = "The path is too long for Windows. Choose a shorter name or a nearer folder."
        raise IrforgeError(f"{problem} {advice}") from error


def _is_too_long(error: OSError, path: Path) -> bool:
    """Windows says only that there is no such place. The name at fault may be a draft's."""
    names = (Path(each).absolute() for each in (error.filename, path) if each)
    is_long = any(len(str(each)) > _LONGEST_WINDOWS_PATH for each in names)
    return is_long and error.errno in (errno.ENOENT, errno.EINVAL, errno.ENAMETOOLONG)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden file to fill, which takes the place of `path` only if all goes well."""
    check_writable(path)
    with disk_faults(path):
        target = Path(os.path.realpath(path))
    draft = target.with_name(f"{_draft_stem(target)}-{_run.get()}-{os.urandom(4).hex()}.part")
    try:
        with disk_faults(path):
            # Private until it is whole, if it is to replace a file that may be private.
            draft.touch(0o600 if is_file(target) else 0o666, exist_ok=False)
            yield draft
            with suppress(OSError):  # There is no such file, or its disk keeps no modes.
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_stem(target: Path) -> str:
    return f".irforge-{zlib.crc32(os.fsencode(target.name)):08x}"


@contextmanager
def drafts_marked(run: str) -> Iterator[None]:
    """Mark the drafts that are made inside this as belonging to one run."""
    token = _run.set(run)
    try:
        yield
    finally:
        _run.reset(token)


def drafts_of(targets: Iterable[Path]) -> set[Path]:
    """The unfinished versions of these files, whoever is writing them."""
    stems = {(target.parent, _draft_stem(target)) for target in targets}
    return {
        draft
        for folder in {folder for folder, _ in stems}
        for draft in folder.glob(".irforge-*.part")
        if (folder, draft.name.rsplit("-", 2)[0]) in stems
    }


def clear_drafts(drafts: Iterable[Path]) -> None:
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="replace"))


def make_folder(folder: Path) -> None:
    _check_name(folder)
    if is_file(folder):
        raise IrforgeError(f"{folder} is a file, and the output is a folder. Choose another name.")
    with disk_faults(folder):
        folder.mkdir(parents=True, exist_ok=True)
