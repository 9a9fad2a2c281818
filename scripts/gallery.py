"""Render every factory recipe, and write docs/gallery.md and its pictures."""

import itertools
from pathlib import Path

import irforge
from irforge.core.quantities import duration
from irforge.recipe.factory import Listing, listings
from irforge.reports.thumbnails import thumbnail

DOCS = Path(__file__).parents[1] / "docs"
HEAD = """\
# Gallery

The factory recipes. Each picture is a spectrogram of the whole IR, from 40 Hz at the bottom to
20 kHz, over 70 dB. The descriptions come from measurements and plots, not from listening.

```sh
irforge audition tidal-cave --play
irforge recipes tidal-cave -o mine.toml
```
"""


def row(listing: Listing) -> str:
    ir, image = irforge.render(listing.name), f"images/gallery/{listing.name}.png"
    (DOCS / image).write_bytes(thumbnail(ir, rows=64, columns=260))
    decay = irforge.analyze(ir).broadband.t30_seconds
    facts = f"{ir.layout}, {duration(ir.seconds)} long" + (f", T30 {decay:.1f} s" if decay else "")
    return f"| ![]({image}) | **{listing.name}**<br>{listing.description}<br>{facts} |\n"


def main() -> None:
    (DOCS / "images" / "gallery").mkdir(exist_ok=True)
    page = HEAD
    for generator, group in itertools.groupby(listings(), lambda each: each.generator):
        page += f"\n## {generator}\n\n| Spectrogram | Recipe |\n|---|---|\n"
        page += "".join(map(row, group))
    (DOCS / "gallery.md").write_text(page, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
