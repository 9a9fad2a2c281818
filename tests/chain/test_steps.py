import numpy as np
import pedalboard
import pytest
import scipy.signal

from irforge import IrforgeError, IrforgeWarning
from irforge.chain import STEPS
from support.make import decaying, impulse, save, stepped
from support.measure import (
    RATE,
    balance_db,
    band_levels,
    correlation,
    db,
    energy,
    null_db,
    octave,
    response,
    response_db,
    same_length,
    t30,
    through,
)

# Steps that need no other file, and treat the channels alike.
NOT_ALONE = ("plugin", "layer", "convolve", "morph", "reverb", "width", "reflections")
ALONE = [kind for kind in STEPS if kind not in NOT_ALONE]
SETTINGS = {"decay": {"t60_seconds": 0.25}, "compressor": {"threshold_db": -40}}


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("kind", ALONE)
def test_a_step_keeps_the_stereo_image(kind, channels):
    gains = np.array([[1], [0.05], [0.3], [0.6]])[:channels]
    result = stepped(decaying(0.3) * gains, kind, **SETTINGS.get(kind, {}))
    levels = db(np.square(result).sum(axis=1) / energy(result[0]))
    assert levels == pytest.approx(db(gains[:, 0] ** 2), abs=0.5)
    assert min(correlation(result[0], channel) for channel in result) > 0.9


@pytest.mark.parametrize(
    ("kind", "plugin"),
    [
        ("peak_filter", pedalboard.PeakFilter(300, 9, 4)),
        ("low_shelf_filter", pedalboard.LowShelfFilter(200, -6, 0.7)),
        ("high_shelf_filter", pedalboard.HighShelfFilter(4000, 5, 0.7)),
        ("compressor", pedalboard.Compressor(-30, 4, 1, 50)),
        ("limiter", pedalboard.Limiter(-20, 50)),
        ("noise_gate", pedalboard.NoiseGate(-40, 10, 1, 20)),
        ("distortion", pedalboard.Distortion(30)),
        ("bitcrush", pedalboard.Bitcrush(6)),
        ("gain", pedalboard.Gain(-7)),
        ("delay", pedalboard.Delay(0.5, 0.25, 0.5)),
    ],
)
def test_in_mono_a_step_is_pedalboards_effect_with_all_of_its_tail(kind, plugin):
    ir = decaying(0.2)
    settings = {
        name: getattr(plugin, name) for name in STEPS[kind].settings() if hasattr(plugin, name)
    }
    wanted = plugin(np.pad(ir, ((0, 0), (0, 8 * RATE))).astype(np.float32), RATE)
    assert null_db(*same_length(stepped(ir, kind, **settings), wanted)) < -100


