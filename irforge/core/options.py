"""The way out, in the reader's words: a flag, an argument, or a control on the studio's page."""

from irforge.core import notices

_ARGUMENTS = {
    "--as": "layout",
    "--average": "average=True",
    "--channel": "channel",
    "--debug": "the traceback",
    "--downmix": "downmix=True",
    "--drift": "drift",
    "--dry": "dry",
    "--duration": "duration_seconds",
    "--editor": "editor=True",
    "--headphones": "headphones=True",
    "--input-channels": "input_channels",
    "--layout": "layout",
    "--length": "length_seconds",
    "--level": "level_db",
    "--like": "like",
    "--loopback": "loopback",
    "--method sweep": 'method="sweep"',
    "--no-trim": "trim=False",
    "--param": "parameters",
    "--play": "play",
    "--pre-ms": "pre_ms",
    "--preset": "preset",
    "--rate": "sample_rate",
    "--repeats": "repeats",
    "--seconds": "seconds",
    "--set tempo=120": "tempo_bpm=120",
    "--speech": "speech=True",
    "--start": "start_seconds",
    "--tail": "tail_seconds",
    "--timeout": "timeout_seconds",
    "--true-stereo": "true_stereo=True",
    "--trust": "trust=True",
    "--verify": "verify=True",
    "--wait": "wait_seconds",
    "--wet": "wet=True",
    "--x": "x",
    "--y": "y",
}
_CONTROLS = {
    "--as": "the Layout",
    "--channel": "Channel",
    "--duration": "Length",
    "--input-channels": "the inputs that are ticked",
    "--layout": "the Layout",
    "--level": "Level",
    "--method sweep": '"sweep" as the Method',
    "--seconds": "Sweep",
    "--start": "Start",
    "--tail": "Tail",
    "--true-stereo": "True stereo",
    "--trust": "--trust when you start the studio",
    "--wait": "Wait",
    "--wet": '"Take the dry signal out"',
}


def option(flag: str) -> str:
    """The name by which the reader knows a command's flag."""
    argument = _ARGUMENTS[flag]
    names = {"python": argument, "shell": flag, "page": _CONTROLS.get(flag, flag)}
    return names[notices.audience()]


def way_out(usual: str, *, page: str) -> str:
    """For advice that takes another sentence in the studio, not only another name."""
    return page if notices.audience() == "page" else usual
