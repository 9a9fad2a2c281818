"""Each kind of plot, drawn on the axes that it is given."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from irforge.analysis.analysis import Analysis
from irforge.analysis.spectrogram import LOWEST_HZ, spectrogram
from irforge.core.audio import IR, Samples, Trajectory
from irforge.core.quantities import duration
from irforge.decay.figures import RANGES_DB
from irforge.dsp.levels import envelope_db, peak, power_to_db
from irforge.dsp.spatial.ambisonics import beams
from irforge.dsp.temporal.extent import audible_frames

INK, DIM, PAPER, PANEL, GRID = "#e6e4df", "#9097a3", "#14161a", "#1b1e24", "#2c313a"
COLOURS = ("#f2a65a", "#62b6cb", "#b79ced", "#8fd694", "#ef7a85", "#e9d758")

_COLUMNS = 900
_SPECTROGRAM_RANGE_DB = 80
_TICKS_HZ = (20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000)


def shown_seconds(ir: IR) -> float:
    """How much of the IR is worth the room."""
    return min(ir.frames, 1.1 * audible_frames(ir.samples, -70) + 32) / ir.sample_rate


def _cut(ir: IR, seconds: float) -> Samples:
    return ir.samples[:, : max(1, round(seconds * ir.sample_rate))]


def _label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(title)
    axes.set(xlabel=x, ylabel=y)


def _short(hz: float) -> str:
    return f"{hz / 1000:g}k" if hz >= 1000 else f"{hz:g}"


def _log_hertz(axes: Axes, ticks: Sequence[int], limits: tuple[float, float]) -> None:
    axes.set_xscale("log")
    axes.set_xticks(ticks, [_short(hz) for hz in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(limits)


def note(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=DIM)


def waveform(axes: Axes, ir: IR, found: Analysis) -> None:
    """A lane for each channel, with stems where the IR is made of echoes."""
    samples = _cut(ir, shown_seconds(ir))
    scaled = 0.47 * samples / (peak(samples) or 1)
    edges = np.unique(np.linspace(0, samples.shape[1] - 1, _COLUMNS).astype(int))
    echoes = np.array([round(echo.seconds * ir.sample_rate) for echo in found.echoes], dtype=int)
    echoes = echoes[echoes < samples.shape[1]]
    for lane, channel in enumerate(scaled):
        if len(channel) <= 4 * _COLUMNS:
            times = np.arange(len(channel)) / ir.sample_rate
            axes.plot(
                times, channel - lane, color=COLOURS[0], lw=0.8, marker="." * (len(channel) < 64)
            )
        else:
            low, high = (each.reduceat(channel, edges) - lane for each in (np.minimum, np.maximum))
            axes.fill_between(edges / ir.sample_rate, low, high, color=COLOURS[0], lw=0.6)
        if found.character == "echoes":
            axes.plot(echoes / ir.sample_rate, channel[echoes] - lane, "o", ms=2.5, color=INK)
    axes.set_yticks(-np.arange(ir.channels), ir.routing.channel_names)
    span = samples.shape[1] / ir.sample_rate
    axes.set(xlim=(-0.01 * span, span), ylim=(0.5 - ir.channels, 0.5))
    _label(axes, "Waveform", "Time (s)", f"Amplitude (peak {found.peak_db:.1f} dBFS)")


def envelope(axes: Axes, ir: IR, seconds: float, colour: str, *, alpha: float = 0.9) -> None:
    samples = _cut(ir, seconds)
    levels = envelope_db(samples, 400)
    times = (np.arange(len(levels)) + 0.5) * samples.shape[1] / len(levels) / ir.sample_rate
    axes.plot(times, levels, color=colour, lw=0.9, alpha=alpha)
    axes.set(xlim=(0, seconds), ylim=(-80, 3))
    _label(axes, "Envelope", "Time (s)", "Level (dB)")


def decay_curve(axes: Axes, found: Analysis, seconds: float, colour: str) -> None:
    curve = found.broadband._curve
    axes.plot(curve.seconds + found.onset_seconds, curve.db, color=colour)
    axes.set(xlim=(0, seconds), ylim=(-80, 3))
    _label(axes, "Decay (energy still to come)", "Time (s)", "Level (dB)")


def decay_fit(axes: Axes, found: Analysis) -> None:
    for key in ("t30_seconds", "t20_seconds"):
        seconds, line = getattr(found.broadband, key), found.broadband._curve.line(*RANGES_DB[key])
        if seconds and line:
            levels = np.array([0, -80])
            times = (levels - line[1]) / line[0] + found.onset_seconds
            axes.plot(
                times,
                levels,
                "--",
                color=INK,
                lw=1,
                label=f"Broadband {key[:3].upper()} {duration(seconds)}",
            )
            axes.axhspan(*RANGES_DB[key], color=INK, alpha=0.04, lw=0)
            axes.legend(loc="upper right")
            return


def levels_drawn(axes: Axes) -> Samples:
    return np.concatenate([np.asarray(line.get_ydata()) for line in axes.lines])


def response(
    axes: Axes, hz: Samples, db: Samples, colour: str, title: str = "Frequency response"
) -> None:
    axes.plot(hz, db, color=colour)
    _log_hertz(axes, _TICKS_HZ, (20, 20_000))
    drawn = levels_drawn(axes)
    top, bottom = drawn.max(initial=-300), drawn.min(initial=300)
    bottom = max(min(bottom, top), top - 54)
    spare = max(2, (12 - (top - bottom)) / 2)
    axes.set_ylim(bottom - spare, top + spare)
    _label(axes, title, "Frequency (Hz)", "Gain (dB)")


def difference(axes: Axes, hz: Samples, db: Samples, colour: str) -> None:
    """Scaled about zero: where one IR has next to nothing, the peak would hide all the rest."""
    response(axes, hz, db, colour, "Difference from A")
    drawn = levels_drawn(axes)
    axes.set_ylim(np.clip(drawn.min() - 2, -40, -6), np.clip(drawn.max() + 2, 6, 40))


def compared_colour(index: int) -> str:
    """The first is the reference, which is blue here as it is in the studio."""
    order = (COLOURS[1], COLOURS[0], *COLOURS[2:])
    return order[index % len(order)]


def decay_by_octave(axes: Axes, results: Sequence[Analysis], *, with_edt: bool = False) -> None:
    keys = (("t30_seconds", "T30", "o-"), ("edt_seconds", "EDT", "s:"))[: 1 + with_edt]
    longest = 0.0
    for index, found in enumerate(results):
        for key, name, style in keys:
            times = [getattr(band, key) or np.nan for band in found.bands]
            longest = max([longest, *(time for time in times if np.isfinite(time))])
            own = compared_colour(index) if len(results) > 1 else COLOURS[0]
            colour = own if key == "t30_seconds" else DIM
            axes.plot(
                [band.hz or 0 for band in found.bands], times, style, color=colour, ms=4, label=name
            )
    _log_hertz(axes, [63, 125, 250, 500, 1000, 2000, 4000, 8000, 16_000], (48, 21_000))
    axes.set_ylim(0, 1.2 * longest or 1)
    _label(
        axes, "Decay time by octave" if with_edt else "T30 by octave", "Frequency (Hz)", "Time (s)"
    )
    if not longest:
        note(axes, "No decay time to show")
    elif with_edt:
        axes.legend(loc="lower left", ncols=2)


def spectrogram_image(axes: Axes, ir: IR, seconds: float, title: str = "Spectrogram") -> None:
    image = spectrogram(_cut(ir, seconds), ir.sample_rate, rows=220, columns=500)
    extent = (0, image.seconds, np.log10(LOWEST_HZ), np.log10(image.highest_hz))
    drawn = axes.imshow(
        image.db,
        "magma",
        aspect="auto",
        origin="lower",
        extent=extent,
        vmin=-_SPECTROGRAM_RANGE_DB,
        vmax=0,
    )
    ticks = [hz for hz in _TICKS_HZ if LOWEST_HZ <= hz <= image.highest_hz]
    axes.set_yticks(np.log10(ticks), [_short(hz) for hz in ticks])
    axes.set(xlim=(0, seconds), facecolor="black")
    axes.grid(False)
    axes.figure.colorbar(drawn, ax=axes, label="Level (dB)", pad=0.01, aspect=25)
    _label(axes, title, "Time (s)", "Frequency (Hz)")


def phase_portrait(axes: Axes, trajectory: Trajectory) -> None:
    axes.plot(trajectory.points[0], trajectory.points[-1], color=COLOURS[1], lw=0.25, alpha=0.8)
    _label(axes, "Phase portrait", trajectory.names[0], trajectory.names[-1])


def speaker_levels(axes: Axes, ir: IR, found: Analysis) -> None:
    """From above, with a disc for each speaker whose area is its energy. Heights are inside."""
    for (name, db), place in zip(found.channel_db.items(), ir.routing.directions, strict=True):
        if place is not None:
            turn, radius = np.radians(place[0]), 0.45 if place[1] else 1.0
            x, y = -radius * np.sin(turn), radius * np.cos(turn)
            area = 0 if db is None else 420 * 10 ** (db / 10)
            axes.scatter(x, y, area, COLOURS[bool(place[1])], lw=0, alpha=0.75)
            label = f"{name} {'silent' if db is None else f'{db:.0f}'}"
            axes.text(x, y - 0.2, label, ha="center", va="top", color=INK, size=7)
    axes.set(xlim=(-1.6, 1.6), ylim=(-1.35, 1.35), xticks=[], yticks=[])
    axes.set_title("Energy by speaker (dB), front at the top")


def direction_map(axes: Axes, ir: IR) -> None:
    """What a narrow microphone would pick up, aimed each way."""
    azimuths, elevations = np.meshgrid(np.linspace(180, -180, 73), np.linspace(-90, 90, 37))
    aimed = beams(azimuths.ravel(), elevations.ravel(), ir.routing.order)
    energies = np.einsum("bc,cd,bd->b", aimed, ir.samples @ ir.samples.T, aimed)
    levels = power_to_db(energies / energies.max()).reshape(azimuths.shape)
    extent = (180, -180, -90, 90)
    drawn = axes.imshow(
        levels, "magma", aspect="auto", origin="lower", extent=extent, vmin=-15, vmax=0
    )
    axes.set_xticks([180, 90, 0, -90, -180], ["back", "left", "front", "right", "back"])
    axes.set_yticks([-90, 0, 90], ["down", "level", "up"])
    axes.grid(False)
    axes.figure.colorbar(drawn, ax=axes, label="Level (dB)", pad=0.02)
    axes.set_title("Energy by direction")
