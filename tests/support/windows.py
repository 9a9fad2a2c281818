"""A stand-in for sounddevice that behaves as PortAudio's source does on Windows.

It has one interface, set to 48 kHz, with its first two outputs cabled to its inputs.
"""

import threading
from types import SimpleNamespace

import numpy as np

SPEAKERS, LINE = (
    "Speakers (Focusrite Scarlett 4i4 USB)",
    "Analogue 1 + 2 (Focusrite Scarlett 4i4 USB)",
)
HOSTS = ["MME", "Windows DirectSound", "ASIO", "Windows WASAPI", "Windows WDM-KS"]
DEVICES = [
    ("Microsoft Sound Mapper - Input", 0, 2, 0),
    (LINE[:31], 0, 2, 0),
    ("Microsoft Sound Mapper - Output", 0, 0, 2),
    (SPEAKERS[:31], 0, 0, 2),
    (LINE, 1, 2, 0),
    (SPEAKERS, 1, 0, 2),
    ("Focusrite USB ASIO", 2, 6, 4),
    ("ASIO4ALL v2", 2, 2, 2),
    (SPEAKERS, 3, 0, 2),
    (LINE, 3, 2, 0),
    ("Output (Focusrite wave)", 4, 0, 2),
]


class PortAudioError(Exception):
    pass


class Windows:
    PortAudioError = PortAudioError
    default = SimpleNamespace(device=(1, 3))

    def __init__(self):
        self.opened, self.heard = [], []
        self.faults = {}  # A PortAudioError's arguments, by "input", "output" or "open".

    def query_devices(self):
        return [
            {
                "index": index,
                "name": name,
                "hostapi": host,
                "max_input_channels": inputs,
                "max_output_channels": outputs,
                "default_samplerate": 48_000.0 if host == 3 else 44_100.0,
            }
            for index, (name, host, inputs, outputs) in enumerate(DEVICES)
        ]

    def query_hostapis(self, host):
        source, output = [(1, 3), (4, 5), (6, 6), (9, 8), (-1, 10)][host]
        return {
            "name": HOSTS[host],
            "default_input_device": source,
            "default_output_device": output,
        }

    def check_input_settings(self, device, channels, samplerate):
        self._check("input", device, samplerate)

    def check_output_settings(self, device, channels, samplerate):
        self._check("output", device, samplerate)

    def _check(self, stage, device, rate):
        if stage in self.faults:
            raise PortAudioError(*self.faults[stage])
        if DEVICES[device][1] == 3 and rate != 48_000:
            raise PortAudioError("Invalid sample rate", -9997)

    def Stream(self, rate, *, device, channels, callback, **_):  # noqa: N802
        self._check("open", device[0], rate)
        self.opened.append((rate, *device))
        incoming = np.zeros((512, channels[0]), np.float32)

        def exchange():
            outgoing = np.empty((512, channels[1]), np.float32)
            callback(incoming, outgoing, 512, None, None)
            incoming[:, :2] = outgoing[:, :2]

        return Running(exchange)

    def OutputStream(self, rate, *, device, channels, callback=None, **_):  # noqa: N802
        if callback is None and DEVICES[device][1] == 4:
            raise PortAudioError(
                "Unanticipated host error", -9999, (4, 0, "Blocking API not supported")
            )
        self.opened.append((rate, device))

        def exchange():
            self.heard.append(np.empty((512, channels), np.float32))
            callback(self.heard[-1], 512, None, None)

        return Running(exchange)


class Running:
    """A stream that runs at some ten times the speed of sound."""

    def __init__(self, exchange):
        self._exchange, self._over, self.stopped = exchange, threading.Event(), True

    def start(self):
        def run():
            while not self._over.wait(0.001):
                self._exchange()

        self.stopped = False
        threading.Thread(target=run, daemon=True).start()

    def close(self):
        self._over.set()

    stop = close
