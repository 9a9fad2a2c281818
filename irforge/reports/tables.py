"""Figures as rows of text, which the terminal and the pages both show."""

from collections.abc import Sequence

from irforge.analysis.analysis import Analysis
from irforge.analysis.comparison import Comparison
from irforge.analysis.sentences import BandDifference
from irforge.core.layouts import ROUTINGS
from irforge.core.quantities import duration, figure, hertz, sample_count, signed
from irforge.decay.character import KINDS
from irforge.decay.figures import Figures

Rows = list[list[str]]

_FIGURES = {
    "edt_seconds": ("EDT", " s", 2),
    "t20_seconds": ("T20", " s", 2),
    "t30_seconds": ("T30", " s", 2),
    "c50_db": ("C50", " dB", 1),
    "c80_db": ("C80", " dB", 1),
    "d50": ("D50", "", 2),
    "centre_time_seconds": ("Centre time", " s", 3),
}
_ECHOES_SHOWN = 8


def headline(found: Analysis) -> str:
    seconds = duration(found.frames / found.sample_rate)
    kind = KINDS[found.character]
    if found.mid_t30_seconds:
        kind += f" with a decay of {duration(found.mid_t30_seconds)}"
    if found.doubt:
        kind += f", though {found.doubt}"
    return f"{found.layout}, {hertz(found.sample_rate)}, {seconds}; {kind}"


def facts(found: Analysis) -> list[str]:
    """The figures that do not come by octave."""
    level = [
        f"Onset {duration(found.onset_seconds)}",
        f"peak {signed(found.peak_db)} dBFS",
        f"loudness gain {signed(found.loudness_gain_db)} LU",
        f"DC {found.dc_offset:.1e}",
    ]
    if found.noise_floor_db is not None:
        level.append(f"noise {-found.noise_floor_db:.0f} dB under the peak")
    space = []
    if found.correlation is not None:
        space.append(f"stereo correlation {figure(found.correlation)}")
    if found.echo_density is not None:
        space.append(f"echo density {figure(found.echo_density)}")
    if found.mixing_time_seconds is not None:
        space.append(f"diffuse after {duration(found.mixing_time_seconds)}")
    lines = [", ".join(level), ", ".join(space).capitalize()]
    if ROUTINGS[found.layout].directions:
        levels = (f"{name} {figure(db, 1)}" for name, db in found.channel_db.items())
        lines.append(f"Channels, in dB: {', '.join(levels)}")
    if len(found.echoes) > 1:
        echoes = [
            f"{1000 * echo.seconds:.1f} ms ({figure(echo.level_db, 1)} dB"
            f"{', inverted' * (echo.sign < 0)})"
            for echo in found.echoes[:_ECHOES_SHOWN]
        ]
        more = len(found.echoes) - len(echoes)
        lines.append(f"Echoes: {', '.join(echoes)}{f' and {more} more' * (more > 0)}")
    return [line for line in lines if line]


def by_octave(found: Analysis) -> Rows:
    columns = (found.broadband, *found.bands)
    rows = [_heading(columns)]
    for key, (name, unit, digits) in _FIGURES.items():
        cells = [
            figure(getattr(band, key), digits) + "~" * (key == "t30_seconds" and band.curved)
            for band in columns
        ]
        if set(cells) != {"-"}:
            rows.append([name + unit, *cells])
    return rows


def caveats(found: Analysis) -> list[str]:
    """Why each dash is a dash, with like reasons gathered."""
    columns = (found.broadband, *found.bands)
    gathered: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
    for band in columns:
        for key, reason in band.reasons.items():
            names, places = gathered.setdefault(reason, ({}, {}))
            names[_FIGURES[key][0]] = places[hertz(band.hz) if band.hz else "broadband"] = None
    notes = []
    for reason, (names, places) in gathered.items():
        where = "" if len(places) == len(columns) else f" ({', '.join(places)})"
        notes.append(f"No {', '.join(names)}{where}: {reason}.")
    if any(band.curved for band in columns):
        notes.append("~ The decay is not straight, so one time sums it up only roughly.")
    return notes


def overview(names: Sequence[str], results: Sequence[Analysis]) -> Rows:
    head = [
        "IR",
        "Layout",
        "Kind",
        "kHz",
        "Length s",
        "Onset ms",
        "EDT s",
        "Mid T30 s",
        "C80 dB",
        "Corr",
    ]
    return [head] + [
        [
            name,
            found.layout,
            found.character,
            f"{found.sample_rate / 1000:g}",
            figure(found.frames / found.sample_rate),
            figure(1000 * found.onset_seconds, 1),
            figure(found.broadband.edt_seconds),
            figure(found.mid_t30_seconds),
            figure(found.broadband.c80_db, 1),
            figure(found.correlation),
        ]
        for name, found in zip(names, results, strict=True)
    ]


def differences(compared: Comparison) -> Rows:
    columns = (compared.broadband, *compared.bands)
    rows = [["B - A", *_heading(columns)[1:]]]
    for key, (name, unit, digits) in ({"level_db": ("Level", " dB", 1)} | _FIGURES).items():
        cells = [figure(getattr(band, key, None), digits, sign=True) for band in columns]
        if set(cells) != {"-"}:
            rows.append([name + unit, *cells])
    return rows


RANKED_HEAD = ["B", "Distance", "Mid T30", "C80 dB", "Spectrum dB", "Null dB"]


def ranked_row(name: str, compared: Comparison) -> list[str]:
    a, b = compared.a.mid_t30_seconds, compared.b.mid_t30_seconds
    return [
        name,
        figure(compared.distance, 1),
        f"{signed(100 * (b / a - 1), 0)}%" if a and b else "-",
        figure(compared.broadband.c80_db, 1, sign=True),
        figure(compared.spectrum_rms_db, 1),
        signed(compared.null_db) if compared.related else "-",
    ]


def alignment(delay_samples: float, gain_db: float, inverted: bool, sample_rate: int) -> str:
    delay = f"{sample_count(abs(delay_samples))} ({duration(abs(delay_samples) / sample_rate)})"
    parts = [
        f"{delay} {'later' if delay_samples > 0 else 'earlier'}"
        if round(delay_samples, 2)
        else "in time",
        f"{abs(gain_db):.2f} dB {'louder' if gain_db > 0 else 'quieter'}"
        if round(gain_db, 2)
        else "as loud",
        *["inverted"] * inverted,
    ]
    return f"B is {', '.join(parts)}."


def verdict(compared: Comparison) -> list[str]:
    how = (
        "Aligned by waveform"
        if compared.related
        else "Unrelated waveforms, aligned by onset and loudness"
    )
    moved = alignment(
        compared.delay_samples, compared.gain_db, compared.inverted, compared.a.sample_rate
    )
    return [
        f"{how}: {moved}",
        f"Null {signed(compared.null_db)} dB; "
        f"the spectra differ by {compared.spectrum_rms_db:.1f} dB RMS.",
        f"Distance: {compared.distance:.1f} just-noticeable differences.",
        *compared.sentences,
    ]


def _heading(columns: Sequence[Figures | BandDifference]) -> list[str]:
    return [
        "Hz",
        *(
            "All" if not b.hz else f"{b.hz // 1000}k" if b.hz >= 1000 else str(b.hz)
            for b in columns
        ),
    ]
