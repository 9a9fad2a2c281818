from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.dsp.spatial.heads import ModelHead
from irforge.playback.engine import Engine
from irforge.playback.overlay import Overlay
from irforge.playback.space import Space
from irforge.recipe.playing import playback_of
from irforge.rendering.render import resources_for
from support.commands import report
from support.fields import plane_wave
from support.make import decaying, impulse, load, noise, save
from support.measure import RATE, band_levels, db, energy, null_db, through
from support.playing import between, hall, played, sine

WIRE = [{"type": "gain", "gain_db": each} for each in (6, -6)]  # Enough to need the engine.
EVERYTHING = {
    **{"mix": 0.6, "motion": 0.7, "duck_db": -9, "shimmer": 0.5, "preverb": True},
    "before": [{"type": "pitch_shift", "semitones": 3}, {"type": "codec", "kind": "mp3"}],
    "after": [{"type": "chorus"}, {"type": "lowpass_filter"}],
}


def playback(**table):
    stored = irforge.RecipeDocument({"playback": table}, Path())
    return playback_of(irforge.IR(impulse(), RATE, stored_playback=stored))


def space(ir, block=1024, inputs=2, **options):
    ir = ir if isinstance(ir, irforge.IR) else irforge.IR(ir, RATE)
    return Space(ir, sample_rate=RATE, inputs=inputs, block=block, **options)


def engine(space, **table):
    return Engine(space, playback(**table), resources_for(Path(), trust=False), memory_seconds=1)


def in_pieces(engine, audio, size=1024):
    pieces = [engine.process(audio[:, at : at + size]) for at in range(0, audio.shape[1], size)]
    return np.concatenate(pieces, axis=1)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("paths", [1, 2, 4])
def test_it_convolves_as_scipy_does(channels, paths):
    audio, ir = noise(channels, 20 * 1024), decaying(0.1, paths)
    wet = in_pieces(engine(space(ir, inputs=channels)), audio, 777)
    assert null_db(wet, through(audio, ir)[:, : audio.shape[1]]) < -120


@pytest.mark.parametrize(
    ("layout", "channels", "rate", "downmix"),
    [
        *(
            ("mono", 6, RATE, False),
            ("stereo", 1, 44_100, False),
            ("true-stereo", 2, 96_000, False),
        ),
        *(("5.1", 2, RATE, False), ("5.1", 6, 44_100, True), ("7.1", 1, RATE, True)),
        *(("ambisonic-1", 4, RATE, False), ("ambisonic-1", 4, RATE, True)),
        ("ambisonic-2", 2, RATE, False),
    ],
)
def test_it_gives_what_the_plain_convolution_does(layout, channels, rate, downmix):
    ir = irforge.render("vocal-booth", overrides={"channels": layout})
    audio, options = 0.1 * noise(channels, 9000), {"rate": rate, "mix": 0.4, "downmix": downmix}
    assert null_db(played(audio, ir, after=WIRE, **options), played(audio, ir, **options)) < -120


def test_with_nothing_set_it_is_the_audition():
    files = save("ir.wav", hall(0.3)), save("dry.wav", 0.1 * noise())
    said = report("audition", *files, "--bits", "float", "-o", "wet.wav")
    wet = irforge.play_through(irforge.read_audio("dry.wav"), irforge.read_ir("ir.wav"))
    assert null_db(wet.samples, load("wet.wav")) < -120
    assert (said["playback"], said["delay_seconds"]) == ([], 0)


@pytest.mark.parametrize("block", [256, 8192])
def test_nothing_depends_on_the_size_of_the_blocks(block):
    audio = 0.2 * noise(2, 2 * RATE) * (np.arange(2 * RATE) % 30_000 < 9000)
    usual, other = (
        in_pieces(engine(space(hall(0.6)[:, ::-1], size), **EVERYTHING), audio, piece)[:, :60_000]
        for size, piece in ((1024, 1024), (block, 1000))
    )
    assert null_db(other, usual) < -100


def test_the_seed_picks_the_motion_and_the_shimmer():
    for setting in ("motion", "shimmer"):
        one, again, other = (
            played(sine(440), hall(0.5), seed=seed, **{setting: 1})[:, :RATE] for seed in (1, 1, 2)
        )
        assert (one == again).all()
        assert null_db(other, one) > -15


def test_a_new_ir_rings_with_all_that_has_been_played():
    audio, old, new = noise(2, 40 * 1024), hall(0.1), hall(0.6, seed=1)
    audio[:, 19 * 1024 :] = 0
    playing = engine(space(old))
    in_pieces(playing, audio[:, : 20 * 1024])
    playing.set(space(new), playback())
    rest = in_pieces(playing, audio[:, 20 * 1024 :])
    assert null_db(rest[:, 1024:], through(audio, new)[:, 21 * 1024 : 40 * 1024]) < -100


@pytest.mark.parametrize("blocks", [(1024, 4096), (4096, 1024)])
def test_the_tail_is_kept_when_the_size_of_the_blocks_changes(blocks):
    audio, ir = noise(2, 64 * 1024), hall(0.6)
    audio[:, 19 * 1024 :] = 0
    playing = engine(space(ir, block=blocks[0]))
    first = in_pieces(playing, audio[:, : 20 * 1024])
    playing.set(space(ir, block=blocks[1]), playback())
    heard = np.hstack([first, in_pieces(playing, audio[:, 20 * 1024 :])])
    assert null_db(heard, through(audio, ir)[:, : 64 * 1024]) < -100


