"""A third-party plugin in a child process, where a crash or a hang cannot take irforge with it."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.options import option
from irforge.core.parts import Take
from irforge.files.paths import check_readable
from irforge.files.safety import note_input
from irforge.plugins.catalog import Bundle
from irforge.plugins.parameters import Parameter

USUAL_TIMEOUT_SECONDS = 60.0

_POLL_SECONDS = 0.2  # Windows does not interrupt a wait for Ctrl-C.


class PluginProcess:
    """`timeout` is the longest that the plugin may go without loading or finishing a block."""

    def __init__(self, timeout: float) -> None:
        if not timeout > 0:
            raise IrforgeError(f"The time-out is {timeout:g} s, and must be above 0.")
        self._timeout = timeout
        self._replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "irforge.plugins.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def call(self, method: str, *arguments: object) -> Any:
        threading.Thread(target=self._exchange, args=((method, arguments),), daemon=True).start()
        waited = 0.0
        while waited < self._timeout:
            try:
                kind, value = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                waited += _POLL_SECONDS
                continue
            if kind == "done":
                return value
            if kind == "failed":
                raise value
            waited = 0
        raise EquipmentError(
            f"It hung: no answer for {self._timeout:g} s. "
            f"If it is only slow, raise {option('--timeout')}. "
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


class HostedEffect:
    def __init__(self, child: PluginProcess, sample_rate: int) -> None:
        self._child = child
        self.channels: int = child.call("start", sample_rate)

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        take: Take = self._child.call("take", samples, tail)
        return take


@contextlib.contextmanager
def _loaded(
    bundle: Bundle, values: Mapping[str, object], preset: Path | None, timeout: float
) -> Iterator[PluginProcess]:
    if preset is not None:
        check_readable(preset)
        note_input(preset)
    with contextlib.closing(PluginProcess(timeout)) as child:
        child.call("load", bundle)
        for warning in child.call("configure", preset, dict(values)):
            notices.warn(f"{bundle.name}: {warning}")
        yield child


@contextlib.contextmanager
def hosted(
    bundle: Bundle,
    sample_rate: int,
    values: Mapping[str, object],
    preset: Path | None = None,
    timeout: float = USUAL_TIMEOUT_SECONDS,
) -> Iterator[HostedEffect]:
    with _loaded(bundle, values, preset, timeout) as child:
        yield HostedEffect(child, sample_rate)


def read_parameters(
    bundle: Bundle, values: Mapping[str, object], preset: Path | None, timeout: float
) -> list[Parameter]:
    with _loaded(bundle, values, preset, timeout) as child:
        parameters: list[Parameter] = child.call("parameters")
        return parameters
