"""`--plot` and `--html`, checked before the work and written after it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from irforge.analysis.analysis import analyze
from irforge.analysis.comparison import Comparison, compare
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.files.paths import user_path
from irforge.files.safety import check_writable, note_input, write_bytes, write_text
from irforge.reports.subject import Subject

_MOST_PICTURED = 40


@dataclass(frozen=True)
class Outputs:
    plot: Path | None = None
    html: Path | None = None
    audio: str | None = None  # What the page plays.

    def __post_init__(self) -> None:
        for path, suffixes in ((self.plot, (".png",)), (self.html, (".html", ".htm"))):
            if path is not None:
                check_writable(path)
                if path.suffix.lower() not in suffixes:
                    raise IrforgeError(f"Cannot write {path}: end its name in {suffixes[0]}.")
        if self.audio:
            note_input(user_path(self.audio))
        if self.audio and not self.html:
            raise IrforgeError("--on is the audio for the page's players. Add --html FILE.")

    def check_count(self, count: int) -> None:
        if count > _MOST_PICTURED:
            raise IrforgeError(
                f"That is {count} IRs, and a sheet or page holds {_MOST_PICTURED}. Name fewer."
            )

    def show(self, named: Sequence[tuple[str, IR]], notes: Sequence[str] = ()) -> list[str]:
        """One IR on its own, or several against the first."""
        (_, first), *others = shown = named[:_MOST_PICTURED]
        compared = [compare(first, ir) for _, ir in others]
        analyses = [compared[0].a if compared else analyze(first), *(each.b for each in compared)]
        subjects = [Subject(*pair, found) for pair, found in zip(shown, analyses, strict=True)]
        return self.write(subjects, compared, notes)

    def write(
        self,
        subjects: Sequence[Subject],
        comparisons: Sequence[Comparison] = (),
        notes: Sequence[str] = (),
    ) -> list[str]:
        """Returns a line for each file."""
        if self.html:
            from irforge.reports.clips import phrase
            from irforge.reports.pages import report_page

            write_text(self.html, report_page(subjects, comparisons, phrase(self.audio), notes))
        if self.plot:
            from irforge.reports.sheets import analysis_sheet, comparison_sheet

            png = (
                comparison_sheet(subjects, comparisons) if comparisons else analysis_sheet(subjects)
            )
            write_bytes(self.plot, png)
        return [f"Wrote {path}" for path in (self.plot, self.html) if path]
