import warnings

import numpy as np
import pytest

import irforge
import irforge.generators
from irforge import Audio
from irforge.chain import STEPS
from irforge.dsp.spatial.converting import downmix_ir
from irforge.recipe.factory import listings
from support.commands import refusal, report, zam
from support.factory import varied
from support.fields import (
    LAYOUTS,
    SPEAKERS,
    above_500_hz,
    degrees_between,
    order_levels_db,
    plane_wave,
    worst_correlation,
)
from support.make import UNFINISHED, decaying, impulse, noise, pink, save, with_noise
from support.measure import RATE, db, energy, lufs, null_db, t30

HALL = {"generator": {"type": "lorenz", "decay_seconds": 0.6}}
NATURAL = {each.name for each in listings() if "natural" in each.tags}


def rendered(layout, tables=HALL, **more):
    return irforge.render(tables | {"channels": layout} | more)


def sounding(ir):
    return ir.samples[[name != "LFE" for name in ir.outputs]]


def assert_diffuse(ir):
    if ir.layout in SPEAKERS:
        assert np.ptp(db(np.square(sounding(ir)).sum(axis=1))) < 2
        assert worst_correlation(sounding(ir)) < 0.15
    else:
        assert abs(order_levels_db(above_500_hz(ir.samples))).max() < 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tail_is_an_even_diffuse_field_with_the_stereo_decay(layout):
    ir = rendered(layout)
    assert_diffuse(ir)
    assert worst_correlation(sounding(ir)) < 0.05
    assert t30(ir.samples) == pytest.approx(t30(rendered("stereo").samples), rel=0.03)
    assert " ".join(ir.outputs) == SPEAKERS.get(layout, " ".join(ir.outputs))
    assert energy(sounding(ir)) == pytest.approx(energy(ir.samples), rel=1e-12)
    if layout not in SPEAKERS:
        shares = np.square(ir.samples).sum(axis=1) / energy(ir.samples[0])
        orders = np.floor(np.sqrt(np.arange(ir.channels)))
        assert db(shares * (2 * orders + 1)) == pytest.approx(0, abs=0.5)


@pytest.mark.filterwarnings("ignore:Stretching takes the channels")
@pytest.mark.parametrize("name", varied("vocal-booth", also=("drum-room", "pine-forest")))
def test_a_factory_recipe_renders_all_around(name):
    stereo = irforge.analyze(irforge.render(name, overrides={"channels": "stereo"}))
    for layout in (5.1, "ambisonic-3"):
        found = irforge.analyze(ir := irforge.render(name, overrides={"channels": layout}))
        assert found.loudness_gain_db == pytest.approx(stereo.loudness_gain_db, abs=1)
        if stereo.broadband.t30_seconds:
            assert found.broadband.t30_seconds == pytest.approx(
                stereo.broadband.t30_seconds, rel=0.1
            )
        # The street's flutter is echoes, which have their directions.
        if name in NATURAL - {"narrow-street"}:
            assert_diffuse(ir)


def test_a_centred_echo_stays_in_front_while_its_bed_of_noise_goes_all_around():
    slap = {"generator": {"type": "periodic", "waveform": "sine", "echo_ms": 100, "noise_db": -6}}
    around, field = (
        rendered(each, slap, output=UNFINISHED).samples for each in ("5.1", "ambisonic-3")
    )
    echo = np.s_[:, 4790:4810]
    assert energy(around[echo][4:]) < 1e-3 * energy(around[echo])
    assert around[0, 4800] == pytest.approx(around[1, 4800], rel=0.02)
    assert field[:, 4800] / field[0, 4800] == pytest.approx(plane_wave(0, 0)[:, 0], abs=0.02)
    assert worst_correlation(around[[0, 1, 2, 4, 5], 20_000:]) < 0.1


@pytest.mark.parametrize("pan", [-1, -0.5, 0.2])
def test_a_reflection_comes_from_where_it_is_panned(pan):
    step = {"type": "reflections", "taps": [[50, 0, pan]]}
    click = irforge.IR.in_layout(plane_wave(0, 0) * impulse(), RATE, "ambisonic-3")
    tap = irforge.shape(click, step).samples[:, 2400:]
    assert degrees_between(tap, plane_wave(-90 * pan, 0)) < 0.1
    assert energy(tap) == pytest.approx(energy(click.samples), rel=0.01)