@pytest.mark.parametrize("rate", [44_100, 96_000])
@pytest.mark.parametrize("slope", [6, 12, 18, 48])
@pytest.mark.parametrize("kind", ["highpass", "lowpass"])
def test_pass_filters_are_butterworths(kind, slope, rate):
    got = stepped(
        impulse(), f"{kind}_filter", rate, cutoff_frequency_hz=200, slope_db_per_octave=slope
    )
    sos = scipy.signal.butter(slope // 6, 200, kind, fs=rate, output="sos")
    assert null_db(*same_length(got, scipy.signal.sosfilt(sos, impulse(frames=rate)))) < -110
    assert response_db(got[0], 200, rate) == pytest.approx(-3.01, abs=0.01)


def test_a_cutoff_past_nyquist_is_refused():
    with pytest.raises(IrforgeError, match="must be under 7984"):
        stepped(impulse(), "peak_filter", 16_000, cutoff_frequency_hz=9000)


def test_a_delay_lands_on_its_frame_and_outlasts_its_gaps():
    result = stepped(impulse(), "delay", delay_seconds=1.35, feedback=0.5, mix=1)[0]
    assert result[64_800 * np.arange(1, 11)] == pytest.approx(0.5 ** np.arange(10))


def test_a_delay_that_would_pass_the_limit_is_refused():
    with pytest.raises(IrforgeError, match="limit is 120 s"):
        stepped(impulse(), "delay", delay_seconds=2, feedback=0.99)


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_reverb_reaches_every_channel_and_keeps_its_tail(channels):
    result = stepped(impulse(frames=4, channels=channels), "reverb", room_size=0.8, dry_level=0)
    assert all(t30(channel[None]) > 1 for channel in result)
    assert abs(result[:, -100:]).max() < 1e-4 * abs(result).max()


def test_a_quiet_ir_through_reverb_comes_to_an_end():
    assert stepped(1e-3 * decaying(), "reverb", room_size=0.9, wet_level=1).shape[1] < 15 * RATE


@pytest.mark.parametrize("ratio", [0.5, 2])
@pytest.mark.parametrize("kind", ["time_stretch", "size"])
def test_length_ratio_scales_t30(kind, ratio):
    result = stepped(decaying(1, channels=2), kind, length_ratio=ratio)
    assert t30(result) == pytest.approx(ratio, rel=0.03)
    assert abs(correlation(*result)) < 0.1


@pytest.mark.parametrize(
    ("kind", "settings", "hz"),
    [
        ("pitch_shift", {"semitones": 12}, 2000),
        ("size", {"length_ratio": 2}, 500),
        ("time_stretch", {}, 1000),
    ],
)
def test_where_a_resonance_goes(kind, settings, hz):
    result = stepped(octave(decaying(), 1000), kind, **settings)
    centres = [250, 500, 1000, 2000, 4000]
    assert centres[band_levels(result, centres).argmax()] == hz


def test_the_compressor_lifts_the_tail_and_keeps_the_balance():
    ir = decaying(1, channels=2) * [[3], [0.15]]
    result = stepped(ir, "compressor", threshold_db=-36, ratio=4)
    lift = [energy(each[:, RATE // 2 :]) / energy(each) for each in (result, ir)]
    assert db(lift[0] / lift[1]) > 10
    assert balance_db(result) == pytest.approx(balance_db(ir), abs=0.5)


def test_the_time_steps_do_their_arithmetic():
    ramp = np.arange(1.0, 4801)[None] / 4800
    assert (
        stepped(ramp, "trim", start_seconds=0.01, end_seconds=0.02, fade_ms=0) == ramp[:, 480:960]
    ).all()
    assert (stepped(ramp, "reverse") == ramp[:, ::-1]).all()
    assert (stepped(ramp, "predelay", delay_ms=10) == np.pad(ramp, ((0, 0), (480, 0)))).all()
    fades = stepped(ramp, "fade", in_ms=10, out_ms=20) / ramp
    assert fades[0, [0, 240, 480, 3839, 4319, 4799]] == pytest.approx([0, 0.5, 1, 1, 0.5, 0])
    drawn = stepped(ramp, "envelope", points=[[0.02, 0], [0.06, -40]]) / ramp
    assert drawn[0, [0, 1920, 4000]] == pytest.approx([1, 0.1, 0.01])


@pytest.mark.parametrize("channels", [2, 4])
def test_width_scales_the_side_and_keeps_the_mid(channels):
    ir = decaying(channels=channels)
    result = stepped(ir, "width", amount=0.25)
    assert null_db(result[0::2] + result[1::2], ir[0::2] + ir[1::2]) < -200
    assert null_db(result[0::2] - result[1::2], 0.25 * (ir[0::2] - ir[1::2])) < -200


def test_decay_sets_t30_by_octave():
    wanted = {125: 2.2, 500: 1.8, 2000: 1.2, 8000: 0.6}
    table = {str(hz): seconds for hz, seconds in wanted.items()}
    result = stepped(decaying(2, channels=2, seconds=4), "decay", t60_seconds=table)
    assert {hz: t30(octave(result, hz)) for hz in wanted} == pytest.approx(wanted, rel=0.04)


def test_decay_says_when_the_ir_is_too_short_for_it():
    with pytest.warns(IrforgeWarning, match="runs out"):
        stepped(decaying(0.3), "decay", t60_seconds=8)


def test_tone_flattens_tilts_and_draws():
    hz = np.array([125, 500, 2000, 8000])
    drawn = stepped(impulse(), "tone", tilt_db_per_octave=-3, curve=[[250, 0], [4000, 8]])
    assert response_db(drawn[0], hz) == pytest.approx([9, 3 + 2, -3 + 6, -9 + 8], abs=0.05)
    dull = stepped(decaying(2), "lowpass_filter", cutoff_frequency_hz=1000)
    assert np.ptp(band_levels(stepped(dull, "tone", flatten=1), hz)) < 1


def test_minimum_phase_keeps_the_magnitude_and_moves_the_zeros_inside():
    result = stepped(np.array([[0, 0, 0.5, 1, 0, 0]]), "minimum_phase")
    assert result[0] == pytest.approx([1, 0.5, 0, 0, 0, 0], abs=1e-9)


def test_layer_adds_or_hands_over_at_equal_power():
    early, late = decaying(channels=2), decaying(1, seed=1)
    path = save("late.wav", late, subtype="DOUBLE")
    added = stepped(early, "layer", path=path, gain_db=-20, delay_ms=10, match_loudness=False)
    wanted = sum(same_length(early, 0.1 * np.pad(late, ((0, 0), (480, 0)))))
    assert null_db(added, wanted) < -200
    handed = stepped(
        early, "layer", path=path, crossfade_at_ms=100, crossfade_ms=20, match_loudness=False
    )
    assert handed[:, :4320] == pytest.approx(early[:, :4320])
    assert handed[:, 4800] == pytest.approx((early[:, 4800] + late[:, 4800]) / np.sqrt(2))
    assert handed[1, 5280:] == pytest.approx(late[0, 5280:])


def test_convolve_puts_two_true_stereo_irs_in_series():
    first, second, audio = decaying(0.05, 4), decaying(0.05, 4, seed=1), decaying(0.05, 2, seed=2)
    both = stepped(
        first, "convolve", path=save("b.wav", second, subtype="DOUBLE"), layout="true-stereo"
    )
    assert correlation(
        through(audio, both), through(through(audio, first), second)
    ) == pytest.approx(1)


def test_a_step_that_silences_the_ir_is_named():
    with pytest.raises(
        IrforgeError, match=r"chain step 1 \(bitcrush\): It leaves nothing but silence"
    ):
        stepped(0.01 * decaying(), "bitcrush", bit_depth=1)


@pytest.mark.parametrize(("own", "other"), [(48_000, 44_100), (44_100, 96_000), (96_000, 48_000)])
@pytest.mark.parametrize("at", [0, 1, 3])
def test_a_layer_at_another_rate_stays_in_time(own, other, at):
    path, hz = save("b.wav", impulse(at, 200), other), np.geomspace(20, 12_000, 50)
    result = stepped(impulse(frames=200), "layer", own, path=path, match_loudness=False)
    wanted = 1 + np.exp(-2j * np.pi * hz * at / other)
    assert (abs(response(result[0], hz, own) - wanted) < 0.02 + hz / 200_000).all()
    assert abs(np.fft.rfft(result[0] - np.eye(1, result.size)[0], 4096)).max() < 2


def test_a_partly_wet_convolve_at_another_rate_does_not_comb():
    result = stepped(impulse(), "convolve", path=save("b.wav", impulse(), 44_100), mix=0.5)
    assert response_db(result[0], np.geomspace(20, 12_000, 50)) == pytest.approx(3, abs=0.1)
