"""A child process for plugins, where a crash or a hang cannot take irforge with it."""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading
from typing import Any

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.options import option, way_out
from irforge.runtime.process import POLL_SECONDS


class PluginProcess:
    """`timeout` is the longest that the plugin may go without loading or finishing a block."""

    def __init__(self, timeout: float) -> None:
        if not timeout > 0:
            raise IrforgeError(f"The time-out is {timeout:g} s, and must be above 0.")
        self._timeout, self._turn = timeout, threading.Lock()
        self._replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "irforge.plugins.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def call(self, method: str, *arguments: object, is_timed: bool = True) -> Any:
        with self._turn:
            return self._answer_to(method, arguments, is_timed=is_timed)

    def _answer_to(self, method: str, arguments: tuple[object, ...], *, is_timed: bool) -> Any:
        threading.Thread(target=self._exchange, args=((method, arguments),), daemon=True).start()
        waited = 0.0
        while waited < (self._timeout if is_timed else math.inf):
            try:
                kind, value = self._replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                waited += POLL_SECONDS
                continue
            if kind == "done":
                return value
            if kind == "failed":
                raise value
            waited = 0
        patience = way_out(f"If it is only slow, raise {option('--timeout')}. ", page="")
        raise EquipmentError(
            f"It hung: no answer for {self._timeout:g} s. {patience}"
            "If it wants a licence, open it once in a DAW."
        )

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                if pipe:
                    pipe.close()

    def _exchange(self, request: object) -> None:
        """In a thread, since writing to a stopped process blocks just as reading does."""
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            kind = "alive"
            while kind == "alive":
                kind, value = pickle.load(self._process.stdout)
                self._replies.put((kind, value))
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            message = (
                f"It crashed (status {self._process.wait()}). Try other settings, or update it."
            )
            self._replies.put(("failed", EquipmentError(message)))
