"""`--export-to`: the sound in hand, kept up to date in a file for a DAW."""

import sys
import threading
import time
from pathlib import Path

from irforge.files.paths import is_file
from irforge.files.safety import clear_drafts, drafts_of, guarding_inputs, make_folder
from irforge.recipe.loading import RecipeText
from irforge.studio.answers import answer
from irforge.studio.formats import Files, render_in, write_in
from irforge.studio.renderer import only_while
from irforge.studio.session import Session
from irforge.studio.work.model import Format

PUBLISHED = "irforge-studio"
_RETRY_SECONDS = 2.0  # On Windows, a DAW that has the file open keeps it from being replaced.
_QUEUE = "publish"
_WRITING = threading.Lock()


def publish_now(session: Session, text: RecipeText, chosen: Format, folder: Path) -> Files:
    """Any recipe. It stays in the file until the sound in hand next changes."""
    session.tickets.take(_QUEUE)
    with _WRITING:
        return _publish(session, text, chosen, folder)


def _publish(session: Session, text: RecipeText, chosen: Format, folder: Path) -> Files:
    with guarding_inputs():  # A recipe that reads this very file would feed on itself.
        ir = render_in(session, text, chosen)
        make_folder(folder)
        return write_in(ir, chosen, folder, PUBLISHED)


class Publisher:
    def __init__(self, session: Session, folder: Path) -> None:
        self._session, self._folder = session, folder
        self._file = folder / f"{PUBLISHED}.wav"
        self._seen, self._has_its_turn = self._wanted(), session.tickets.take(_QUEUE)
        self._is_written = False
        self._retry_at = 0.0
        clear_drafts(drafts_of([self._file]))

    def catch_up(self) -> None:
        """Write the sound, if it is not in the file and has held still since the last call."""
        if (wanted := self._wanted()) != self._seen:
            self._seen, self._retry_at = wanted, 0.0
            self._is_written, self._has_its_turn = False, self._session.tickets.take(_QUEUE)
            return
        is_behind = not (self._is_written and is_file(self._file))
        if is_behind and self._has_its_turn() and time.monotonic() >= self._retry_at:
            self._write(wanted)

    def _write(self, wanted: tuple[RecipeText, Format]) -> None:
        def write() -> None:
            with _WRITING, only_while(lambda: self._wanted() == wanted):
                if self._has_its_turn():
                    _publish(self._session, *wanted, self._folder)

        began = time.monotonic()
        result = answer(self._session, write)
        assert isinstance(result, dict)
        if "error" in result:
            # A render that is slow to fail is not to take up the machine.
            self._retry_at = time.monotonic() + _RETRY_SECONDS + 10 * (time.monotonic() - began)
            self._report(f"{self._file.name} is not up to date. {result['error']}")
        elif "superseded" not in result:
            self._is_written = True
            self._report("")

    def _report(self, trouble: str) -> None:
        if self._session.store.report("publishing", trouble) and trouble:
            print(f"warning: {trouble}", file=sys.stderr)  # There may be no tab to show it.

    def _wanted(self) -> tuple[RecipeText, Format]:
        work = self._session.store.work
        return self._session.text_in(work.slot), work.daw_format
