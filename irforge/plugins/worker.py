"""The child process that holds one plugin. It answers pickled requests on its standard streams."""

import os
import pickle
import queue
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.names import choose
from irforge.plugins.bundle import Bundle
from irforge.plugins.events import tolerate_x_errors
from irforge.plugins.live import LiveEffect, let_apply
from irforge.plugins.parameters import parameters_of, programs_of, skip_probe
from irforge.plugins.settings import Settings
from irforge.runtime.native import load_pedalboard


class Worker:
    def __init__(self, replies: IO[bytes]) -> None:
        self._replies, self._is_window_open = replies, False
        self.requests: queue.Queue[Any] = queue.Queue()

    def serve(self, until: str | None = None) -> None:
        """Answer each request. That named `until` is left for the caller to answer."""
        while (request := self.requests.get())[0] != until:
            method, arguments = request
            try:
                self.reply("done", getattr(self, method)(*arguments))
            except IrforgeError as error:
                self.reply("failed", error)
            except Exception as error:
                self.reply("failed", EquipmentError(f"It failed: {' '.join(str(error).split())}"))

    def reply(self, kind: str, value: object = None) -> None:
        pickle.dump((kind, value), self._replies)
        self._replies.flush()

    def members(self, bundle: Bundle) -> list[str]:
        names: list[str] = _host_of(bundle).get_plugin_names_for_file(str(bundle.loadable))
        return names

    def load(self, bundle: Bundle, sample_rate: int) -> None:
        host, self._rate = _host_of(bundle), sample_rate
        skip_probe()
        try:
            members = self.members(bundle)
            if len(members) > 1 and bundle.member is None:
                raise IrforgeError(
                    f"It holds {len(members)} plugins: {', '.join(members)}. "
                    f'Name one, as in "{bundle.name}:{members[0]}".'
                )
            member = bundle.member and choose(bundle.member, members, "plugin in it named")
            self._plugin = host(str(bundle.loadable), plugin_name=member)
        except ImportError as error:
            if bundle.format == "Audio Unit" and not bundle.is_installed:
                raise IrforgeError(
                    "macOS loads an Audio Unit only from Library/Audio/Plug-Ins/Components. "
                    "Move it there."
                ) from error
            raise EquipmentError(
                "It does not load. It may be damaged, for another processor, or missing a library: "
                "check that it opens in a DAW."
            ) from error
        if self._plugin.is_instrument:
            raise IrforgeError(
                "It is an instrument. It takes no audio, so it has no IR: choose an effect."
            )
        self._settings = Settings(self._plugin, lambda: let_apply(self._plugin, sample_rate))

    def configure(self, preset: Path | None, values: Mapping[str, object]) -> list[str]:
        if preset is not None:
            self._settings.load_preset(preset)
        return self._settings.set(values, after_preset=preset is not None)

    def edit(self, advice: str) -> None:
        """It answers at once, and again to `leave_window`. `advice` is for if it has no window.

        The window needs this thread, so another one answers what is asked between the two.
        """
        self.apply()
        self._channels: int | IrforgeError
        try:
            self._channels = self.start()
            self.stream(np.zeros((self._channels, 0)))  # It settles with a reset, so not later.
        except IrforgeError as error:  # One that cannot be heard can still be looked at.
            self._channels = error
        tolerate_x_errors()
        self._is_window_open = True
        self.reply("done")
        stand_in = threading.Thread(target=self.serve, args=("leave_window",), daemon=True)
        stand_in.start()
        try:
            self._plugin.show_editor()
        except RuntimeError as error:
            lack = "There is no screen" if "display" in str(error) else "It has no window"
            raise IrforgeError(f"{lack}. {advice}") from error
        finally:
            self._is_window_open = False
            stand_in.join()
        self._settings.keep_as_shown()
        self._plugin.reset()  # What was turned in the window reaches its processor only then.
        self.apply()
        if self._settings.restore():
            self.apply()

    def is_window_open(self) -> bool:
        return self._is_window_open

    def window_channels(self) -> int:
        if isinstance(self._channels, IrforgeError):
            raise self._channels
        return self._channels

    def apply(self) -> None:
        with suppress(IrforgeError):  # One that cannot be captured can still be looked at.
            let_apply(self._plugin, self._rate)

    def parameters(self) -> object:
        return parameters_of(self._plugin)

    def programs(self) -> object:
        return programs_of(self._plugin)

    def identity(self) -> tuple[str, str, str]:
        return self._plugin.name, self._plugin.version, self._plugin.manufacturer_name

    def preset(self) -> bytes:
        return self._settings.preset()

    def swap(self, name: str, raw: float) -> float:
        return self._settings.swap(name, raw)

    def slipped(self) -> list[str]:
        return self._settings.slipped()

    def start(self) -> int:
        self._effect = LiveEffect(
            self._plugin, self._rate, lambda: self.reply("alive"), self._settings.restore
        )
        return self._effect.channels

    def take(self, *arguments: Any) -> object:
        return self._effect.take(*arguments)

    def stream(self, samples: Any) -> object:
        return self._effect.stream(samples)


def _host_of(bundle: Bundle) -> Any:
    return getattr(
        load_pedalboard(), "VST3Plugin" if bundle.format == "VST3" else "AudioUnitPlugin"
    )


def _listen(stream: IO[bytes], requests: "queue.Queue[Any]") -> None:
    """Ends the process as soon as the parent has gone, even if the plugin is stuck."""
    try:
        while True:
            requests.put(pickle.load(stream))
    finally:
        os._exit(0)


def main() -> None:
    # Plugins print from native code, so the pipes are moved out of their way.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    worker = Worker(outgoing)
    threading.Thread(target=_listen, args=(incoming, worker.requests), daemon=True).start()
    worker.serve()  # On the main thread, which is where JUCE must be.


if __name__ == "__main__":
    main()
