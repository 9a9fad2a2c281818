"""Takes with one known flaw each: a weak speaker, a low level, noise or distortion."""

import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import report
from support.make import decaying, impulse, load, noise, save
from support.measure import RATE, band_null_db, db, response_db, through


def sweep(*flags, seconds=1):
    report("sweep", "--seconds", seconds, "--tail", 0.5, *flags, "-o", "sweep.wav")
    return load("sweep.wav")


def deconvolved(*takes, **options):
    (ir,) = irforge.deconvolve(
        "sweep.wav", *(irforge.Audio(each, RATE) for each in takes), **options
    )
    return ir


@pytest.mark.parametrize("gain", [1, 0.1])
def test_compensation_boosts_what_a_speaker_lacks_by_24_db_at_most(gain):
    sos = scipy.signal.butter(4, 6000, fs=RATE, output="sos")
    speaker = irforge.IR(gain * scipy.signal.sosfilt(sos, impulse(frames=2048)), RATE)
    # The take is flat, so the IR is the compensating filter itself.
    take = np.pad(gain * sweep(), ((0, 0), (RATE // 10, 0)))
    ir = deconvolved(take, compensate=speaker, trim=False)
    hz = np.arange(100.0, 18_000, 25)
    lacking = -db(abs(scipy.signal.sosfreqz(sos, hz, fs=RATE)[1]) ** 2)
    boost = response_db(ir.samples[0], hz)
    assert boost[lacking < 23] == pytest.approx(lacking[lacking < 23], abs=0.2)
    assert boost.max() == pytest.approx(24, abs=0.5)


@pytest.mark.parametrize(("peak_db", "is_low"), [(-6, False), (-45, False), (-55, True)])
def test_headroom_is_full_scale_over_the_peak_and_a_faint_take_is_called_so(peak_db, is_low):
    take = save("take.wav", sweep("--level", 0) * 10 ** (peak_db / 20))
    found = report("deconvolve", "sweep.wav", take, "-o", "ir.wav")
    assert found["results"][0]["headroom_db"] == pytest.approx(-peak_db, abs=0.01)
    advice = f"peaks at only {peak_db} dBFS. Raise the input gain"
    assert (advice in " ".join(found["warnings"])) == is_low


def test_averaging_four_takes_lowers_their_noise_by_six_decibels():
    room = np.pad(decaying(0.2), ((0, 0), (300, 0)))
    wet = through(sweep(), room) / 10
    takes = [wet + 1e-4 * noise(*wet.shape, seed=seed) for seed in range(1, 5)]
    one, four = (
        band_null_db(deconvolved(*some, average=True, trim=False).samples, room / 10)
        for some in (takes[:1], takes)
    )
    assert one - four == pytest.approx(db(4), abs=0.5)


def test_a_low_pass_after_distortion_lowers_the_harmonic_more_than_the_fundamental():
    played = sweep("--level", -12, seconds=4)
    b, a = scipy.signal.butter(2, 200, fs=RATE)
    found = deconvolved(scipy.signal.lfilter(b, a, played + 0.2 * played**2)).measurement
    hz = np.geomspace(100, 2000, 200)
    first, second = (
        np.mean(abs(scipy.signal.freqz(b, a, order * hz, fs=RATE)[1]) ** 2) for order in (1, 2)
    )
    # The square of A sin(x) holds a second harmonic of A² / 2.
    unfiltered = 0.2 * 10 ** (-12 / 20) / 2
    assert found.harmonics_db[2] == pytest.approx(db(unfiltered**2 * second / first), abs=1)


@pytest.mark.parametrize(("kind", "middle_hz"), [("exponential", 2000), ("linear", 4250)])
def test_a_sweep_spends_its_energy_between_the_frequencies_asked_for(kind, middle_hz):
    played = sweep("--kind", kind, "--from-hz", 500, "--to-hz", 8000, seconds=2)[0]
    so_far = np.cumsum(abs(np.fft.rfft(played)) ** 2)
    hz = np.fft.rfftfreq(len(played), 1 / RATE)
    quantiles = np.interp([0.001, 0.5, 0.999], so_far / so_far[-1], hz)
    assert quantiles == pytest.approx([500, middle_hz, 8000], rel=0.07)
