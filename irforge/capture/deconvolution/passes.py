"""The untrimmed response of one pass, for each kind of test signal."""

from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution.background import BLOCK, CYCLES, spectral_density
from irforge.capture.deconvolution.division import SpectralDivision, lags, periodic_response
from irforge.capture.deconvolution.locating import (
    LEAST_SHARES,
    Arrival,
    find_onset,
    look_back,
)
from irforge.capture.deconvolution.raw import Heard, RawResponse
from irforge.capture.diagnosis.explaining import judged_band
from irforge.capture.diagnosis.harmonics import harmonic_levels
from irforge.capture.stimulus.played import Played
from irforge.capture.trimming.bounds import Stray, Timeline
from irforge.core import limits
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.quantities import hertz
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.temporal.cutting import excerpt
from irforge.dsp.temporal.extent import onset_frame

_LEAD_SECONDS = 0.25
_MOST_MOVE_SECONDS = 0.03
_A_LOST_ECHO = 1e-3
_LOUD_STRAY = 1e-4
_HEARD_HZ = (30, 18_000)


def of_test_signal(
    played: Played, recorded: Samples, noise: Samples, arrival: Arrival
) -> RawResponse:
    """`recorded` ends where the next pass starts."""
    lead = min(round(_LEAD_SECONDS * played.sample_rate), look_back(played))
    if played.kind == "mls":
        arrival = replace(arrival, onset=_start_of_mls(played, recorded, arrival.attack))
    divide = _of_mls if played.kind == "mls" else _of_shots
    response = divide(played, recorded, noise, arrival, lead)
    if arrival.onset < arrival.attack:
        return response
    # The response itself is cleaner than what it was found by.
    power = pooled_power(response.samples)
    top = int(power[: lead + look_back(played) + 1].argmax())
    moved = lead - find_onset(power, top, top)
    if abs(moved) > _MOST_MOVE_SECONDS * played.sample_rate:
        return response
    return replace(
        response,
        lead=lead - moved,
        complete=max(1, response.complete + moved),
        sounding=max(1, response.sounding + moved),
    )


def _period(played: Played, recorded: Samples, first: int) -> Samples:
    heard = [excerpt(recorded, first + at, len(played.shot)) for at in played.offsets]
    return periodic_response(played.shot, np.mean(heard, axis=0))


def _start_of_mls(played: Played, recorded: Samples, attack: int) -> int:
    """The response goes round in a circle, and starts after its longest silence."""
    period = len(played.shot)
    timeline = Timeline.in_even_noise(
        np.tile(_period(played, recorded, attack), 2), played.sample_rate
    )
    earliest = timeline.quiet_after(0, period, longest=True)
    onset, _ = timeline.start(period, period, earliest, LEAST_SHARES["mls"])
    return attack + onset - period


def _of_mls(
    played: Played, recorded: Samples, noise: Samples, arrival: Arrival, lead: int
) -> RawResponse:
    first, period = arrival.onset - lead, len(played.shot)
    samples = _period(played, recorded, first)[:, : limits.IR_SECONDS * played.sample_rate]
    frames, take = samples.shape[1] - lead, Heard(played, recorded, noise, samples, first)
    if first + lead + played.offsets[-1] + period > recorded.shape[1] + period // 100:
        raise _stopped_early()
    return RawResponse(samples, first, lead, frames, frames, (take,))


