"""Virtual audio hardware that PortAudio sees as real: a JACK server on its dummy driver.

"system" has 2 outputs, and inputs 3 and 4 are cabled from them. "outboard" convolves its input.
"""

import os
import signal
import subprocess
import sys
import uuid
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import soundfile

from support.commands import need, wait_for

PERIOD = 2048

_LISTEN = """
import sys, numpy, sounddevice
blocks = []
keep = lambda block, *_: blocks.append(block[:, 2:].copy())
with sounddevice.InputStream(48000, device="system", channels=4, callback=keep):
    print(flush=True)
    sys.stdin.read()
    # Ahead of closing the stream, so that the take does not depend on how JACK lets go.
    numpy.save("heard.npy", numpy.concatenate(blocks[:]).T)
"""


class Rig(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.name = f"irforge-{uuid.uuid4().hex[:8]}"
        self.env = os.environ | {
            "JACK_DEFAULT_SERVER": self.name,
            "JACK_NO_AUDIO_RESERVATION": "1",
            "JACK_NO_START_SERVER": "1",
        }

    def __enter__(self):
        need("jackd", "jack_lsp", "jconvolver")
        # In synchronous mode a busy machine slows the clock, and drops nothing.
        server = f"jackd -n {self.name} -r -S -t 4000 -d dummy -r 48000 -p {PERIOD} -C 2 -P 2 -m"
        self.server = self.start(server.split(), "system:monitor_2")
        return self

    def add_outboard(self, ir_file):
        info = soundfile.info(ir_file)
        lines = [f"/convolver/new 1 {info.channels} {PERIOD} {info.frames} 1.0"]
        lines += [
            f'/impulse/read 1 {c} 1 0 0 0 {c} "{ir_file}"' for c in range(1, info.channels + 1)
        ]
        config = self.folder / "outboard.conf"
        config.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return self.start(
            ["jconvolver", "-N", "outboard", "-s", self.name, config], "outboard:out-1"
        )

    def start(self, command, port):
        process = subprocess.Popen(
            command, env=self.env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        self.callback(_end, process)
        try:
            wait_for(lambda: port in self.ports(), 20)
        except BaseException:
            self.close()
            raise
        return process

    @contextmanager
    def listening(self):
        """Yields a list, which afterwards holds all that "system" played meanwhile."""
        heard, pipes = [], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-c", _LISTEN], env=self.env, **pipes) as listener:
            listener.stdout.readline()
            yield heard
        assert Path("heard.npy").exists(), f"The listener ended with status {listener.returncode}."
        heard.append(np.load("heard.npy"))

    def ports(self):
        return subprocess.run(
            ["jack_lsp", "-c"], env=self.env, capture_output=True, text=True
        ).stdout


def _end(process):
    process.send_signal(signal.SIGINT)
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
