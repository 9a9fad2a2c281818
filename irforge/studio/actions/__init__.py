"""What the page can ask for. Each action takes a request, and returns JSON, audio or a file."""

from collections.abc import Callable

from irforge.core.document import Table
from irforge.studio.actions import editing, exports, library, reference, sounds, starting
from irforge.studio.messages import Binary, Request
from irforge.studio.session import Session

Action = Callable[[Session, Request], Table | Binary]

ACTIONS: dict[str, Action] = {
    name.removesuffix("_"): getattr(module, name)
    for module in (starting, library, editing, sounds, reference, exports)
    for name in module.__all__
}
