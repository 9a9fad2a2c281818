"""Reports as single HTML files that need nothing else."""

import base64
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2

from irforge.analysis.comparison import Comparison
from irforge.core.audio import Audio
from irforge.files.writing import flac_bytes
from irforge.reports import tables
from irforge.reports.clips import matched_clips, shared_mix
from irforge.reports.subject import Subject, letter


def render_page(template: str, **values: Any) -> str:
    loader = jinja2.PackageLoader("irforge.reports")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return environment.get_template(template).render(values)


def is_page_of_ours(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return b'<meta name="generator" content="irforge">' in file.read(400)
    return False


def data_url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode('ascii')}"


def report_page(
    subjects: Sequence[Subject],
    comparisons: Sequence[Comparison],
    dry: Audio,
    notes: Sequence[str] = (),
) -> str:
    """Players, figures and plots. With `comparisons`, the first subject is their reference."""
    from irforge.reports import sheets

    irs, names = [subject.ir for subject in subjects], [subject.name for subject in subjects]
    mix = shared_mix(irs)
    labels = [("0", "Dry"), *((letter(index), name) for index, name in enumerate(names))]
    clips = [data_url("audio/flac", flac_bytes(clip)) for clip in matched_clips(dry, irs, mix)]
    listed = ", ".join(names[:3]) + " and more" * (len(names) > 3)
    overview = tables.overview(names, [each.analysis for each in subjects])
    overlay = sheets.comparison_sheet(subjects, comparisons) if comparisons else None
    return render_page(
        "report.html",
        title=" against ".join(names) if len(comparisons) == 1 else listed,
        notes=notes,
        mix=mix,
        players=[(*label, clip) for label, clip in zip(labels, clips, strict=True)],
        overview=overview if len(subjects) > 1 else None,
        overlay=data_url("image/png", overlay) if overlay else None,
        comparisons=[
            (name, tables.verdict(compared), tables.differences(compared))
            for name, compared in zip(names[1:], comparisons, strict=False)
        ],
        sections=[
            {
                "letter": letter(index),
                "name": subject.name,
                "table": tables.by_octave(subject.analysis),
                "caveats": tables.caveats(subject.analysis),
                "facts": [tables.headline(subject.analysis), *tables.facts(subject.analysis)],
                "sheet": data_url("image/png", sheets.single_sheet(subject)),
            }
            for index, subject in enumerate(subjects)
        ],
    )