def _of_shots(
    played: Played, recorded: Samples, noise: Samples, arrival: Arrival, lead: int
) -> RawResponse:
    rate, shot, onset = played.sample_rate, played.shot, arrival.onset
    first, longest = onset - lead, limits.IR_SECONDS * rate - lead
    recorded_for = available = recorded.shape[1] - onset - played.offsets[-1]
    if available < len(shot) / 2:
        raise _stopped_early()
    markers, beyond, spacing = None, len(shot) // 2, played.spacing
    if played.sweep and played.holds_markers:
        # The markers' tails run into the sweep, so they are divided out along with it.
        markers, beyond = played.whole.copy(), len(shot) // 5  # Past that lies the second marker.
        markers[slice(*played.spans[0])] = 0
        heard, sound = excerpt(recorded, first, recorded.shape[1] - first), played.whole
        before_next = min(available, spacing or available) - rate // 100
        available = min(available, spacing + round(0.9 * lead) if spacing else available)
    else:
        if spacing:  # Another speaker may be nearer, but a pause is not to be wasted.
            available = min(available, spacing - min(lead, max(0, spacing - len(shot)) // 8))
        slices = [excerpt(recorded, first + at, lead + available) for at in played.offsets]
        heard, sound, before_next = np.mean(slices, axis=0), shot, available
        recorded = recorded[:, : onset + played.offsets[-1] + available]
    complete = int(np.clip(available - len(shot), rate // 4 * (played.kind == "sweep"), longest))
    frames = min(max(complete, available - len(shot) + beyond), longest)
    circular, gains = SpectralDivision(sound, heard).divide_sweep(
        lead - min(lead, rate // 1000), max(frames, 2 * lead), markers
    )
    samples = lags(circular, 0, lead + frames)
    timeline = Timeline(
        samples[:, lead:], noise.sum(axis=0) * gains / len(played.offsets), rate, played.sweep
    )
    sounding, clear = timeline.end(min(frames - 1, arrival.attack - onset))
    take = Heard(played, recorded, noise, samples, first)
    response = RawResponse(samples, first, lead, min(complete, clear), sounding, (take,))
    if played.sweep is None:
        return response
    end = onset + played.offsets[-1] + before_next
    last = spectral_density(excerpt(recorded, end - BLOCK, BLOCK)).sum(axis=0)
    # A band that was still sounding would have gone on for about a fifteenth of the whole decay.
    lost = _still_sounding(last, noise.sum(axis=0), gains, rate) * sounding / 15
    lost_share = lost / (energy(samples[:, lead : lead + sounding]) or 1)
    if 2 * sounding + len(shot) < before_next:  # What sounds at the take's end is something else.
        lost_share = 0.0
    if before_next < 2 * len(shot) and _is_a_late_sweep(last - 8 * noise.sum(axis=0), heard):
        lost_share = max(lost_share, _A_LOST_ECHO)
    late = timeline.stray_in_tail(sounding)
    stray = replace(late, frames=onset + late.frames) if late else arrival.stray
    return replace(
        _with_harmonics(response, circular, arrival.attack - onset, played),
        lost_share=lost_share,
        flaws=_missing_start(played, arrival.attack)
        + _missing_top(played, recorded_for)
        + _stray(stray, played, onset),
    )


def _still_sounding(last: Samples, noise: Samples, gains: Samples, rate: int) -> float:
    """The power in the response of what the take's last block has beyond its noise."""
    inside = (_HEARD_HZ[0] <= CYCLES * rate) & (_HEARD_HZ[1] >= CYCLES * rate)
    by_band = np.add.reduceat((last - 3 * noise) * gains * inside, np.arange(0, len(last), 16))
    return float(np.maximum(by_band, 0).sum() / len(last))


def _is_a_late_sweep(last: Samples, heard: Samples) -> bool:
    """Whether the take ends on a loud tone, as it does when an echo has only just begun."""
    last = np.maximum(last, 0)
    top = int(last.argmax())
    is_a_tone = last[max(0, top - 3) : top + 4].sum() > 0.9 * last.sum()
    return bool(is_a_tone and last.mean() > 0.02 * pooled_power(heard).mean())


def _stray(stray: Stray | None, played: Played, onset: int) -> tuple[str, ...]:
    """One that came before the sweep did is in no danger of being in the IR."""
    if stray is None or stray.share < _LOUD_STRAY or stray.frames < onset:
        return ()
    seconds = (played.offsets[0] + stray.frames) / played.sample_rate
    return (f"A stray sound or a dropout at about {seconds:.1f} s is in the IR. Record again.",)


def _with_harmonics(
    response: RawResponse, circular: Samples, rise: int, played: Played
) -> RawResponse:
    """`rise` is how long after its onset the loudest part comes."""
    if not (played.sweep and (neper := played.sweep.neper)):
        return response
    clear_from = next(n for n in range(2, 7) if n == 6 or neper * np.log(n - 0.25) > rise)

    def levels(samples: Samples, attack: int) -> dict[int, float]:
        found = harmonic_levels(samples, attack, neper, played.sample_rate)
        return {order: db for order, db in found.items() if order >= clear_from}

    pooled = levels(circular, response.lead + rise)
    if len(circular) <= 2:
        return replace(response, harmonics_db=pooled)
    each = tuple(
        levels(row[None], onset_frame(own[None]))
        for row, own in zip(circular, response.samples, strict=True)
    )
    return replace(response, harmonics_db=pooled, channel_harmonics_db=each)


def _missing_start(played: Played, attack: int) -> tuple[str, ...]:
    assert played.sweep
    missed = played.sweep.cycles[played.sweep.frames < -attack - played.offsets[0]]
    if len(missed) < 3 or missed.max() < judged_band(played)[0]:
        return ()
    edge = played.sample_rate * (missed.min() if played.sweep.falls else missed.max())
    edge_text = hertz(float(f"{edge:.2g}"))
    return (f"The take starts after the sweep does, at {edge_text}. Start recording first.",)


def _missing_top(played: Played, recorded_for: int) -> tuple[str, ...]:
    assert played.sweep
    missed = played.sweep.cycles[played.sweep.frames > recorded_for] * played.sample_rate
    if len(missed) < 3 or missed.min() > _HEARD_HZ[1]:
        return ()
    edge = hertz(float(f"{missed.max() if played.sweep.falls else missed.min():.2g}"))
    return (f"The take stops before the sweep does, at {edge}. Record all of it, and its tail.",)


def _stopped_early() -> IrforgeError:
    return IrforgeError("The recording stops in the middle of what was played. Record all of it.")
