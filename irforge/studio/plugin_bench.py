"""The plugin that the page is listening to: the one whose window is open, or one of its own."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from irforge.audition.plugin_loop import PluginLoop, Running
from irforge.capture.plugin import PluginSetup
from irforge.core import notices
from irforge.core.audio import IR, Audio
from irforge.core.errors import IrforgeError
from irforge.plugins.window import Window

_BLOCKS = 2
_IDLE_SECONDS = 30.0
_PATIENCE_SECONDS = 2.0


class PluginBench:
    """The page asks for each stretch, so nothing plays on once it has gone.

    Attributes:
        captures: Each plugin's last capture, by the plugin's name.
    """

    def __init__(self) -> None:
        self.captures: dict[str, IR] = {}
        self._lock, self._opened = threading.Lock(), ExitStack()
        self._window: Window | None = None
        self._own: tuple[object, Running] | None = None
        self._playing: tuple[object, PluginLoop] | None = None
        self._asked_at = 0.0

    def attend(self, window: Window) -> None:
        with self._lock:
            self._let_go()  # The window is about to change the preset that it was opened with.
            self._window = window
        try:
            window.wait()
        finally:
            with self._lock:
                self._window = None if self._window is window else self._window

    def next_stretch(
        self,
        name: str,
        settings: object,
        setup: Callable[[], PluginSetup] | None,
        take: object,
        loop: Callable[[], Audio],
    ) -> Audio | None:
        """With no `setup` it is of the window, and None if there is none.

        `setup` is called only for new `settings`, and `loop` for a new `take`.
        """
        with self._lock:
            try:
                if (plugin := self._host(settings, setup) if setup else self._window) is None:
                    return None
                if self._playing is None or self._playing[0] != (plugin, take):
                    self._playing = (plugin, take), PluginLoop(plugin, loop().samples)
                return self._playing[1].next_pair(self.captures.get(name), _BLOCKS)
            except IrforgeError:
                self._let_go()
                raise
            finally:
                self._asked_at = time.monotonic()

    def close_if_idle(self) -> None:
        if self._own and time.monotonic() - self._asked_at > _IDLE_SECONDS:
            self.close()

    def close(self) -> None:
        if self._lock.acquire(timeout=_PATIENCE_SECONDS):  # A hung plugin ends with the studio.
            try:
                self._let_go()
            finally:
                self._lock.release()

    def _host(self, settings: object, setup: Callable[[], PluginSetup]) -> Running:
        if self._own is None or self._own[0] != settings:
            self._let_go()
            self._own = settings, self._opened.enter_context(setup().hosting())
        return self._own[1]

    def _let_go(self) -> None:
        self._own = self._playing = None
        with suppress(IrforgeError), notices.holding_warnings():  # A capture says them.
            self._opened.close()