def test_a_rooms_reflections_are_plane_waves_from_many_directions():
    room = {"type": "reflections", "size_metres": 60, "diffusion": 0}
    samples = rendered("ambisonic-1", chain=[room], output=UNFINISHED).samples[:, 400:2400]
    loudest = samples[:, np.argsort(-abs(samples[0]))[:2]]
    assert np.linalg.norm(loudest[1:] / loudest[0], axis=0) == pytest.approx(1, abs=0.15)
    assert np.ptp(loudest[1:] / loudest[0], axis=1).max() > 0.5


def test_another_packages_stereo_generator_works_in_surround(monkeypatch):
    class Hiss(irforge.generators.Generator):
        "Only ever stereo."

        def generate(self, context):
            return irforge.IR(decaying(0.3, channels=2), context.sample_rate)

    monkeypatch.setattr("irforge.recipe.model.generator_type", lambda name: Hiss)
    assert_diffuse(rendered("7.1.4", generator={"type": "lorenz"}))


def test_a_mono_room_keeps_its_direct_sound_in_front_and_spreads_its_tail():
    room = save("room.wav", impulse(frames=36_000) + decaying(0.5) / 10)
    ir = irforge.render(room, overrides={"channels": "quad", "output.normalize": "none"})
    assert energy(ir.samples[2:, :20]) < 0.02 * energy(ir.samples[:, :20])
    assert worst_correlation(ir.samples[:, 6000:]) < 0.15


NEEDS = {
    **{name: {"path": "other.wav"} for name in ("layer", "convolve", "morph")},
    "decay": {"t60_seconds": 0.3},
    "envelope": {"points": [[0, 0], [0.3, -20]]},
    "filter_envelope": {"points": [[0, 8000], [0.3, 500]]},
    "relief": {"times_seconds": [0, 0.3], "gains_db": {"125": [0, -6], "4000": [0, 6]}},
    "tone": {"curve": [[100, 6], [8000, -6]]},
}
# These add sound of their own, or are there to change where it comes from.
MOVES = {"layer", "convolve", "morph", "reflections", "reverb"}


CANNOT = {"minimum_phase": "would discard", "time_stretch": "blurs", "pitch_shift": "blurs"}


@pytest.mark.parametrize(("name", "words"), CANNOT.items())
def test_a_step_that_cannot_keep_directions_says_so(name, words):
    step, wave = {"type": name}, plane_wave(70, 25, 1) * decaying(0.1)
    assert irforge.shape(irforge.IR.in_layout(wave, RATE, "quad"), step).layout == "quad"
    warnings.simplefilter("error", irforge.IrforgeWarning)
    with pytest.raises((irforge.IrforgeError, irforge.IrforgeWarning), match=words):
        irforge.shape(irforge.IR.in_layout(wave, RATE, "ambisonic-1"), step)


@pytest.mark.parametrize("name", sorted(STEPS.keys() - {"plugin", *CANNOT}))
def test_every_step_runs_on_every_channel_and_keeps_a_direction(name):
    save("other.wav", decaying(0.2, channels=2, seed=3))
    step, wave = {"type": name} | NEEDS.get(name, {}), plane_wave(70, 25, 2) * 3 * decaying(0.25)
    field = irforge.shape(irforge.IR.in_layout(wave, RATE, "ambisonic-2"), step)
    around = irforge.shape(
        rendered("5.1", generator={"type": "lorenz", "decay_seconds": 0.25}), step
    )
    assert (field.layout, around.layout, around.samples[3].any()) == ("ambisonic-2", "5.1", False)
    assert np.ptp(db(np.square(sounding(around)).sum(axis=1))) < 3
    if name not in MOVES:
        assert null_db(field.samples, plane_wave(70, 25, 2) * field.samples[:1]) < -30


@pytest.mark.thorough
@pytest.mark.parametrize(
    "change",
    [
        {"steps": [{"type": "restore"}]},
        {"decay_seconds": 1.5, "high_decay_ratio": 0.5},
        {"size": 1.4, "early_db": -4, "low_cut_hz": 150, "predelay_ms": 10},
        {"steps": [{"type": "tone", "curve": [[100, 6], [8000, -9]]}]},
    ],
)
def test_directions_hold_in_a_noisy_room_and_in_real_ones(corpus, change):
    direct = plane_wave(-115, 20) * impulse(500, 36_500)
    tail = np.pad(rendered("ambisonic-3").samples[:, :35_700], ((0, 0), (800, 0)))
    rooms = [
        irforge.IR.in_layout(with_noise(direct + tail, 25), RATE, "ambisonic-3"),
        irforge.read_ir(corpus / "ambisonic" / "room_1_fuma.wav", layout="ambisonic-1-fuma"),
        irforge.read_ir(corpus / "ambisonic" / "DERIVED_room_2_third_order.wav", layout="n3d"),
    ]

    def arrival(ir):
        # The first, which in one of the rooms is 10 dB under a reflection.
        omni, reach = abs(ir.samples[0]), ir.sample_rate // 2000
        onset = (omni > omni.max() / 5).argmax()
        return ir.samples[:, max(0, onset - reach) : onset + reach]

    controls = {key: each for key, each in change.items() if key != "steps"}
    for room in rooms:
        shaped = irforge.shape(room, *change.get("steps", ()), **controls)
        assert degrees_between(arrival(shaped), arrival(room)) < 2


