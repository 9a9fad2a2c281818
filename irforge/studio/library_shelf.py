"""The IRs in the user's library folders, kept up to date in a thread."""

import hashlib
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.library.entries import Entry
from irforge.library.folders import remembered_folders
from irforge.library.scanning import Folder, scan
from irforge.studio.renderer import SupersededError

_FRESH_SECONDS = 5.0  # A search looks at the folders again if the last look is older.
_NEWS_SECONDS = 3.0  # How often a long scan shows what it has so far.


def is_in_library(path: Path) -> bool:
    """Wherever its links lead."""
    real = Path(os.path.realpath(path))
    with suppress(IrforgeError):
        return any(map(real.is_relative_to, remembered_folders()))
    return False


def id_of(entry: Entry) -> str:
    """The page names a file by this, and never by a path."""
    return hashlib.sha256(os.fsencode(entry.files[0])).hexdigest()[:16]


class LibraryShelf(notices.Collector):
    """It listens to its own scans. `report` tells the tabs of a condition, as `Store`'s does."""

    def __init__(self, report: Callable[[str, str], object]) -> None:
        super().__init__("page")
        self.folders: list[Folder] = []
        self.entries: dict[str, Entry] = {}  # By `id_of`.
        self._report, self._paths = report, list[Path]()
        self._scanning = threading.Lock()
        self._looked_at, self._version, self._is_closed = -math.inf, 0, False

    def follow_list(self) -> None:
        """Notice a folder that `irforge library` has been given, or has forgotten."""
        with suppress(IrforgeError):
            if remembered_folders() != self._paths:
                self._start()

    def look_again(self) -> None:
        if time.monotonic() - self._looked_at > _FRESH_SECONDS:
            self._start()

    def close(self) -> None:
        self._is_closed = True
        with self._scanning:
            pass

    def _start(self) -> None:
        if not self._is_closed and self._scanning.acquire(blocking=False):
            threading.Thread(target=self._scan, daemon=True).start()

    def _scan(self) -> None:
        self.warnings = []
        try:
            with notices.listening(self):
                self._paths = remembered_folders()
                self._show(scan(self._paths, allowed=is_in_library))
        except IrforgeError as error:
            self.warn(str(error))
        except SupersededError:
            pass
        finally:
            self._looked_at = time.monotonic()
            self._report("indexing", " ".join(self.warnings[:1]))
            self._scanning.release()

    def _show(self, folders: list[Folder]) -> None:
        if folders != self.folders:
            self.entries = {id_of(entry): entry for each in folders for entry in each.entries}
            self.folders, self._version = folders, self._version + 1
            self._report("folders", str(self._version))

    @contextmanager
    def progress(self, label: str, total: float) -> Iterator[notices.Advance]:
        done, due = 0.0, 0.0

        def advance(amount: float) -> None:
            nonlocal done, due
            done += amount
            if self._is_closed:
                raise SupersededError
            if time.monotonic() > due:
                self._report("indexing", f"{label}: {done / total:.0%}")
                self._show(scan(self._paths, allowed=is_in_library, known_only=True))
                due = time.monotonic() + _NEWS_SECONDS

        advance(0)
        yield advance
