"""A virtual X screen with a window manager."""

import os
import subprocess
from contextlib import contextmanager

from support.commands import need, wait_for


@contextmanager
def virtual_screen():
    """Yields its environment."""
    need("Xvfb", "openbox", "xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x1024x24", "-noreset"]
    quiet = {"stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **quiet) as server:
        env = os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        with subprocess.Popen(["openbox"], env=env, **quiet) as manager:
            try:
                wait_for(lambda: xdotool(env, "get_num_desktops"))
                yield env
            finally:
                manager.terminate()
                server.terminate()


def xdotool(env, *words):
    done = subprocess.run(["xdotool", *map(str, words)], env=env, capture_output=True, text=True)
    return done.stdout.split()


def windows_named(env, pattern):
    return xdotool(env, "search", "--onlyvisible", "--name", pattern)
