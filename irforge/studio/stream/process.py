"""The server's side of the process that plays: starting it, and making what it asks for."""

import pickle
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from irforge.audition.cues import Cue, Order, cue_for
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.recipe.playing import folder_of
from irforge.rendering.render import resources_for
from irforge.studio.answers import DETAILS, answer
from irforge.studio.session import Session

_FAULT = f"irforge hit a fault. {DETAILS}"


@dataclass(frozen=True)
class _Child:
    process: subprocess.Popen[bytes]
    port: int


class StreamProcess:
    """It starts when a tab first asks for it, and ends when its pipe closes."""

    def __init__(self, session: Session, token: str, page_port: int) -> None:
        self._session, self._access = session, (token, page_port)
        self._child: _Child | None = None
        self._lock = threading.Lock()

    def port(self, lost: int | None = None) -> int:
        """Of one that runs. `lost` is the port of one that has crashed or hung."""
        with self._lock:
            if self._child and (self._child.port == lost or self._child.process.poll() is not None):
                self.close()
            self._child = self._child or self._start()
            return self._child.port

    def close(self) -> None:
        if child := self._child:
            self._child = None
            child.process.kill()
            child.process.wait()

    def _start(self) -> _Child:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "irforge.studio.stream.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        try:
            _send(self._access, process.stdin)
            port = pickle.load(process.stdout)
        except (EOFError, OSError):
            process.communicate()
            raise IrforgeError(f"The sound engine did not start. {_FAULT}") from None
        pipes = process.stdout, process.stdin
        threading.Thread(target=self._serve, args=pipes, daemon=True).start()
        return _Child(process, port)

    def _serve(self, orders: IO[bytes], replies: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), orders, replies:
            while True:
                _send(self._reply_to(pickle.load(orders)), replies)

    def _reply_to(self, order: Order | str) -> object:
        """An order is for a sound, and a name for a loop."""

        def made() -> Table:
            if isinstance(order, str):
                return {"made": self._session.loop(order)}
            return {"made": self._cue(order)}

        try:
            return answer(self._session, made)
        except Exception:
            traceback.print_exc()
            return {"error": _FAULT, "warnings": []}

    def _cue(self, order: Order) -> Cue:
        session = self._session
        kept = None if order.sound is None else session.sounds.need(order.sound)
        folder = folder_of(kept.ir) if kept else session.workspace.folder
        resources = resources_for(folder, trust=session.trust, allowed=session.workspace.allows)
        return cue_for(kept, order, resources)


def _send(message: object, pipe: IO[bytes]) -> None:
    # With this protocol an array is read straight into place, and the reader's other threads run.
    pickle.dump(message, pipe, protocol=5)
    pipe.flush()
