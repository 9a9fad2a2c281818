import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import refusal, report, usually
from support.make import impulse, load, network, room, save, with_noise
from support.measure import RATE, band_levels, energy, middle_t30, null_db, same_length


def first_slices_db(ir):
    """Each 50 ms of the first 600, from 100 Hz to 10 kHz, as a share of them all."""
    band = scipy.signal.butter(4, [100, 10_000], "band", fs=ir.sample_rate, output="sos")
    power = (scipy.signal.sosfilt(band, ir.samples) ** 2).sum(axis=0)
    slices = power[: 12 * (ir.sample_rate // 20)].reshape(12, -1).sum(axis=1)
    return 10 * np.log10(slices / slices.sum())


@pytest.mark.parametrize("generator", usually(["lorenz"], of=["lorenz", "duffing"]))
@pytest.mark.parametrize(
    "name",
    ["irs/emt_140_bright_1.wav", "rooms/stairwell_ortf.wav", "rooms/r1_reactor_omni_48k.wav"],
)
def test_a_match_has_the_references_figures_and_its_own_waveform(corpus, name, generator):
    shutil.copyfile(corpus / name, "reference.wav")
    reference = irforge.read_ir("reference.wav")
    report("match", "reference.wav", "--recipe", generator, "-o", "match.toml")
    Path("reference.wav").unlink()
    assert len(Path("match.toml").read_text(encoding="utf-8").splitlines()) < 60
    ir = irforge.render("match.toml")
    got, want = irforge.analyze(ir), irforge.analyze(reference)
    times = [[band.t30_seconds for band in each.bands[1:8]] for each in (got, want)]
    assert times[0] == pytest.approx(times[1], rel=0.05)
    assert got.broadband.c80_db == pytest.approx(want.broadband.c80_db, abs=1)
    for own, theirs in zip(got.bands[1:8], want.bands[1:8], strict=True):
        assert own.c80_db == pytest.approx(theirs.c80_db, abs=1)
        assert own.edt_seconds == pytest.approx(theirs.edt_seconds, rel=0.1)
    if generator == "lorenz":
        assert got.broadband.edt_seconds == pytest.approx(want.broadband.edt_seconds, rel=0.1)
        assert first_slices_db(ir) == pytest.approx(first_slices_db(reference), abs=4)
    assert got.onset_seconds == pytest.approx(want.onset_seconds, abs=0.003)
    assert got.correlation == pytest.approx(want.correlation, abs=0.075)
    thirds = 100 * 2 ** (np.arange(21) / 3)
    first, second = (
        band_levels(each.samples, thirds, each.sample_rate, 1 / 3) for each in (ir, reference)
    )
    assert np.std(first - second) < 1.5
    # The first arrivals are copied on purpose.
    left, theirs = (each.samples[0, ir.sample_rate // 8 :] for each in (ir, reference))
    assert abs(scipy.signal.correlate(left, theirs)).max() < 0.2 * np.sqrt(
        energy(left) * energy(theirs)
    )


def test_matching_a_match_adds_no_steps():
    reference = irforge.render("small-hours")
    once = irforge.match(reference).recipe
    twice = irforge.match(reference, recipe=irforge.parse_recipe(once)).recipe
    first, second = ([step["type"] for step in tomllib.loads(t)["chain"]] for t in (once, twice))
    assert first == second
    assert len(first) == len(set(first))


def test_a_match_keeps_the_users_rate_layout_and_ranges_and_only_steps_that_do_something():
    start = {
        "sample_rate": 44_100,
        "channels": "true-stereo",
        "generator": {"type": "lorenz"},
        "chain": [{"type": "peak_filter", "gain_db": 9}],
        "vary": {"generator.rho": {"from": 26, "to": 40}},
    }
    with pytest.warns(irforge.IrforgeWarning, match="leaves out: peak_filter"):
        found = irforge.match(irforge.IR(room(), RATE), recipe=start)
    tables = tomllib.loads(found.recipe)
    assert (found.ir.sample_rate, found.ir.layout) == (44_100, "true-stereo")
    assert "generator.rho" in tables["vary"]
    assert "peak_filter" not in [step["type"] for step in tables["chain"]]
    longer = irforge.render(tables, overrides={"decay": 2.5})
    assert middle_t30(longer.samples, 44_100) == pytest.approx(2.5, rel=0.05)


def test_a_match_copies_the_direct_sound_and_a_strong_reflection():
    given = room() + 6 * impulse(0, room().shape[1]) + 3 * impulse(1200, room().shape[1])
    found = irforge.match(irforge.IR(with_noise(given, 50), RATE)).ir.samples[0]
    direct = abs(found).argmax()
    assert direct < 50
    assert 100 + abs(found[direct + 100 :]).argmax() == pytest.approx(1200, abs=10)


def test_an_eq_has_no_decay_to_match():
    assert "like an EQ" in refusal("match", "cigar-box", "-o", "a.toml")


def assert_found(found, rate, **wanted):
    for key, sections in wanted.items():
        delays, gains = zip(*sorted(sections), strict=True)
        assert [each["delay_ms"] for each in found[key]] == pytest.approx(delays, abs=1000 / rate)
        assert [each["gain"] for each in found[key]] == pytest.approx(gains, abs=0.03)


@pytest.mark.thorough
@pytest.mark.parametrize("noise", [0, 0.02])
def test_a_network_is_found_from_a_snare(corpus, noise):
    truth = {
        "taps": [(43, 0.7), (67, 0.5)],
        "allpasses": [(3.7, 0.7), (1.2, 0.65)],
        "combs": [(11, 0.7)],
    }
    dry = np.pad(load(corpus / "dry" / "snare-01.wav")[0], (0, 10_000))
    save("wet.wav", network(dry, 44_100, **truth), 44_100)
    save("dry.wav", dry + np.random.default_rng(0).uniform(-noise, noise, len(dry)), 44_100)
    found = report(
        "fit",
        "--dry",
        "dry.wav",
        "--wet",
        "wet.wav",
        "--taps",
        2,
        "--allpasses",
        2,
        "--combs",
        1,
        "-o",
        "a.toml",
    )
    assert_found(found["network"], 44_100, **truth)
    assert found["null_db"] < (-10 if noise else -90)


def test_a_late_ir_with_a_feedback_comb_is_fitted_at_its_true_gain():
    ir = -0.3 * network(
        impulse(960, 20_000), RATE, [(21, -0.4)], [(2.3, -0.6)], feedback=[(9, 0.7)]
    )
    found = report(
        "fit", save("ir.wav", ir), "--taps", 1, "--allpasses", 1, "--combs", 1, "-o", "a.toml"
    )
    assert found["network"]["combs"] == [
        {"delay_ms": 9, "gain": pytest.approx(0.7, abs=1e-4), "feedback": True}
    ]
    assert null_db(*same_length(irforge.render("a.toml").samples, ir)) < -80
