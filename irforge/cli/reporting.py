"""What every command shares: `--json`, `--debug`, warnings, progress and errors."""

import functools
import inspect
import io
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from irforge.cli.text import printable
from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.files.safety import guarding_inputs

_Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, for scripts.")]
_Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]


@dataclass(frozen=True)
class Report:
    """What a command has to say, to scripts and to people.

    With a `failure`, part of the work was done: the report is printed, and then the error.
    """

    data: dict[str, Any]
    lines: Sequence[str]
    failure: IrforgeError | None = None
    afterwards: Callable[[], None] | None = None  # What goes on running once it is printed.


class Batch:
    """Work on several things, in which one that fails does not lose the rest."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._errors: list[IrforgeError] = []

    @contextmanager
    def item(self, name: str) -> Iterator[None]:
        try:
            yield
        except IrforgeError as error:
            if self._count == 1:
                raise
            notices.warn(
                f"Skipped {name}: {error}" if name not in str(error) else f"Skipped: {error}"
            )
            self._errors.append(error)

    @property
    def failure(self) -> IrforgeError | None:
        if not self._errors:
            return None
        kind = type(min(self._errors, key=lambda error: error.exit_code))
        return kind(f"{len(self._errors)} of {self._count} were skipped; the warnings say why.")


class Terminal(notices.Collector):
    _busy = False

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            print(f"warning: {printable(message)}", file=sys.stderr)
        super().warn(message)

    def announce(self, message: str) -> None:
        print(printable(message), file=sys.stderr, flush=True)

    @contextmanager
    def progress(self, label: str, total: float) -> Iterator[notices.Advance]:
        if self._busy or not sys.stderr.isatty():  # Only the outermost piece of work gets a bar.
            yield lambda _: None
            return
        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        ) as bar:
            self._busy = True
            try:
                yield functools.partial(bar.advance, bar.add_task(printable(label), total=total))
            finally:
                self._busy = False


def command(function: Callable[..., Report]) -> Callable[..., None]:
    """A function that returns a report, as a command with `--json` and `--debug`."""

    @functools.wraps(function)
    def run(*, as_json: bool, debug: bool, **arguments: Any) -> None:
        terminal = Terminal()
        try:
            # Whatever someone else's generator prints must not land in the JSON.
            aside = redirect_stdout(sys.stderr if as_json else sys.stdout)
            with notices.listening(terminal), guarding_inputs(), aside:
                report = function(**arguments)
        except Exception as error:
            if debug or isinstance(error, BrokenPipeError | typer.Exit):
                raise
            say_error(_explained(error), as_json, terminal.warnings)
            raise typer.Exit(error.exit_code if isinstance(error, IrforgeError) else 1) from error
        if as_json:
            failed = {"error": str(report.failure)} if report.failure else {}
            _print_json(report.data | failed | {"warnings": terminal.warnings})
        elif report.lines:
            _print("\n".join(map(printable, report.lines)))
        if report.afterwards:
            report.afterwards()
        if report.failure:
            say_error(str(report.failure), as_json=False)
            raise typer.Exit(report.failure.exit_code)

    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=False, annotation=kind)
        for name, kind in (("as_json", _Json), ("debug", _Debug))
    ]
    own = inspect.signature(function).parameters.values()
    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = function.__annotations__ | {"as_json": _Json, "debug": _Debug}
    return run


def say_error(message: str, as_json: bool, warnings: Sequence[str] = ()) -> None:
    print(f"error: {printable(message)}", file=sys.stderr)
    if as_json:
        _print_json({"error": message, "warnings": warnings})


def _explained(error: BaseException) -> str:
    if isinstance(error, IrforgeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Try a shorter IR or a lower sample rate."
    return (
        f"irforge hit a fault of its own ({type(error).__name__}: {error}).\n"
        "Run it again with --debug, and report what that prints."
    )


def _print_json(data: dict[str, Any]) -> None:
    _print(json.dumps(plain(data), indent=2, allow_nan=False))


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        sys.stdout = io.StringIO()  # Or Python would try again on its way out.
        if not isinstance(error, BrokenPipeError):
            say_error(f"Cannot print the result: {error.strerror}.", as_json=False)
        raise typer.Exit(1) from error
