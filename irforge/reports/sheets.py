"""Whole sheets of plots, as PNG bytes."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from irforge.analysis.analysis import frequency_response
from irforge.analysis.comparison import Comparison
from irforge.reports import panels, tables
from irforge.reports.panels import COLOURS, DIM, GRID, INK, PANEL, PAPER, compared_colour
from irforge.reports.subject import Subject, letter

_STYLE: Any = {
    "figure.facecolor": PAPER,
    "savefig.facecolor": PAPER,
    "axes.facecolor": PANEL,
    "axes.edgecolor": GRID,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.labelcolor": DIM,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": DIM,
    "ytick.color": DIM,
    "text.color": INK,
    "text.parse_math": False,  # A file's name may hold dollar signs.
    "text.usetex": False,
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
}
_WIDTH = 13.0
_LINE = 0.21  # Inches.


@contextmanager
def sheet(
    png: io.BytesIO, height: float, title: str, lines: Sequence[str], width: float = _WIDTH
) -> Iterator[Figure]:
    lines = [part for line in lines for part in textwrap.wrap(line, round(165 * width / _WIDTH))]
    head = 0.55 + _LINE * len(lines)
    total = height + head
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # It is drawn as a box.
        figure = Figure((width, total), dpi=110)
        layout = ConstrainedLayoutEngine(rect=(0.005, 0.005, 0.99, height / total), h_pad=0.08)
        figure.set_layout_engine(layout)
        figure.text(
            0.012, 1 - 0.14 / total, _shortened(title, 95), size=15, weight="bold", va="top"
        )
        for index, line in enumerate(lines):
            figure.text(0.012, 1 - (0.5 + _LINE * index) / total, line, color=DIM, va="top")
        yield figure
        layout.execute(figure)
        figure.set_layout_engine(None)  # Or saving would draw it all twice.
        figure.savefig(png, format="png", metadata={"Software": None})


def _shortened(name: str, most: int) -> str:
    name = "".join(character if character.isprintable() else "?" for character in name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


def single_sheet(subject: Subject) -> bytes:
    ir, found = subject.ir, subject.analysis
    seconds, png = panels.shown_seconds(ir), io.BytesIO()
    with sheet(png, 9, subject.name, [tables.headline(found), *tables.facts(found)]) as figure:
        top = ["wave", "wave", "corner" if ir.trajectory or ir.routing.is_immersive else "wave"]
        mosaic: Any = [top, ["decay", "response", "octaves"], ["image"] * 3]
        axes = figure.subplot_mosaic(mosaic)
        panels.waveform(axes["wave"], ir, found)
        if ir.routing.order:
            panels.direction_map(axes["corner"], ir)
        elif ir.routing.directions:
            panels.speaker_levels(axes["corner"], ir, found)
        elif ir.trajectory:
            panels.phase_portrait(axes["corner"], ir.trajectory)
        panels.envelope(axes["decay"], ir, seconds, DIM, alpha=0.45)
        panels.decay_curve(axes["decay"], found, seconds, COLOURS[0])
        panels.decay_fit(axes["decay"], found)
        curve = found.frequency_response
        panels.response(axes["response"], curve.hz, curve.db, COLOURS[0])
        panels.decay_by_octave(axes["octaves"], [found], with_edt=True)
        panels.spectrogram_image(axes["image"], ir, seconds)
    return png.getvalue()


def analysis_sheet(subjects: Sequence[Subject]) -> bytes:
    """The full sheet for one IR, or a row for each of several."""
    if len(subjects) == 1:
        return single_sheet(subjects[0])
    png = io.BytesIO()
    with sheet(png, 2.3 * len(subjects), f"{len(subjects)} impulse responses", []) as figure:
        for subject, (decay, tone, image) in zip(
            subjects, figure.subplots(len(subjects), 3), strict=True
        ):
            found, seconds = subject.analysis, panels.shown_seconds(subject.ir)
            panels.envelope(decay, subject.ir, seconds, DIM, alpha=0.45)
            panels.decay_curve(decay, found, seconds, COLOURS[0])
            panels.decay_fit(decay, found)
            decay.set_title(_shortened(subject.name, 44))
            panels.response(
                tone, found.frequency_response.hz, found.frequency_response.db, COLOURS[0]
            )
            panels.spectrogram_image(image, subject.ir, seconds)
    return png.getvalue()


def comparison_sheet(subjects: Sequence[Subject], comparisons: Sequence[Comparison]) -> bytes:
    """The reference and the others overlaid, how they differ, and a spectrogram of each."""
    seconds, png = max(panels.shown_seconds(subject.ir) for subject in subjects), io.BytesIO()
    colours = [compared_colour(index) for index in range(len(subjects))]
    lines = tables.verdict(comparisons[0]) if len(comparisons) == 1 else []
    image_rows = -(-len(subjects) // 2)
    title = f"{_shortened(subjects[0].name, 40)} against " + (
        _shortened(subjects[1].name, 40) if len(subjects) == 2 else f"{len(comparisons)} others"
    )
    with sheet(png, 6.4 + 2.9 * image_rows, title, lines) as figure:
        grid = figure.add_gridspec(2, 1, height_ratios=(6.4, 2.9 * image_rows))
        upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        (level, decay, octaves), (tone, change, left_over) = upper.subplots(2, 3)
        images = lower.subplots(image_rows, 2, squeeze=False).ravel()
        gains = [0.0, *(compared.gain_db for compared in comparisons)]
        reference = subjects[0].analysis.frequency_response
        for index, (subject, colour, gain) in enumerate(zip(subjects, colours, gains, strict=True)):
            curve = subject.analysis.frequency_response
            panels.envelope(level, subject.ir, seconds, colour)
            panels.decay_curve(decay, subject.analysis, seconds, colour)
            panels.response(
                tone, curve.hz, curve.db - gain, colour, "Frequency response, gain aligned"
            )
            name = f"{letter(index)}: {_shortened(subject.name, 56)}"
            panels.spectrogram_image(images[index], subject.ir, seconds, name)
            if index:
                shared = min(len(curve.hz), len(reference.hz))
                difference = curve.db[:shared] - gain - reference.db[:shared]
                panels.difference(change, curve.hz[:shared], difference, colour)
        for spare in images[len(subjects) :]:
            spare.set_visible(False)
        panels.decay_by_octave(octaves, [subject.analysis for subject in subjects])
        _residuals(left_over, subjects[0], comparisons, colours[1:])
        handles = [
            Line2D([], [], color=colour, label=letter(n)) for n, colour in enumerate(colours)
        ]
        level.legend(handles=handles, loc="upper right", ncols=min(3, len(handles)))
    return png.getvalue()


def _residuals(
    axes: Any, reference: Subject, comparisons: Sequence[Comparison], colours: Sequence[str]
) -> None:
    own = reference.analysis.frequency_response
    for compared, colour in zip(comparisons, colours, strict=True):
        left_over = frequency_response(compared.residual)
        depth = np.clip(left_over.db - own.db, -200, 40)
        panels.response(axes, own.hz, depth, colour, "Null depth (residual against A)")
    drawn = panels.levels_drawn(axes)
    axes.set(ylim=(min(-12, drawn.min() - 5), max(6, drawn.max() + 5)), ylabel="Level (dB)")
