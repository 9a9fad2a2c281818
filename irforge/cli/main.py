"""The `irforge` process."""

import gc
import glob
import io
import os
import re
import signal
import sys

from irforge.runtime.process import configure_process


def main() -> None:
    configure_process()
    sys.stderr = sys.stderr or open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output is UTF-8 everywhere, so that a printed recipe is a valid one.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # A kill or a closed terminal then unwinds as Ctrl-C does, and leaves no draft or child.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        code = run(with_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])
    except KeyboardInterrupt:
        code = 128 + signal.SIGINT
    gc.freeze()  # Or leaving would take one more collection.
    sys.exit(code)


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit code."""
    import typer

    from irforge.cli.commands import build_app
    from irforge.cli.reporting import say_error

    app = build_app(arguments[0] if arguments else None)
    words = [_not_a_flag(word) for word in arguments]
    try:
        return int(app(words, prog_name="irforge", standalone_mode=False) or 0)
    except typer.TyperException as error:
        path = getattr(getattr(error, "ctx", None), "command_path", "irforge")
        fault = re.sub(r"a valid int(eger)?( range)?", "a whole number", error.format_message())
        message = f"{fault}\n`{path} --help` shows how to use it."
        say_error(message, as_json="--json" in arguments)
        return error.exit_code


def with_wildcards(words: list[str]) -> list[str]:
    """What a Windows shell leaves undone. typer's own would take `take[1].wav` for a pattern."""
    expanded = []
    for word in words:
        pattern = word.replace("[", "[[]")
        expanded += ({"*", "?"} & set(word) and sorted(glob.glob(pattern))) or [word]  # noqa: PTH207
    return expanded


def _not_a_flag(word: str) -> str:
    """A file such as `-12 dB.wav` is a file."""
    is_file = word.startswith("-") and "." in word and os.path.lexists(word)
    return os.curdir + os.sep + word if is_file else word
