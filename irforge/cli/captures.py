"""What the capture commands share: their flags, and what they write and say."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irforge.cli import options, text
from irforge.core import notices
from irforge.core.plain import plain
from irforge.core.quantities import percent, sample_count, signed

if TYPE_CHECKING:
    from irforge.core.audio import IR, Bits
    from irforge.core.measurement import Likeness, Measurement
    from irforge.reports.outputs import Outputs

Out = Annotated[Path, options.output_option("The IR to write. Several become OUT-1, OUT-2...")]
Seconds = Annotated[
    float | None,
    options.number_option(
        "--seconds", unit="s", metavar="S", help="The test signal's length. [default: 10]"
    ),
]
Tail = Annotated[
    float,
    options.number_option(
        "--tail", unit="s", metavar="S", help="Silence after it: at least the reverb's length."
    ),
]
PreMs = Annotated[
    float | None,
    options.number_option(
        "--pre-ms",
        unit="ms",
        metavar="MS",
        help="Kept before the onset. [default: 5, or the least for an EQ]",
    ),
]
Length = Annotated[
    float | None,
    options.number_option("--length", unit="s", metavar="SECONDS", help="The IR's exact length."),
]
NoTrim = Annotated[
    bool, typer.Option("--no-trim", help="Keep the latency before it, and the noise after it.")
]
Compensate = Annotated[
    str | None,
    typer.Option(
        "--compensate", metavar="IR", help="A speaker's or microphone's response to take out."
    ),
]
Loopback = Annotated[
    int | None,
    typer.Option(
        "--loopback", metavar="N", help="The input that is cabled straight from the output."
    ),
]
As = Annotated[
    str | None,
    typer.Option(
        "--as", metavar="LAYOUT", help="The microphones are one IR: 5.1, ambisonic-1-fuma..."
    ),
]

_ORDINALS = {2: "2nd", 3: "3rd"}


def numbered(output: Path, count: int) -> list[Path]:
    if count == 1:
        return [output]
    return [output.with_stem(f"{output.stem}-{number}") for number in range(1, count + 1)]


class Results:
    """The IRs that a command has written so far, as data and as lines."""

    def __init__(self, bits: "Bits | None", command: str = "capture") -> None:
        self._bits, self._command = bits, command
        self._shown: list[tuple[str, IR]] = []
        self.data: list[dict[str, Any]] = []
        self.lines: list[str] = []

    def add(self, irs: Sequence["IR"], path: Path, *, chart: bool = True, **more: object) -> None:
        """Write the first IR. A second, by another method, is compared with it."""
        from irforge.files.writing import write_audio
        from irforge.rendering.summary import outline

        ir, *others = irs
        assert ir.measurement
        written = write_audio(ir, path, bits=self._bits, command=self._command)
        if written.bits == 16:
            notices.warn("A 16-bit IR is peak-normalised, so it does not keep its true gain.")
        result = plain(written) | {"layout": ir.layout} | plain(ir.measurement) | more
        self.lines.append(text.wrote(written, f"by {ir.measurement.method}", layout=ir.layout))
        if chart and ir.frames >= text.CHART_COLUMNS:
            self.lines += text.decay_chart(outline(ir, text.CHART_COLUMNS), ir.seconds)
        self.lines += measurement_lines(ir.measurement, ir.sample_rate)
        self._shown.append((path.name, ir))
        for other in others:
            result["alternative"] = self._beside(ir, other)
        self.data.append(result)

    def _beside(self, ir: "IR", other: "IR") -> dict[str, Any]:
        from irforge.analysis.comparison import compare

        assert other.measurement
        compared, method = compare(ir, other), other.measurement.method
        self.lines.append(
            f"By {method} (B), not kept: {measurement_lines(other.measurement, ir.sample_rate)[0]}"
        )
        null = (
            "" if other.measurement.likeness else f"The two null to {signed(compared.null_db)} dB. "
        )
        self.lines.append(null + " ".join(compared.sentences))
        self._shown.append((f"by {method}", other))
        return dict(plain(other.measurement), comparison=plain(compared))

    def picture(self, outputs: "Outputs | None") -> None:
        if outputs and self._shown:
            first = self._shown[0][1]
            notes = (
                measurement_lines(first.measurement, first.sample_rate) if first.measurement else []
            )
            self.lines += outputs.show(self._shown, notes if len(self.data) == 1 else [])


def _likeness(found: "Likeness") -> str:
    decay = "" if found.decay_percent is None else f"{found.decay_percent:.0f}% in decay, "
    return f"{decay}{found.tone_db:.1f} dB in tone and {abs(found.loudness_db):.1f} dB in loudness"


def measurement_lines(found: "Measurement", sample_rate: int) -> list[str]:
    from irforge.capture.diagnosis.likeness import is_good

    null = (
        ""
        if found.null_db is None
        else f"; on other audio the IR nulls to {signed(found.null_db)} dB"
    )
    facts = [
        f"Latency {sample_count(found.latency_samples)} "
        f"({1000 * found.latency_samples / sample_rate:.1f} ms)"
    ]
    if (
        found.onset_samples is not None
        and found.latency_samples - found.onset_samples > sample_rate / 200
    ):
        onset, top = (
            1000 * each / sample_rate for each in (found.onset_samples, found.latency_samples)
        )
        facts[0] = f"Peak at {top:.1f} ms, onset at {onset:.1f} ms"
    if found.reported_latency_samples:
        facts[0] += f" beyond the {found.reported_latency_samples} that it reports"
    if found.peak_to_noise_db is not None and found.peak_to_noise_db < 150:
        facts.append(f"peak to noise {found.peak_to_noise_db:.0f} dB")
    if found.headroom_db is not None:
        facts.append(f"headroom {found.headroom_db:.1f} dB")
    if found.drift_ppm is not None:
        facts.append(f"clock drift {signed(found.drift_ppm, 2)} ppm")
    if found.agreement_db is not None:
        facts.append(f"repeats agree to {found.agreement_db:.0f} dB")
    if found.likeness and found.own_likeness:
        quality = "good" if is_good(found.likeness, found.own_likeness) else "poor"
        null = f"; the IR is a {quality} likeness"
    if found.held_out_db is not None and not null:
        part = "playing that it was not fitted to" if found.method == "material" else "the markers"
        null = f"; on {part} the IR nulls to {signed(found.held_out_db)} dB"
    # A click's take is its own IR, so that explains all of it.
    if found.explained_share is not None and found.method != "impulse" and not null:
        null = f"; the IR explains {percent(found.explained_share)} of the take"
    lines = [f"Verdict: {found.verdict}{null}. {found.advice}".strip(), ", ".join(facts)]
    if found.likeness and found.own_likeness:
        lines.append(f"On other audio the IR is off by {_likeness(found.likeness)}")
        lines.append(f"The effect differs from itself by {_likeness(found.own_likeness)}")
    if found.harmonics_db:
        levels = (
            f"{_ORDINALS.get(n, f'{n}th')} {db:.0f} dB" for n, db in found.harmonics_db.items()
        )
        lines.append(f"Harmonics, kept out of the IR: {', '.join(levels)}")
    return lines
