"""Rewrite the reference tables in docs/ from the declarations. `--check` only compares."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core.declaration import Declaration
from irforge.core.parts import Insert, Step
from irforge.exporting.targets import TARGETS, Target
from irforge.generators import SpectrumGenerator
from irforge.playback.settings import EFFECTS, Codec, PlaybackSettings
from irforge.recipe.model import Header
from irforge.recipe.registry import generator_types
from irforge.recipe.schema import rows

DOCS = Path(__file__).parents[1] / "docs"
HEAD = ("Key", "Default", "Takes", "Meaning")
Row = tuple[str, str, str, str]
BLOCK = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(head: Sequence[str], body: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body))


def key_rows(kind: type[Declaration], shared: type[Declaration] = Declaration) -> dict[str, Row]:
    """A key in beats shares its twin's row. The pages explain `sha256` once for all."""
    skipped = {"sha256", *(shared.settings() if issubclass(kind, shared) else ())}
    own = [each for name, each in kind.settings().items() if name not in skipped]
    found = {}
    for key, default, takes, meaning in rows(own):
        if key.endswith("_beats"):
            continue
        twin = f"{key.rpartition('_')[0]}_beats"
        name = f"`{key}`" + f", `{twin}`" * (twin in kind.settings())
        takes = takes.replace("or a table of those by", "or by")
        takes = "a [layout](files.md#layouts)" if key == "layout" else takes
        found[key] = (name, default and f"`{default}`", takes, meaning)
    return found


def settings(kind: type[Declaration], shared: type[Declaration] = Declaration) -> str:
    return table(HEAD, key_rows(kind, shared).values())


def sections(kinds: Mapping[str, type[Declaration]], shared: type[Declaration]) -> str:
    """Keys that a part has in common with an earlier one are only named."""
    earlier: dict[str, dict[str, Row]] = {}
    parts = []
    for name, kind in kinds.items():
        own = key_rows(kind, shared)
        common = {n: [k for k in own if own[k] == each.get(k)] for n, each in earlier.items()}
        other = max(common, key=lambda n: len(common[n]), default="")
        same = common[other] if len(common.get(other, ())) > 1 else []
        body = [row for key, row in own.items() if key not in same]
        listed = f"As in `{other}`: {', '.join(f'`{key}`' for key in same)}.\n"
        text = "\n".join([table(HEAD, body)] * bool(body) + [listed] * bool(same))
        if kind.settings().keys() >= Controls.settings().keys():
            text = "Its keys are [the controls](controls.md).\n"
        parts.append(f"### `{name}`\n\n{kind.summary()}\n" + f"\n{text}" * bool(text))
        earlier[name] = own
    return "\n".join(parts)


def target_row(name: str, target: Target) -> tuple[str, ...]:
    channels = "two stereo files" if target.split else f"{target.least_channels} to 4"
    if target.mono_files:
        channels = "a file for each"
    elif "5.1" not in target.layouts or target.fuma:
        channels = "[by layout](surround.md#targets)"
    rate, frames = str(target.sample_rate or "any"), str(target.frames or "all")
    return (
        f"`{name}`",
        target.loader,
        rate,
        str(target.bits),
        "1" if target.frames else channels,
        frames,
    )


def tables() -> dict[str, str]:
    own = {
        n: kind for n, kind in generator_types().items() if kind.__module__.startswith("irforge.")
    }
    targets = [target_row(name, each) for name, each in TARGETS.items()]
    return {
        "targets": table(("`--for`", "Loader", "Rate", "Bits", "Channels", "Frames"), targets),
        "header": settings(Header),
        "controls": settings(Controls),
        "output": settings(Finish),
        "spectrum": settings(SpectrumGenerator),
        "generators": sections(own, SpectrumGenerator),
        "steps": sections(STEPS, Step),
        "playback": settings(PlaybackSettings),
        "effects": f"The types are {', '.join(f'`{name}`' for name in EFFECTS)}.\n",
        "codec": settings(Codec, Insert),
    }


def main() -> None:
    fresh = tables()
    for page in sorted(DOCS.glob("*.md")):
        old = page.read_text(encoding="utf-8")
        new = BLOCK.sub(lambda block: block[1] + fresh.pop(block[2]) + block[3], old)
        if new != old and "--check" in sys.argv:
            sys.exit(f"{page.name} is out of date. Run `make docs`.")
        if new != old:
            page.write_text(new, encoding="utf-8", newline="\n")
    if fresh:
        sys.exit(f"No page holds these tables: {', '.join(fresh)}")


if __name__ == "__main__":
    main()
