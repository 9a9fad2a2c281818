"""A third-party plugin, loaded and set up in a child process."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.measurement import Origin
from irforge.core.options import option, way_out
from irforge.core.parts import Take
from irforge.files.paths import check_readable
from irforge.files.safety import check_writable, note_input, write_bytes
from irforge.plugins.bundle import Bundle
from irforge.plugins.parameters import Parameter, Program
from irforge.plugins.process import PluginProcess
from irforge.plugins.window import Window

USUAL_TIMEOUT_SECONDS = 60.0
PRESET_SUFFIXES = {"VST3": ".vstpreset", "Audio Unit": ".aupreset"}


class HostedPlugin:
    """An `Effect`, which starts to run when it is first asked for its channels or a take."""

    def __init__(self, child: PluginProcess) -> None:
        self._child = child
        self._channels = 0

    @property
    def channels(self) -> int:
        self._channels = self._channels or self._child.call("start")
        return self._channels

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        assert self.channels == len(samples)
        take: Take = self._child.call("take", samples, tail)
        return take

    def stream(self, samples: Samples) -> Samples:
        assert self.channels == len(samples)
        ready: Samples = self._child.call("stream", samples)
        return ready

    def apply_settings(self) -> None:
        """For a look at it with no takes, which would have done this."""
        self._child.call("apply")

    def parameters(self) -> list[Parameter]:
        parameters: list[Parameter] = self._child.call("parameters")
        return parameters

    def programs(self) -> list[Program]:
        programs: list[Program] = self._child.call("programs")
        return programs

    def origin(self) -> Origin:
        name, version, maker = self._child.call("identity")
        return Origin(name, version, maker, {each.name: each.value for each in self.parameters()})

    def at_both_ends(self, name: str) -> Iterator["HostedPlugin"]:
        """Itself, with a parameter at each end of its range in turn. Run it to its end."""
        before = self._child.call("swap", name, 0.0)
        yield self
        self._child.call("swap", name, 1.0)
        yield self
        self._child.call("swap", name, before)

    def save_preset(self, path: Path) -> None:
        write_bytes(path, self._child.call("preset"))


def check_preset_name(bundle: Bundle, path: Path) -> None:
    check_writable(path)
    if path.suffix.lower() != (suffix := PRESET_SUFFIXES[bundle.format]):
        raise IrforgeError(f"Cannot write {path}: end the name of its preset in {suffix}.")


@contextlib.contextmanager
def hosted(
    bundle: Bundle,
    sample_rate: int,
    values: Mapping[str, object],
    preset: Path | None = None,
    timeout: float = USUAL_TIMEOUT_SECONDS,
    *,
    editor: bool = False,
    attend: Callable[[Window], None] = Window.wait,
) -> Iterator[HostedPlugin]:
    """The preset is loaded, then the values are set, and then with `editor` its window opens.

    `attend` is what to do while that is open.
    """
    without_window = way_out(
        f"Leave {option('--editor')} out, and use {option('--param')} or {option('--preset')}.",
        page="Set its parameters here, and press Capture.",
    )
    if editor and sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise IrforgeError(f"There is no screen for its window. {without_window}")
    if preset is not None:
        check_readable(preset)
        note_input(preset)
    with contextlib.closing(PluginProcess(timeout)) as child:
        child.call("load", bundle, sample_rate)
        for warning in child.call("configure", preset, dict(values)):
            notices.warn(f"{bundle.name}: {warning}")
        if editor:
            notices.announce(f"Set {bundle.name} up in its window, and close that to go on.")
            attend(window := Window(child, without_window))
            window.finish()
        yield HostedPlugin(child)
        for warning in child.call("slipped"):
            notices.warn(f"{bundle.name}: {warning}")
