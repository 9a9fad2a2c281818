"""What the page can ask for. Each action takes a request of its own type.

It returns JSON, audio or a file, or nothing if all it does is change the work.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from irforge.core.document import Table
from irforge.studio.actions import (
    browsing,
    dialogue,
    editing,
    exports,
    library,
    loops,
    maps,
    measuring,
    opening,
    plugins,
    reference,
    slots,
    sounds,
    starting,
)
from irforge.studio.messages import Binary, Request
from irforge.studio.session import Session

Run = Callable[[Session, Any], Table | Binary | None]


@dataclass(frozen=True)
class Action:
    run: Run
    request: type[Request]


def actions_of(functions: Iterable[Run]) -> dict[str, Action]:
    """By name, each with the type of its second argument."""
    return {
        run.__name__.removesuffix("_"): Action(
            run, list(inspect.signature(run).parameters.values())[1].annotation
        )
        for run in functions
    }


_MODULES = (
    starting,
    slots,
    editing,
    library,
    browsing,
    opening,
    reference,
    dialogue,
    plugins,
    measuring,
    loops,
    sounds,
    maps,
    exports,
)
ACTIONS = actions_of(getattr(module, name) for module in _MODULES for name in module.__all__)
