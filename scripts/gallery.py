"""Render every factory recipe, and write docs/gallery.md, the pictures and the figures.

Given a folder, it writes the IRs and a page with players there, and leaves the docs alone.
"""

import io
import itertools
import json
import sys
from dataclasses import asdict
from pathlib import Path

from PIL import Image, ImageDraw

import irforge
from irforge.core.quantities import duration
from irforge.library.entries import FACTORY_FIGURES
from irforge.library.figures import measure_figures
from irforge.mapping.axes import system_of
from irforge.packs.members import Job
from irforge.packs.packing import make_pack
from irforge.packs.variations import Member
from irforge.recipe.factory import Listing, factory_folder, factory_paths, listings
from irforge.recipe.loading import find_recipe
from irforge.recipe.playing import playback_of
from irforge.reports.map_sheet import Mapped, map_sheet
from irforge.reports.thumbnails import thumbnail

DOCS = Path(__file__).parents[1] / "docs"
HEAD = """\
# Gallery

The factory recipes, each with its decay time. A picture shows the whole IR, from 40 Hz to 20 kHz,
over 70 dB. The descriptions come from measurements and plots, not from listening.

```sh
irforge recipes natural vocal    # "natural" finds the spaces that could exist
irforge audition tidal-cave --play
```

`make gallery` writes a page that plays them all, beside the clone.
"""
STRIP = (
    *("concert-hall", "surf-spring", "toy-slinky", "harp-glissando"),
    *("order-from-chaos", "period-doubler", "wormhole", "wah-tail"),
)


MAPPED = ("lorenz", "duffing", "rossler", "chua")


def row(listing: Listing) -> str:
    ir, image = irforge.render(listing.name), f"../recipes/pictures/{listing.name}.png"
    (DOCS / image).write_bytes(thumbnail(ir, rows=64, columns=260))
    decay = irforge.analyze(ir).mid_t30_seconds
    facts = [f"{decay:.1f} s" if decay else f"{duration(ir.seconds)} long"]
    facts += [ir.layout] * (ir.layout != "stereo")
    facts += ["[playback](playback.md)"] * bool(playback_of(ir).in_use)
    return f"| ![]({image}) | **{listing.name}**<br>{listing.description}<br>{', '.join(facts)} |\n"


def strip() -> Image.Image:
    width, height, gap, across = 240, 110, 4, 4
    size = (across * (width + gap) - gap, len(STRIP) // across * (height + gap) - gap)
    sheet = Image.new("RGB", size, "#555")
    for number, name in enumerate(STRIP):
        png = thumbnail(irforge.render(name), rows=height, columns=width)
        left, top = number % across * (width + gap), number // across * (height + gap)
        sheet.paste(Image.open(io.BytesIO(png)), (left, top))
        place = (left + width - 5, top + height - 5)
        ImageDraw.Draw(sheet).text(place, name, "white", anchor="rb", font_size=13)
    return sheet.quantize(128)


def maps() -> Image.Image:
    found = [
        Mapped(name, system_of(find_recipe(name).recipe()), irforge.chaos_map(name, grid=128))
        for name in MAPPED
    ]
    png = map_sheet(found, "What four systems sound like")
    return Image.open(io.BytesIO(png)).convert("RGB")


def write_figures() -> None:
    """What `find` knows of each recipe, so that it need not render them."""
    lines = []
    for name in factory_paths():
        figures = asdict(measure_figures(irforge.render(name)))
        times = {key: figures[key] for key in ("mid_t30_seconds", "seconds")}
        figures |= {key: value and float(f"{value:.4g}") for key, value in times.items()}
        lines.append(f'"{name}": {json.dumps(figures, separators=(",", ":"))}')
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (factory_folder() / FACTORY_FIGURES).write_text(text, encoding="utf-8", newline="\n")


def write_docs() -> None:
    page = HEAD
    for category, group in itertools.groupby(listings(), lambda each: each.category):
        page += f"\n## {category.capitalize()}\n\n| Spectrogram | Recipe |\n|---|---|\n"
        page += "".join(map(row, group))
    (DOCS / "gallery.md").write_text(page, encoding="utf-8", newline="\n")
    strip().save(DOCS / "images" / "range.png")
    maps().save(DOCS / "images" / "map.png", optimize=True)


def write_players(folder: Path) -> None:
    members = (
        Member(each.name, find_recipe(each.name), {}, {f"{each.category}:": each.description})
        for each in listings()
    )
    jobs = [Job(member, folder, None, 24, trust=False) for member in members]
    print(make_pack(jobs, folder, workers=None, force=False).index.resolve())


if __name__ == "__main__":
    if sys.argv[1:]:
        write_players(Path(sys.argv[1]))
    else:
        write_figures()
        write_docs()
