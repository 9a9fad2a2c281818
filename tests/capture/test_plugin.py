from pathlib import Path

import numpy as np
import pedalboard
import pytest
import scipy.signal

import irforge
from support.commands import report, run
from support.make import impulse, load, noise, recipe
from support.measure import RATE, db, null_db, same_length, through


class Filter:
    """A stereo plugin whose reset, like some real ones, does nothing."""

    def __init__(self, b, a=(1,), shape=lambda audio: audio):
        self.b, self.a, self.shape = np.array(b, float), a, shape
        self.state = np.zeros((2, max(len(b), len(a)) - 1))

    def reset(self):
        pass

    def process(self, audio, rate, buffer_size, reset):
        output, self.state = scipy.signal.lfilter(self.b, self.a, self.shape(audio), zi=self.state)
        return output.astype(np.float32)


class Late:
    gain = applied = 1.0

    def process(self, audio, rate, buffer_size, reset):
        output, self.applied = audio * self.applied, self.gain
        return output


@pytest.mark.parametrize("method", ["impulse", "sweep", "mls", "both"])
@pytest.mark.thorough
def test_pedalboards_reverb_is_true_stereo_and_nulls(method):
    with pytest.warns(irforge.IrforgeWarning, match="75% of the capture is dry.* dry_level"):
        ir = irforge.capture_plugin(pedalboard.Reverb(), method=method)
    audio = np.pad(noise(2, RATE) / 20, ((0, 0), (RATE, 0))).astype(np.float32)
    truth = pedalboard.Reverb()(audio, RATE)
    assert (ir.layout, ir.measurement.verdict) == ("true-stereo", "linear")
    assert null_db(through(audio.astype(float), ir.samples)[:, : 2 * RATE], truth) < -90


def test_a_chorus_is_time_varying():
    assert irforge.capture_plugin(pedalboard.Chorus()).measurement.verdict == "time-varying"


def test_a_gate_ahead_of_a_filter_is_not_linear():
    board = pedalboard.Pedalboard([pedalboard.NoiseGate(-60), pedalboard.LowpassFilter(2000)])
    assert irforge.capture_plugin(board, method="sweep").measurement.verdict == "nonlinear"


@pytest.mark.parametrize("level_db", [-6, -18])
def test_known_distortion_is_reported_by_order_and_kept_out(level_db):
    plugin = Filter([1, 0], shape=lambda x: x + 0.05 * x**2 - 0.2 * x**3)
    ir = irforge.capture_plugin(plugin, method="sweep", level_db=level_db)
    peak = 10 ** (level_db / 20)
    fundamental = 1 - 0.2 * 3 / 4 * peak**2
    wanted = {
        2: db((0.05 * peak / 2 / fundamental) ** 2),
        3: db((0.2 * peak**2 / 4 / fundamental) ** 2),
    }
    found = ir.measurement.harmonics_db
    assert {order: found[order] for order in wanted} == pytest.approx(wanted, abs=0.3)
    assert all(found.get(order, -200) < wanted[3] - 30 for order in (4, 5))
    assert ir.samples[0, 0] == pytest.approx(fundamental, abs=0.01)


def test_a_setting_that_is_applied_late_is_captured():
    assert irforge.capture_plugin(Late(), parameters={"gain": 0.25}).samples == pytest.approx(0.25)


def test_silence_is_an_error_and_bypass_a_warning():
    with pytest.raises(irforge.IrforgeError, match="only silence"):
        irforge.capture_plugin(Filter([0, 0]))
    with pytest.warns(irforge.IrforgeWarning, match="unchanged"):
        irforge.capture_plugin(Filter([1, 0]))


def test_latency_that_is_not_reported_is_measured():
    ir = irforge.capture_plugin(Filter(impulse(77)[0]))
    assert (ir.measurement.latency_samples, ir.measurement.reported_latency_samples) == (77, 0)


def test_a_tail_that_survives_a_reset_leaves_no_trace():
    plugin = Filter([1e-3, 0], [1, -0.99998])
    plugin.process(np.ones((2, RATE)), RATE, 512, False)
    ir = irforge.capture_plugin(plugin)
    assert ir.layout == "mono"
    assert null_db(ir.samples[0], 1e-3 * 0.99998 ** np.arange(ir.frames)) < -100


@pytest.mark.thorough
def test_long_gaps_are_not_the_end_and_an_endless_tail_stops_at_the_limit():
    ir = irforge.capture_plugin(pedalboard.Delay(6, 0.1, 1), sample_rate=8000)
    assert ir.samples[0, 48_000 * np.arange(1, 6)] == pytest.approx(0.1 ** np.arange(5))
    with pytest.warns(irforge.IrforgeWarning, match="not over after 120 s"):
        endless = irforge.capture_plugin(pedalboard.Delay(0.7, 1, 1), sample_rate=8000)
    assert endless.seconds == pytest.approx(120, abs=0.7)


def test_hiss_is_not_mistaken_for_a_tail_or_for_modulation():
    random = np.random.default_rng(0)
    ir = irforge.capture_plugin(
        Filter([0.5, 0.2], shape=lambda x: x + random.normal(0, 1e-3, x.shape))
    )
    assert ir.seconds < 1
    assert ir.measurement.verdict == "noisy"


@pytest.mark.thorough
def test_a_chain_file_stands_in_for_a_plugin():
    chain = recipe("eq.toml", chain=[{"type": "highpass_filter"}, {"type": "gain", "gain_db": -6}])
    setting = "highpass_filter.cutoff_frequency_hz=300"
    arguments = chain, "--param", setting, "--method", "both", "-o", "eq.wav"
    outcome = run("capture", "plugin", *arguments, "--plot", "eq.png", "--html", "eq.html")
    assert "Verdict: linear" in outcome.out
    assert "B is the same as A" in outcome.out
    assert "Verdict: linear" in Path("eq.html").read_text(encoding="utf-8")
    sos = scipy.signal.butter(2, 300, "highpass", fs=RATE, output="sos")
    wanted = 10**-0.3 * scipy.signal.sosfilt(sos, impulse(frames=RATE))
    assert null_db(*same_length(load("eq.wav"), wanted)) < -110
    gains = report(
        "capture", "plugin", chain, "--vary", "gain.gain_db=-12:0", "--grid", 3, "-o", "set"
    )
    assert [each["parameters"]["gain.gain_db"] for each in gains["results"]] == [-12, -6, 0]


def test_a_captures_onset_is_the_one_that_analyze_finds():
    late = pedalboard.Delay(delay_seconds=0.005, mix=0.97)  # A faint sound, and then the loud one.
    ir = irforge.capture_plugin(late)
    onset = ir.measurement.onset_samples - ir.measurement.start_samples
    assert (
        onset
        == round(irforge.analyze(ir).onset_seconds * ir.sample_rate)
        == pytest.approx(240, abs=1)
    )
