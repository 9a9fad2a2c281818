import json

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.core.plain import plain
from support.commands import refusal, report, run
from support.make import decaying, impulse, known_eq, noise, save
from support.measure import RATE, db


def analysed(samples, rate=RATE, **options):
    return irforge.analyze(irforge.IR(samples, rate), **options)


def noisy(t60, noise_db, rate=RATE):
    decay = decaying(t60, rate=rate)
    return decay + 0.1 * 10 ** (noise_db / 20) * noise(1, decay.shape[1], seed=9)


def test_real_rooms_agree_with_pyrato_and_the_published_figures(corpus):
    expected = json.loads((corpus / "rooms" / "expected.json").read_text(encoding="utf-8"))
    at_125 = {}
    for name, known in expected.items():
        (found,) = report("analyze", corpus / "rooms" / name, "--channel", 1)["results"]
        bands, pyrato = found["bands"][2:7], known["pyrato_lundeby"]
        assert [band["hz"] for band in bands] == known["bands_hz"][1:]
        assert [band["t30_seconds"] for band in bands] == pytest.approx(pyrato["T30"][1:], rel=0.05)
        assert [band["c80_db"] for band in bands] == pytest.approx(pyrato["C80"][1:], abs=1.5)
        at_125[name] = found["bands"][1]["t30_seconds"]
    assert at_125["r1_reactor_omni_48k.wav"] == pytest.approx(4.49, rel=0.05)
    assert at_125["basement_s1.wav"] == pytest.approx(0.63, rel=0.1)


@pytest.mark.parametrize("rate", [44_100, 96_000, 192_000])
@pytest.mark.parametrize("t60", [0.2, 2, 20])
def test_t30_allows_for_the_noise(t60, rate):
    found = analysed(noisy(t60, -50, rate), rate)
    assert found.broadband.t30_seconds == pytest.approx(t60, rel=0.03)
    assert found.broadband.range_db == pytest.approx(50, abs=2)


@pytest.mark.parametrize("t60", [0.2, 2])
def test_too_much_noise_gives_no_t30_and_says_why(t60):
    found = analysed(noisy(t60, -25))
    assert [band.t30_seconds for band in (found.broadband, *found.bands)] == [None] * 10
    assert "before the noise" in found.broadband.reasons["t30_seconds"]


def test_a_faded_noise_floor_is_still_a_noise_floor():
    samples = decaying(1, seconds=4) + 0.1 * 10**-2.5 * noise(1, 4 * RATE, seed=9)
    samples[:, -RATE:] *= np.geomspace(1, 1e-4, RATE)
    assert analysed(samples).broadband.t30_seconds == pytest.approx(1, rel=0.03)


def test_energy_ratios_follow_the_formulas_for_an_exponential_decay():
    found = analysed(decaying(1.5, channels=4)).broadband
    rate = 6 * np.log(10) / 1.5
    assert found.c50_db == pytest.approx(db(np.exp(0.05 * rate) - 1), abs=0.15)
    assert found.c80_db == pytest.approx(db(np.exp(0.08 * rate) - 1), abs=0.15)
    assert found.d50 == pytest.approx(1 - np.exp(-0.05 * rate), abs=0.01)
    assert found.centre_time_seconds == pytest.approx(1 / rate, rel=0.02)
    assert (found.edt_seconds, found.t20_seconds) == pytest.approx((1.5, 1.5), rel=0.02)


