import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import need, refusal, report
from support.fields import plane_wave
from support.make import decaying, impulse, load, noise, pink, save
from support.measure import RATE, balance_db, band_levels, lufs, null_db, same_length
from support.playing import played

AROUND = range(-135, 181, 45)
SPEAKERS = {"L": 30, "R": -30, "C": 0, "Lb": 135, "Rb": -135, "Ls": 90, "Rs": -90}


@pytest.fixture
def kemar():
    path = Path("/usr/share/libmysofa/default.sofa")
    if not path.exists():
        pytest.skip("libmysofa's KEMAR is not installed")
    return path


def sofalizer(kemar, azimuth):
    need("ffmpeg")
    graph = f"sofalizer=sofa={kemar}:type=time:normalize=0:rotation={azimuth}"
    line = ["ffmpeg", "-v", "error", "-y", "-i", save("mono.wav", 0.05 * noise()), "-af", graph]
    subprocess.run([*line, "-ar", str(RATE), "-c:a", "pcm_f32le", "theirs.wav"], check=True)
    return load("theirs.wav")


def lead_ms(pair):
    """Of the left ear."""
    lags = scipy.signal.correlation_lags(pair.shape[1], pair.shape[1])
    return -1000 * lags[scipy.signal.correlate(*pair).argmax()] / RATE


def source_at(azimuth, order, elevation=0):
    wave = plane_wave(azimuth, elevation, order) * impulse(0, 64)
    return irforge.IR.in_layout(wave, RATE, f"ambisonic-{order}")


def speaker(name):
    silent = irforge.IR.in_layout(np.zeros((8, 64)), RATE, "7.1")
    return silent.with_samples(np.outer(np.equal(silent.outputs, name), impulse(0, 64)))


def assert_is_placed_alike(ours, theirs):
    assert lead_ms(ours) == pytest.approx(lead_ms(theirs), abs=0.03)
    assert balance_db(ours) == pytest.approx(balance_db(theirs), abs=0.3)


@pytest.mark.parametrize("azimuth", AROUND)
def test_with_kemar_an_ambisonic_source_is_where_ffmpeg_puts_it(kemar, azimuth):
    theirs = sofalizer(kemar, azimuth)
    for order in (1, 3):
        ours = played(load("mono.wav"), source_at(azimuth, order), hrtf=kemar)
        assert_is_placed_alike(ours, theirs)


@pytest.mark.parametrize("name", SPEAKERS)
def test_with_kemar_each_speaker_is_where_ffmpeg_puts_it(kemar, name):
    theirs = sofalizer(kemar, SPEAKERS[name])
    assert_is_placed_alike(played(load("mono.wav"), speaker(name), hrtf=kemar), theirs)


@pytest.mark.parametrize("azimuth", AROUND)
def test_third_order_audio_has_kemars_delay_in_the_bass_and_its_level(kemar, azimuth):
    theirs, field = sofalizer(kemar, azimuth), plane_wave(azimuth, 0) * load("mono.wav")
    ours = played(field, wire(3), hrtf=kemar)
    bass = scipy.signal.butter(6, 1500, fs=RATE, output="sos")
    leads = [lead_ms(scipy.signal.sosfilt(bass, each)) for each in (ours, theirs)]
    assert leads[0] == pytest.approx(leads[1], abs=0.1)
    assert balance_db(ours) == pytest.approx(balance_db(theirs), abs=2)


def test_a_click_on_the_first_frame_loses_nothing_at_the_nearer_ear():
    first, later = (played(impulse(at), source_at(90, 1), headphones=True) for at in (0, 100))
    assert balance_db(first) == pytest.approx(balance_db(later), abs=0.01)


def wire(order):
    return irforge.IR.in_layout(impulse(0, 64, (order + 1) ** 2), RATE, f"ambisonic-{order}")


@pytest.mark.parametrize("azimuth", [30, 90, 135, -45, -90])
def test_the_built_in_head_has_a_spheres_delay_and_the_right_side(azimuth):
    ears = played(0.05 * noise(), source_at(azimuth, 1), headphones=True)
    side = np.arcsin(np.sin(np.radians(azimuth)))
    woodworth_ms = 1000 * 0.0875 / 343 * (side + np.sin(side))
    assert lead_ms(ears) == pytest.approx(woodworth_ms, abs=0.05)
    assert 4 < balance_db(ears) * np.sign(azimuth) < 25


def test_the_built_in_head_tells_front_from_back_as_kemar_does(kemar):
    def front_less_back(**head):
        front, back = (played(impulse(), source_at(each, 3), **head) for each in (0, 180))
        return band_levels(front, [1000, 4000]) - band_levels(back, [1000, 4000])

    ours, measured = front_less_back(headphones=True), front_less_back(hrtf=kemar)
    assert ours == pytest.approx(measured, abs=3.5)
    assert ours[0] < 0 < 3 < ours[1]