@pytest.mark.parametrize("delay", [-2500, -1024, -300, 0, 700, 1024, 5000])
def test_an_overlay_delays_filters_and_mixes_exactly(delay):
    audio, ir = noise(2, 16 * 1024), np.pad(hall(0.1), ((0, 0), (2500, 0)))
    taps, matrix = noise(1, 900, seed=5)[0], np.array([[0.5, 0.2], [-0.1, 1]])
    overlaid = space(ir).under(Overlay(None, taps, delay, matrix))
    moved = np.pad(ir, ((0, 0), (5000, 0)))[:, 5000 - delay :]
    wanted = matrix @ through(audio, np.array([np.convolve(each, taps) for each in moved]))
    assert null_db(in_pieces(engine(overlaid), audio), wanted[:, : 16 * 1024]) < -100


def test_an_effect_that_cannot_be_opened_changes_nothing():
    playing, audio = engine(wire := space(impulse())), noise(2, 2048)
    wanted = playback(
        before=[{"type": "gain", "gain_db": -6}],
        after=[{"type": "peak_filter", "cutoff_frequency_hz": 30_000}],
    )
    with pytest.raises(irforge.IrforgeError, match=r"playback\.after step 1"):
        playing.set(wire, wanted)
    assert null_db(playing.process(audio), audio) < -100


def surround():
    return irforge.IR.in_layout(decaying(0.3, 6), RATE, "5.1")


CHANGES = {
    "mix": (None, {"mix": 0.1}),
    "motion": (None, {"motion": 1}),
    "duck": (None, {"duck_db": -30}),
    "shimmer": (None, {"shimmer": 1}),
    "preverb": (None, {"preverb": True}),
    "an effect": (None, {"after": [{"type": "gain", "gain_db": -20}]}),
    "a late effect": (None, {"before": [{"type": "pitch_shift", "semitones": 5}]}),
    "a longer IR": (lambda: space(hall(0.9, seed=3)), {}),
    "a mono IR at another rate": (lambda: space(irforge.IR(hall(0.3, 1), 44_100)), {}),
    "a downmix": (lambda: space(surround(), downmix=True), {}),
    "headphones": (lambda: space(surround(), head=ModelHead()), {}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_heard_with_no_click_and_so_is_the_way_back(change):
    first, (make, table) = space(hall(0.3)[:, ::-1]), CHANGES[change]
    audio = np.split(sine(200, 4 * 48 * 1024 / RATE)[[0, 0]], 4, axis=1)
    changed, unchanged = engine(first, mix=0.5), engine(first, mix=0.5)
    parts = [in_pieces(changed, np.hstack(audio[:2]))]
    changed.set(make() if make else first, playback(**{"mix": 0.5} | table))
    parts.append(in_pieces(changed, audio[2]))
    changed.set(first, playback(mix=0.5))
    parts.append(in_pieces(changed, audio[3]))
    heard, plain = np.hstack(parts), in_pieces(unchanged, np.hstack(audio))

    assert heard.shape == plain.shape
    assert null_db(between(heard, 2.3, 2.5), between(plain, 2.3, 2.5)) > -20
    late = between(heard, 1.5, 4) * np.hanning(round(2.5 * RATE))
    tone, splatter = band_levels(late, [200, 8000])
    assert splatter < tone - 95
    if change != "shimmer":  # Its climb dies away in its own time.
        assert null_db(between(heard, 3.9, 4), between(plain, 3.9, 4)) < -60


def test_an_effect_that_is_not_changed_keeps_its_tail():
    echo, audio = {"type": "delay", "delay_seconds": 0.1, "mix": 1}, impulse(0, 8192, 2)
    playing = engine(wire := space(impulse()), before=[echo])
    playing.process(audio[:, :1024])
    playing.set(wire, playback(before=[echo, {"type": "gain", "gain_db": -6}]))
    assert playing.process(audio[:, 1024:])[0, 4800 - 1024] == pytest.approx(0.501, abs=0.001)


def test_it_refuses_a_space_for_other_audio():
    with pytest.raises(ValueError, match="keeps its rate"):
        engine(space(impulse())).set(space(impulse(), inputs=1), playback())


@pytest.mark.parametrize("azimuth", [0, 90, -135])
@pytest.mark.parametrize("settings", [{}, {"motion": 0.5}])
def test_an_ambisonic_source_keeps_its_direction_and_has_a_tail_from_all_around(azimuth, settings):
    field = decaying(0.5, 4) * np.sqrt([[1], [1 / 3], [1 / 3], [1 / 3]])
    field[:, :480], field[:, :1] = 0, 3 * plane_wave(20, 0, 1)
    ir, source = irforge.IR.in_layout(field, RATE, "ambisonic-1"), plane_wave(azimuth, 0, 1)
    wet = played(source * impulse(0, 100), ir, **settings)
    assert wet[:, :1] / wet[0, 0] == pytest.approx(source, abs=1e-4)
    tail = [db(energy(each) / energy(wet[0, 480:])) for each in wet[1:, 480:]]
    assert tail == pytest.approx([-4.8] * 3, abs=0.7)
    exact = irforge.convolve(irforge.Audio(source * impulse(0, 100), RATE), ir).samples
    assert null_db(exact[:, : field.shape[1]], source * field) < -200