def test_the_filters_add_no_delay_to_the_clarity():
    samples = impulse(frames=RATE) + 0.5 * impulse(RATE // 5, RATE)
    assert [band.c80_db for band in analysed(samples).bands] == pytest.approx([6.02] * 9, abs=0.1)


def test_a_known_eq_is_read_within_a_tenth_of_a_decibel():
    sos = known_eq()
    found = analysed(scipy.signal.sosfilt(sos, impulse(frames=8192)))
    curve = found.frequency_response
    truth = db(abs(scipy.signal.sosfreqz(sos, curve.hz, fs=RATE)[1]) ** 2)
    assert curve.db == pytest.approx(truth, abs=0.1)
    assert found.character == "eq"
    assert found.broadband.t30_seconds is found.broadband.c80_db is None


def test_a_delay_with_negative_feedback_is_listed_as_alternating_echoes():
    samples = np.zeros((1, 3 * RATE))
    samples[0, ::14_400] = (-0.5) ** np.arange(10)
    found = analysed(samples)
    assert [echo.seconds for echo in found.echoes] == pytest.approx(0.3 * np.arange(10))
    assert [echo.level_db for echo in found.echoes] == pytest.approx(
        -6.02 * np.arange(10), abs=0.01
    )
    assert [echo.sign for echo in found.echoes] == [1, -1] * 5
    assert "echoes" in found.broadband.reasons["t30_seconds"]
    assert found.echo_density < 0.1


@pytest.mark.parametrize(
    ("samples", "character"),
    [
        (decaying(1)[:, ::-1], "rising"),
        (np.pad(noise(1, 15_000), ((0, 0), (0, RATE))), "gated"),
        (np.pad(decaying(3, seconds=0.5), ((0, 0), (0, RATE))), "gated"),
    ],
)
def test_what_does_not_decay_has_no_decay_time(samples, character):
    found = analysed(samples)
    assert (found.character, found.broadband.t30_seconds) == (character, None)


def test_noise_is_dense_and_has_no_echoes():
    found = analysed(decaying(2, channels=2))
    assert (found.echo_density, found.correlation) == pytest.approx((1, 0), abs=0.03)
    assert found.echoes == ()


def test_leading_silence_gain_and_trailing_zeros_change_no_figure():
    samples = noisy(0.6, -60)
    plain_one = analysed(samples)
    moved = analysed(1e-4 * np.pad(samples, ((0, 0), (RATE, RATE))))
    assert moved.onset_seconds - plain_one.onset_seconds == pytest.approx(1)
    for first, second in zip(plain(plain_one.bands), plain(moved.bands), strict=True):
        assert first.pop("reasons") == second.pop("reasons")
        assert first == pytest.approx(second, rel=1e-3)


def test_an_ir_faded_to_exact_zeros_is_finite():
    samples = decaying(0.5, seconds=1) * np.clip(np.linspace(2, -1, RATE), 0, 1)
    assert analysed(samples).broadband.t30_seconds == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize("frames", [1, 2, 5, 100])
@pytest.mark.thorough
def test_the_shortest_irs_get_figures_and_a_sheet(frames):
    assert report("analyze", save("a.wav", noise(2, frames)), "--plot", "a.png")["results"]
    assert report("compare", "a.wav", "a.wav")["results"][0]["null_db"] == -200


def test_channels_are_pooled_unless_one_is_picked():
    path = save("a.wav", np.concatenate([decaying(0.5, seconds=3), decaying(2)]))
    times = [
        report("analyze", path, "--channel", n)["results"][0]["broadband"]["t30_seconds"]
        for n in (1, 2)
    ]
    assert times == pytest.approx([0.5, 2], rel=0.03)
    assert "no channel 3" in refusal("analyze", path, "--channel", 3)


def test_a_folder_gives_a_table_with_names_as_they_are():
    save("[bold]a[red].wav", decaying())
    save("b.WAV", decaying(1))
    head, first, second = run("analyze", ".").out.splitlines()
    assert "T30" in head
    assert first.startswith("[bold]a[red].wav")
    assert float(second.split()[-3]) == pytest.approx(1, abs=0.015)


def test_ambisonics_with_a_silent_w_is_refused():
    samples = decaying(0.5) * np.array([[0], [1], [1], [1]])
    path = save("a.wav", samples)
    assert "W channel is silent" in refusal("analyze", path, "--layout", "ambisonic-1")


def test_silence_ahead_of_an_offset_ir_moves_only_its_onset():
    offset = decaying(0.8, seconds=2) + 0.002
    plain_ir, late = analysed(offset), analysed(np.pad(offset, ((0, 0), (RATE // 2, 0))))
    assert late.onset_seconds - plain_ir.onset_seconds == pytest.approx(0.5, abs=1e-9)
    assert late.mid_t30_seconds == pytest.approx(plain_ir.mid_t30_seconds, rel=1e-3)
    assert late.mid_t30_seconds == pytest.approx(0.8, rel=0.05)
