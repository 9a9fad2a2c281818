from typing import get_args

import numpy as np
import pytest

import irforge
from irforge.dsp.sources import SOURCES
from irforge.generators.sample import Sample
from support.commands import EFFORT, refusal, report
from support.make import decaying, generated, load, noise, save
from support.measure import (
    OCTAVES,
    RATE,
    balance_db,
    band_levels,
    correlation,
    middle_t30,
    null_db,
    octave,
    octave_t30,
)

CLASSIC = {"normalize": "peak", "block_dc": False, "trim": False}


@pytest.mark.parametrize("rate", [44_100, 48_000])
@pytest.mark.parametrize(("part", "exponent"), [("power", 2), ("magnitude", 1)])
def test_the_classic_method_is_numpys(rate, part, exponent):
    source = decaying(0.4, channels=2, seconds=0.7)[:, :-1] + 0.001
    path = save("source.wav", source, rate, "DOUBLE")
    ir = generated("sample", path=path, part=part, condition=False, output=CLASSIC)
    classic = abs(np.fft.fft(source)[:, : source.shape[1] // 2]) ** exponent
    assert null_db(ir / ir.max(), classic / classic.max()) < -200


def test_unconditioned_true_stereo_is_the_real_and_imaginary_parts_of_each_channel():
    source = noise(2, 4000)
    path = save("source.wav", source, subtype="DOUBLE")
    ir = generated("sample", path=path, condition=False, channels="true-stereo", slice=[0.25, 0.5])
    left, right = np.fft.fft(source)[:, 500:1000]
    wanted = np.stack([left.real, left.imag, right.real, right.imag])
    assert null_db(ir, wanted / abs(wanted).max()) < -200


def test_power_has_no_true_stereo():
    with pytest.raises(irforge.IrforgeError, match="true stereo needs four"):
        generated("sample", part="power", channels="true-stereo")


def test_an_octave_up_puts_the_echo_twice_as_late():
    path = save("tone.wav", 0.5 * np.sin(2 * np.pi * 1000 * np.arange(2 * RATE) / RATE))
    for semitones, frame in ((-12, 1000), (0, 2000), (12, 4000)):
        ir = generated("sample", path=path, pitch_semitones=semitones)
        assert np.square(ir).sum(axis=0).argmax() == pytest.approx(frame, abs=3)


@pytest.mark.parametrize("source", SOURCES)
def test_built_in_sources_give_balanced_irs(source):
    assert source in get_args(get_args(Sample.model_fields["source"].annotation)[0])
    ir = generated("sample", source=source, channels="true-stereo")
    assert abs(balance_db(ir)) < 0.01
    assert not np.allclose(ir[0], ir[2], atol=0.01)


def test_channels_in_opposition_do_not_cancel():
    path = save("opposed.wav", decaying() * [[1], [-1]])
    assert (
        null_db(
            generated("sample", path=path), generated("sample", path=save("one.wav", decaying()))
        )
        < -200
    )


def test_a_long_file_needs_a_part_to_be_chosen():
    path = save("long.wav", 0.1 * noise(1, 241 * 8000), 8000, "PCM_16")
    assert "the limit is 240 s" in refusal("render", "--from", path)
    assert generated("sample", path=path, start_seconds=240, condition=False).shape == (2, 4000)


def test_every_real_recording_gives_an_even_ir_that_plays(corpus):
    guitar = corpus / "dry" / "guitar_di_jazz_hop.wav"
    sources = sorted((corpus / "dry").iterdir())
    assert len(sources) >= 10
    for source in sources:
        report("render", "--from", source, "-o", "ir.wav")
        ir = load("ir.wav")
        assert np.ptp(band_levels(ir, 125 * 2 ** np.arange(7))) < 6, source
        assert abs(balance_db(ir)) < 0.5
        assert correlation(*ir) > -0.05
        (heard,) = report("audition", "ir.wav", guitar, "-o", "wet.wav")["results"]
        assert -30 < heard["peak_db"] <= 0


def with_decay(seconds=3, *, chain=(), channels="stereo", **settings):
    tables = {"generator": {"type": "sample", **settings}, "chain": list(chain)}
    return irforge.render(tables | {"channels": channels, "controls": {"decay_seconds": seconds}})


def hit(hz):
    """A tenth of a second of noise in one octave."""
    return save(f"{hz}.wav", octave(decaying(0.08, seconds=0.1), hz))


@pytest.mark.parametrize(
    ("seconds", "channels"), [(0.2, "mono"), (3, "stereo"), (1, "true-stereo"), (0.5, "5.1")]
)
def test_a_hit_becomes_a_reverb_of_any_decay(seconds, channels):
    ir = with_decay(seconds, path=hit(250), channels=channels)
    assert (ir.layout, irforge.analyze(ir).character) == (channels, "reverb")
    assert middle_t30(ir.samples) == pytest.approx(seconds, rel=0.1)


def test_that_reverb_has_the_hits_colour_and_the_chains_tone():
    cut = [{"type": "lowpass_filter", "cutoff_frequency_hz": 500}]
    low, high, dull = (
        np.diff(band_levels(with_decay(1, path=hit(hz), chain=chain).samples, [250, 4000]))[0]
        for hz, chain in ((250, ()), (4000, ()), (4000, cut))
    )
    assert high > low + 15
    assert dull < high - 15


def test_a_swell_that_was_drawn_on_a_sample_is_not_replaced():
    with pytest.warns(irforge.IrforgeWarning, match="does nothing"):
        with_decay(source="choir", chain=[{"type": "reverse"}])


@pytest.mark.thorough
@pytest.mark.parametrize("part", [None, 0.1, 0.5])
def test_every_real_recording_takes_a_decay_and_no_octave_far_outlasts_it(corpus, part):
    sources = sorted((corpus / "dry").iterdir())
    # Every third one at each length, with the two whose treble is the most lopsided.
    some = sources[[None, 0.1, 0.5].index(part) :: 3] + [
        each for each in sources if not part and each.stem in ("speech-female", "loop_breakbeat")
    ]
    for source in sources if EFFORT > 1 else dict.fromkeys(some):
        ir = with_decay(path=str(source), duration_seconds=part).samples
        assert middle_t30(ir) == pytest.approx(3, rel=0.1), source
        assert max(octave_t30(ir, hz) for hz in OCTAVES) < 6, source
