"""Which plugins each bundle holds. Only loading it tells, so the answers are kept."""

import json
import math
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from pathlib import Path

import platformdirs

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.safety import make_folder, write_text
from irforge.plugins.bundle import Bundle
from irforge.plugins.process import PluginProcess

_TIMEOUT_SECONDS = 10.0


def members_of(
    bundles: Sequence[Bundle], seconds: float = math.inf
) -> Generator[list[str], None, None]:
    """For each in turn. Empty if it does not load, or is still unknown after `seconds`."""
    known, child, end = _remembered(), None, time.monotonic() + seconds
    before = dict(known)
    try:
        for bundle in bundles:
            key, stamp = str(bundle.path), _stamp(bundle.path)
            if known.get(key, [None])[0] != stamp:
                if time.monotonic() > end:
                    yield []
                    continue
                if child is None:
                    notices.announce("Looking into plugins that are new. That is done once.")
                child = child or PluginProcess(min(_TIMEOUT_SECONDS, seconds + 2))
                try:
                    known[key] = [stamp, *child.call("members", bundle)]
                except IrforgeError:
                    child.close()
                    child, known[key] = None, [stamp]
                    notices.warn(
                        f"{bundle.name} did not say which plugins it holds. "
                        f'If it has several, name one as "{bundle.name}:Name".'
                    )
            yield known[key][1:]
    finally:
        if child:
            child.close()
        if known != before:
            with suppress(IrforgeError):  # It will only be slower next time.
                make_folder(_file().parent)
                write_text(_file(), json.dumps(known))


def _file() -> Path:
    return platformdirs.user_cache_path("irforge", appauthor=False) / "plugins.json"


def _remembered() -> dict[str, list[str]]:
    try:
        stored = json.loads(_file().read_text(encoding="utf-8"))
        return {key: [str(each) for each in entry] for key, entry in stored.items() if entry}
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def _stamp(path: Path) -> str:
    """It changes when the plugin is updated."""
    try:
        files = [path.stat(), *(each.stat() for each in path.glob("Contents/*/*"))]
    except OSError:
        return ""
    return f"{max(each.st_mtime_ns for each in files)}-{sum(each.st_size for each in files)}"