@pytest.mark.parametrize("layout", ["5.1", "ambisonic-2"])
def test_width_goes_from_omnidirectional_to_fully_diffuse(layout):
    narrow = rendered(layout, chain=[{"type": "width", "amount": 0.3}])
    assert_diffuse(irforge.shape(narrow, width=1))
    for omni in (
        irforge.shape(narrow, width=0),
        irforge.shape(narrow, {"type": "width", "amount": 0}),
    ):
        others = omni.samples[1:] if "ambi" in layout else np.diff(sounding(omni), axis=0)
        assert energy(others) < 1e-20 * energy(omni.samples)


def test_a_stereo_plugin_takes_speakers_in_pairs_and_says_why_not_ambisonics():
    zam("ZamCompX2"), zam("ZamEQ2")
    stereo, mono = ({"type": "plugin", "name": name} for name in ("ZamCompX2", "ZamEQ2"))
    around = irforge.IR.in_layout(
        noise(6, 2000) / 1000 * [[1], [1], [1], [0], [1], [1]], RATE, "5.1"
    )
    assert null_db(irforge.shape(around, stereo).samples[:, :2000], around.samples) < -60
    field = irforge.IR.in_layout(around.samples[[0, 1, 2, 4]], RATE, "ambisonic-1")
    assert null_db(irforge.shape(field, mono).samples[:, :2000], field.samples) < -60
    with pytest.raises(irforge.IrforgeError, match="scramble its directions"):
        irforge.shape(field, stereo)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.thorough
def test_a_layout_and_its_downmix_are_as_loud_as_stereo(layout):
    dry, ir = Audio(pink(1, 5), RATE), rendered(layout, chain=[{"type": "width", "amount": 0.5}])
    wanted = lufs(irforge.convolve(dry, rendered("stereo")).samples)
    assert lufs(irforge.convolve(dry, downmix_ir(ir)).samples) == pytest.approx(wanted, abs=0.5)
    if layout in SPEAKERS:
        wet = irforge.convolve(dry, ir).samples
        weights = {"Ls": 1.41, "Rs": 1.41}
        heard = [(weights.get(name, 1), row) for name, row in zip(ir.outputs, wet, strict=True)]
        total = sum(weight * 10 ** (lufs(row[None]) / 10) for weight, row in heard if row.any())
        assert db(total) == pytest.approx(wanted, abs=0.5)


@pytest.mark.parametrize("layout", ["5.1", "ambisonic-1"])
@pytest.mark.thorough
def test_a_match_has_the_references_layout_and_figures(layout):
    room = irforge.render("drum-room", overrides={"channels": layout})
    found = irforge.compare(room, ir := irforge.match(room).ir)
    assert ir.layout == layout
    assert abs(found.broadband.t30_seconds) < 0.05 * found.a.broadband.t30_seconds
    assert abs(found.broadband.c80_db) < 1


@pytest.mark.parametrize("generator", ["lorenz", "periodic"])
@pytest.mark.thorough
def test_too_many_samples_are_refused_before_any_are_made(generator, monkeypatch):
    monkeypatch.setattr("irforge.dsp.spatial.upmixing.Subbands", None)
    key = "decay_seconds=60" if generator == "lorenz" else "duration_seconds=64"
    settings = ("channels=ambisonic-3", "sample_rate=384000", f"generator.{key}")
    flags = [part for each in settings for part in ("--set", each)]
    assert "limit is 184 million samples" in refusal("render", generator, *flags)


def test_a_layout_needs_no_quotes():
    assert report("render", "sun-slap", "--set", "channels=5.0", "-o", "a.wav")["layout"] == "5.0"
    assert irforge.render("a.wav").layout == "5.0"
