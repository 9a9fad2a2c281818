"""Capturing one plugin many times: each of a folder's presets, over ranges of its parameters."""

import itertools
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from irforge.capture.plugin import PluginSetup
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.names import fold
from irforge.files.folders import Input, files_in
from irforge.files.paths import distinct, safe_name
from irforge.plugins.catalog import find_plugin
from irforge.plugins.host import PRESET_SUFFIXES
from irforge.recipe.vary import Range, grid_of

_MOST_MEMBERS = 1000


def presets_in(folder: Path, *, recursive: bool) -> list[Input]:
    def is_preset(path: Path) -> bool:
        return path.suffix.lower() in PRESET_SUFFIXES.values()

    return files_in(folder, is_preset, ".vstpreset or .aupreset files", recursive=recursive)


def program_members(
    setup: PluginSetup, ranges: Mapping[str, Range], steps: int
) -> dict[str, PluginSetup]:
    """As `members_of`, with each of the plugin's factory programs for a preset."""
    if setup.preset or setup.editor or setup.save_preset:
        raise IrforgeError("--programs does not go with --preset, --editor or --save-preset.")
    with replace(setup, parameters={}).hosting() as plugin:
        programs = plugin.programs()
    if not programs:
        raise IrforgeError(
            f"{setup.name} shows no programs to its host. Save presets with --editor "
            "--save-preset, and capture their folder with --presets."
        )
    if any(fold(key) in ("program", fold(programs[0].key)) for key in (*setup.parameters, *ranges)):
        raise IrforgeError(f"--programs goes through {programs[0].key}, so do not set it too.")
    starts = [
        (
            Input(f"{safe_name(each.name)}.program"),
            replace(setup, parameters={each.key: each.value, **setup.parameters}),
        )
        for each in programs
    ]
    return _members(starts, ranges, steps)


def members_of(
    setup: PluginSetup, presets: list[Input], ranges: Mapping[str, Range], steps: int
) -> dict[str, PluginSetup]:
    """Every combination of a preset with `steps` values from each range, by its file's name."""
    if presets and (setup.preset or setup.editor or setup.save_preset):
        raise IrforgeError("--presets does not go with --preset, --editor or --save-preset.")
    starts = [(file, replace(setup, preset=Path(file.name))) for file in presets]
    return _members(starts or [(Input(setup.name), setup)], ranges, steps)


def _members(
    starts: list[tuple[Input, PluginSetup]], ranges: Mapping[str, Range], steps: int
) -> dict[str, PluginSetup]:
    """Each start is named as its file is."""
    grid = grid_of(ranges, steps, most=_MOST_MEMBERS // len(starts))
    stems, members = [], []
    for (file, setup), values in itertools.product(starts, grid):
        words = [Path(file.name).stem, *(f"{key}={value}" for key, value in values.items())]
        stems.append(file.output_stem(safe_name("_".join(words))))
        members.append(replace(setup, parameters={**setup.parameters, **values}))
    return dict(zip(distinct(stems), members, strict=True))


@dataclass(frozen=True)
class SharedStart:
    """What a set's members start from. `state` is a preset of that, if a window was opened."""

    setup: PluginSetup
    state: Path | None = None

    def capture(self, member: PluginSetup) -> list[IR]:
        if self.state is None:
            return member.capture()
        shared = self.setup.parameters
        varied = {key: each for key, each in member.parameters.items() if shared.get(key) != each}
        return replace(
            member, preset=self.state, parameters=varied, editor=False, save_preset=None
        ).capture()


@contextmanager
def shared_start(setup: PluginSetup) -> Iterator[SharedStart]:
    """Set the plugin up once for a whole set, so that its window opens only once."""
    if not (setup.editor or setup.save_preset):
        yield SharedStart(setup)
        return
    with tempfile.TemporaryDirectory() as folder:
        suffix = PRESET_SUFFIXES[find_plugin(str(setup.plugin)).format]
        state = setup.save_preset or Path(folder, f"state{suffix}")
        with replace(setup, save_preset=state).hosting():
            pass
        yield SharedStart(setup, state)
