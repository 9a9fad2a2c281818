"""The child process that holds one plugin. It answers pickled requests on its standard streams."""

import os
import pickle
import queue
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.names import choose
from irforge.plugins.catalog import Bundle
from irforge.plugins.live import LiveEffect
from irforge.plugins.parameters import parameters_of, set_parameters, skip_probe


class Worker:
    def __init__(self, replies: IO[bytes]) -> None:
        self._replies = replies

    def reply(self, kind: str, value: object = None) -> None:
        pickle.dump((kind, value), self._replies)
        self._replies.flush()

    def load(self, bundle: Bundle) -> None:
        import pedalboard

        skip_probe()
        host = getattr(pedalboard, "VST3Plugin" if bundle.format == "VST3" else "AudioUnitPlugin")
        try:
            members = host.get_plugin_names_for_file(str(bundle.loadable))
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

    def configure(self, preset: Path | None, values: Mapping[str, object]) -> list[str]:
        if preset is not None:
            try:
                self._plugin.load_preset(str(preset.absolute()))
            except (AttributeError, RuntimeError) as error:
                raise IrforgeError(
                    f"It does not take {preset}. A preset is a .vstpreset saved from the same VST3."
                ) from error
        # Twice, since setting one parameter may reset another, or change what it takes.
        for name, value in values.items() if len(values) > 1 else ():
            with suppress(IrforgeError):
                set_parameters(self._plugin, {name: value})
        return set_parameters(self._plugin, values)

    def parameters(self) -> object:
        return parameters_of(self._plugin)

    def start(self, sample_rate: int) -> int:
        self._effect = LiveEffect(self._plugin, sample_rate, lambda: self.reply("alive"))
        return self._effect.channels

    def take(self, *arguments: Any) -> object:
        return self._effect.take(*arguments)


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
    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    worker = Worker(outgoing)
    while True:  # On the main thread, which is where JUCE must be.
        method, arguments = requests.get()
        try:
            worker.reply("done", getattr(worker, method)(*arguments))
        except IrforgeError as error:
            worker.reply("failed", error)
        except Exception as error:
            worker.reply("failed", EquipmentError(f"It failed: {' '.join(str(error).split())}"))


if __name__ == "__main__":
    main()
