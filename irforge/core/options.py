"""An option by the name that the reader knows: a command's flag, or a function's argument."""

from irforge.core import notices

_ARGUMENTS = {
    "--average": "average=True",
    "--debug": "the traceback",
    "--editor": "editor=True",
    "--input-channels": "input_channels",
    "--layout": "layout",
    "--length": "length_seconds",
    "--level": "level_db",
    "--loopback": "loopback",
    "--method sweep": 'method="sweep"',
    "--no-trim": "trim=False",
    "--param": "parameters",
    "--pre-ms": "pre_ms",
    "--preset": "preset",
    "--rate": "sample_rate",
    "--repeats": "repeats",
    "--seconds": "seconds",
    "--tail": "tail_seconds",
    "--timeout": "timeout_seconds",
    "--true-stereo": "true_stereo=True",
    "--trust": "trust=True",
    "--verify": "verify=True",
    "--wet": "wet=True",
}


def option(flag: str) -> str:
    argument = _ARGUMENTS[flag]
    return flag if notices.uses_flags() else argument