@pytest.mark.parametrize("layout", ["5.1", "7.1.4", "ambisonic-1", "ambisonic-3"])
def test_a_room_is_as_loud_as_its_downmix_and_keeps_its_tone(layout):
    ir, audio = irforge.render("drum-room", overrides={"channels": layout}), pink(seconds=2)
    ears, folded = (played(audio, ir, **{way: True}) for way in ("headphones", "downmix"))
    assert lufs(ears) == pytest.approx(lufs(folded), abs=2)
    octaves = [250, 500, 1000, 2000, 4000, 8000]
    assert np.ptp(band_levels(ears, octaves) - band_levels(folded, octaves)) < 4


@pytest.mark.parametrize("rate", [RATE, 44_100])
def test_the_dry_sound_is_under_a_millisecond_late(rate):
    ears = played(impulse(500, 900), source_at(90, 1), rate, headphones=True, mix=0)
    assert abs(ears).argmax(axis=1) == pytest.approx([524, 524], abs=24)


@pytest.mark.parametrize("layout", ["5.1", "ambisonic-1"])
def test_a_mono_voice_comes_from_straight_ahead_with_its_tone(layout):
    ir = irforge.render("vocal-booth", overrides={"channels": layout})
    ears = played(impulse(), ir, headphones=True, mix=0)
    assert abs(band_levels(ears, 100 * 2 ** np.arange(0, 7, 0.25), octaves=0.25)).max() < 3.5
    assert null_db(ears[0], ears[1]) < -100


def test_surround_audio_through_a_mono_ir_goes_by_its_own_layout():
    audio = speaker("Rs").with_samples(np.outer(speaker("Rs").samples[:, 0], 0.05 * noise()))
    files = save("ir.wav", decaying(0.1)), audio.write("stem.wav")
    report("audition", *files, "--headphones", "-o", "ears.wav")
    assert balance_db(load("ears.wav")) < -6
    save("unknown.wav", noise(3))
    assert "does not say where" in refusal("audition", "ir.wav", "unknown.wav", "--headphones")


def test_with_nothing_to_place_it_says_so():
    said = report("audition", "sun-slap", "drums", "--headphones", "-o", "a.wav")
    assert "--headphones does nothing" in said["warnings"][0]
    assert "Keep one" in refusal("audition", "sun-slap", "--headphones", "--downmix")


def write_sofa(name, **changes):
    """Two directions. In each the far ear is 24 frames late and half as loud."""
    data = {
        "Data.IR": np.array([[1, 0.5], [0.5, 1]])[:, :, None] * impulse(4, 64),
        "Data.Delay": np.array([[10, 34], [34, 10]]),
        "Data.SamplingRate": np.array([RATE]),
        "SourcePosition": np.array([[0, 2.0, 0], [0, -2, 0]]),
    }
    with h5py.File(name, "w") as file:
        for key, value in (data | changes).items():
            file[key] = value
        file["SourcePosition"].attrs["Type"] = "cartesian"
    return name


def test_a_sofa_files_delays_and_cartesian_places_are_read_and_its_gaps_named():
    with pytest.warns(irforge.IrforgeWarning, match="up to 90 degrees off"):
        ears = played(0.1 * noise(), speaker("Ls"), hrtf=write_sofa("ï head.sofa"))
    assert (lead_ms(ears), balance_db(ears)) == pytest.approx((0.5, 6.02), abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Data.IR": np.ones((2, 4, 64))}, "for two ears"),
        ({"Data.IR": np.ones((2, 2, RATE))}, "limits are 0.1 s"),
        ({"Data.IR": np.full((2, 2, 64), np.nan)}, "damaged"),
        ({"SourcePosition": np.ones((5, 3))}, "damaged"),
        ({"Data.SamplingRate": [44.1]}, "sample rate"),
    ],
)
def test_a_sofa_file_that_is_no_head_is_refused(changes, words):
    message = refusal("audition", "sun-slap", "--hrtf", write_sofa("a.sofa", **changes))
    assert "a.sofa" in message
    assert words in message


def test_a_file_that_is_not_sofa_or_is_cut_short_is_refused(kemar):
    Path("cut.sofa").write_bytes(kemar.read_bytes()[:500_000])
    for name in ("cut.sofa", save("a.wav", noise())):
        assert "not a SOFA file" in refusal("audition", "sun-slap", "--hrtf", name)
    assert "does not exist" in refusal("audition", "sun-slap", "--hrtf", "none.sofa")


def test_the_command_gives_what_python_does(kemar):
    ir = irforge.render("vocal-booth", overrides={"channels": "5.1"}).write("ir.wav")
    report("audition", ir, save("dry.wav", pink(2, 1)), "--hrtf", kemar, "--mix", 1, "-o", "a.wav")
    wanted = played(load("dry.wav"), irforge.read_ir(ir), hrtf=kemar)
    assert null_db(*same_length(load("a.wav"), wanted)) < -90
