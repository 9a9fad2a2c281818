"""The one copy of the work. A change to it happens whole, and everyone is told."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from irforge.core.errors import IrforgeError
from irforge.studio.work.model import Work
from irforge.studio.work.slot import Slot
from irforge.studio.work.work_file import WorkFile
from irforge.studio.workspace import Workspace


class Store:
    def __init__(self, workspace: Workspace, file: WorkFile, work: Work) -> None:
        self._workspace, self._file = workspace, file
        self._lock = threading.RLock()
        self._watchers: list[Callable[[], None]] = []
        self._revision = 0
        self._conditions: dict[str, str] = {}
        self.work = work
        self._keep()

    def snapshot(self) -> tuple[int, Work, dict[str, str]]:
        """The revision, which grows at each change, with the work and the conditions."""
        with self._lock:
            return self._revision, self.work, dict(self._conditions)

    def change(self, update: Callable[[Work], Work]) -> None:
        """If `update` raises, nothing changes. All others wait for it, so it must not render."""
        with self._lock:
            if (after := update(self.work)) == self.work:
                return
            for document, text in self.work.unsaved_sounds_lost_in(after):
                self._workspace.put_in_trash(document, text)
            self.work = after
            self._keep()
            self._announce()

    def change_slot(self, document: str, update: Callable[[Slot], Slot]) -> None:
        """The same, for the slot that has this document in hand."""

        def in_work(work: Work) -> Work:
            index = work.index_of(document)
            return work.with_slot(index, update(work.slots[index]))

        self.change(in_work)

    def report(self, condition: str, text: str) -> bool:
        """Tell the tabs of something that holds for now, and is no work. True if it is news."""
        with self._lock:
            if is_news := self._conditions.get(condition, "") != text:
                self._conditions[condition] = text
                self._announce()
            return is_news

    @contextmanager
    def watched_by(self, watcher: Callable[[], None]) -> Iterator[None]:
        """`watcher` is called after each change, in that change's thread. It must be quick."""
        with self._lock:
            self._watchers.append(watcher)
        try:
            yield
        finally:
            with self._lock:
                self._watchers.remove(watcher)

    def keep_if_behind(self) -> None:
        with self._lock:
            if self._conditions.get("keeping"):
                self._keep()

    def _keep(self) -> None:
        """A full disk does not stop the work, which can still be downloaded."""
        try:
            self._file.write(self.work)
        except IrforgeError as error:
            self.report("keeping", f"Your latest work will be lost if the studio stops. {error}")
        else:
            self.report("keeping", "")

    def _announce(self) -> None:
        self._revision += 1
        for watcher in self._watchers:
            watcher()
