import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile

import irforge
from support.commands import report, run, usually
from support.factory import factory_ir
from support.make import decaying, impulse, load, noise, save
from support.measure import RATE, band_levels, db, energy, levels_db, lufs, null_db
from support.playing import between, hall, note, played


def change_db(got, plain, start, stop):
    return db(energy(between(got, start, stop)) / energy(between(plain, start, stop)))


@pytest.mark.parametrize("hz", [41, 440])
@pytest.mark.parametrize("level", [0.9, 0.01])
@pytest.mark.parametrize(("duck_db", "release_ms"), [(-9, 250), (-40, 20)])
def test_the_reverb_steps_back_under_a_note_and_returns(hz, level, duck_db, release_ms):
    audio = note(hz, 1, level, rest=1) + level * 0.003 * noise(1, 2 * RATE)
    plain = played(audio, hall())
    ducked = played(audio, hall(), duck_db=duck_db, duck_release_ms=release_ms)
    assert change_db(ducked, plain, 0.05, 0.99) == pytest.approx(duck_db, abs=0.2)
    back = 1.03 + release_ms / 1000
    assert null_db(between(ducked, back, 3), between(plain, back, 3)) < -100
    if release_ms > 100:
        assert change_db(ducked, plain, 1.13, 1.16) == pytest.approx(duck_db / 2, abs=1)


def test_ducking_makes_no_click_and_leaves_the_dry_sound_alone():
    audio = np.tile(note(300, 0.3, rest=0.4), 4)
    plain, ducked = (played(audio, hall(), duck_db=each) for each in (0, -24))
    assert band_levels(ducked, [4000]) < band_levels(plain, [4000]) + 1
    mixed = played(audio, hall(), duck_db=-24, mix=0.5)
    dry = (mixed * 2**0.5 - ducked)[:, : audio.size]
    assert null_db(dry, audio[[0, 0]]) < -100


def test_a_faint_noise_alone_does_not_duck_and_that_is_said():
    hiss = 1e-4 * noise()
    with pytest.warns(irforge.IrforgeWarning, match="too quiet to duck"):
        assert null_db(played(hiss, hall(), duck_db=-20), played(hiss, hall())) < -100


@pytest.mark.parametrize("semitones", [12, 7, -12])
def test_a_shimmer_grows_in_the_tail_and_climbs_on(semitones):
    steps = 1000 * 2 ** (np.arange(3) * semitones / 12)
    cluster = sum(note(hz, 0.3, 0.03) for hz in range(930, 1071, 7))
    wet = played(cluster, hall(2.5), shimmer=0.6, shimmer_semitones=semitones)
    levels = [
        band_levels(between(wet, at, at + 0.4) * np.hanning(19_200), steps, octaves=1 / 3)
        for at in (0, 0.7, 1.8)
    ]
    first, second = (np.array([each[n] - each[n - 1] for each in levels]) for n in (1, 2))
    assert first[0] + 12 < min(first[1:])
    assert first[2] > 0
    assert second[1] < second[2]


@pytest.mark.parametrize(("hz", "semitones"), [(440, 12), (130, 12), (440, 7), (1000, -5)])
def test_a_shimmer_is_in_tune(hz, semitones):
    wet, wanted = (
        played(note(hz, 6), shimmer=0.3, shimmer_semitones=semitones),
        hz * 2 ** (semitones / 12),
    )
    power = (abs(np.fft.rfft(wet)) ** 2).sum(axis=0)
    off = np.fft.rfftfreq(wet.shape[1], 1 / RATE) - wanted
    near = abs(off) < 30
    assert np.average(off[near], weights=power[near]) == pytest.approx(0, abs=1.5)
    assert np.average(off[near] ** 2, weights=power[near]) < 4**2


def test_more_shimmer_is_more_of_the_octave_at_the_same_loudness():
    chord = sum(note(hz, 2, 0.03) for hz in range(300, 420, 9))
    wet = [played(chord, hall(), shimmer=each) for each in (0, 0.1, 0.4, 1)]
    octaves = [np.diff(band_levels(each, [360, 720], octaves=0.8))[0] for each in wet]
    assert (np.diff(octaves) > 2.5).all()
    assert [db(energy(each) / energy(wet[0])) for each in wet] == pytest.approx([0] * 4, abs=1.5)
    assert lufs(wet[-1]) == pytest.approx(lufs(wet[0]), abs=3)


@pytest.mark.parametrize("semitones", [-24, 0, 0.1, 12, 24])
@pytest.mark.parametrize("name", usually(["copper-pipe"], of=["copper-pipe", "minor-drone"]))
def test_a_shimmer_dies_away_at_any_setting_even_in_an_ir_that_rings(name, semitones):
    ir, audio = factory_ir(name), 0.1 * noise(1, RATE // 2)
    wet = played(audio, ir, shimmer=1, shimmer_semitones=semitones)
    levels = levels_db(wet, 0.1)
    assert levels[-1] < levels.max() - 70
    assert wet.shape[1] < (3 * ir.seconds + 4) * RATE
    assert energy(wet) < 4 * energy(played(audio, ir))


@pytest.mark.parametrize("rate", [RATE, 44_100])
def test_with_a_preverb_a_click_lands_on_the_peak_and_the_delay_is_given(rate):
    swell = np.pad(hall(0.8)[:, ::-1], ((0, 0), (0, 9000)))
    peak_seconds = (swell.shape[1] - 9001) / RATE
    files = save("swell.wav", swell), save("click.wav", 0.5 * impulse(100), rate)
    for mix in (0, 1):
        line = ("audition", *files, "--set", "preverb=true", "--mix", mix, "-o", "wet.wav")
        assert report(*line)["delay_seconds"] == pytest.approx(peak_seconds, abs=1e-6)
        assert abs(load("wet.wav")[0]).argmax() == pytest.approx(100 + peak_seconds * rate, abs=1)
    assert f"delayed by {1000 * peak_seconds:.1f} ms" in run(*line).out


def test_a_preverb_on_a_plain_room_says_what_it_needs():
    with pytest.warns(irforge.IrforgeWarning, match="Add a reverse step"):
        played(impulse(), decaying(), preverb=True)


def test_the_time_stamp_and_the_markers_follow_a_delayed_dry_sound():
    save("take.wav", 0.1 * noise(), subtype="PCM_24")
    bext = bytes(338) + struct.pack("<Q", 1_000_000) + bytes(256)
    cue = struct.pack("<III4sIII", 1, 1, 500, b"data", 0, 0, 500)
    xml = b"<BWFXML><BWF_TIME_REFERENCE_LOW>1000000</BWF_TIME_REFERENCE_LOW></BWFXML> "
    with Path("take.wav").open("ab") as file:
        for name, body in ((b"bext", bext), (b"cue ", cue), (b"iXML", xml)):
            file.write(name + struct.pack("<I", len(body)) + body)
    swell = save("swell.wav", hall(0.5)[:, ::-1][:, -9601:])
    report("audition", swell, "take.wav", "--set", "preverb=true", "-o", "wet.wav")
    wet = Path("wet.wav").read_bytes()
    assert struct.unpack_from("<Q", wet, wet.rindex(b"bext") + 346) == (1_000_000 - 9600,)
    assert b"TIME_REFERENCE" not in wet
    with soundfile.SoundFile("wet.wav") as file:
        assert "Offset : 10100" in file.extra_info
