"""A plugin's own window, from when it opens until the user closes it."""

import time

from irforge.core.audio import Samples
from irforge.plugins.process import PluginProcess

_POLL_SECONDS = 0.05


class Window:
    """Audio can go through the plugin meanwhile. `advice` is for if it turns out to have none."""

    def __init__(self, child: PluginProcess, advice: str) -> None:
        self._child = child
        child.call("edit", advice)

    @property
    def is_open(self) -> bool:
        return bool(self._child.call("is_window_open", is_timed=False))

    @property
    def channels(self) -> int:
        return int(self._child.call("window_channels", is_timed=False))

    def stream(self, samples: Samples) -> Samples:
        ready: Samples = self._child.call("stream", samples, is_timed=False)
        return ready

    def wait(self) -> None:
        while self.is_open:
            time.sleep(_POLL_SECONDS)

    def finish(self) -> None:
        """Once it is closed, give the plugin what was set in it."""
        self.wait()
        self._child.call("leave_window", is_timed=False)
