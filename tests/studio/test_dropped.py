"""The user's files: as a sound, as the reference, as a loop, and with the reverb on."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile

import irforge
from irforge.studio.actions import reference
from support.commands import report
from support.make import decaying, load, noise, recipe, save
from support.measure import RATE, db, energy, middle_t30, null_db
from support.studio import RefusedError, in_studio


@pytest.fixture
def tab():
    with in_studio("small-hours") as tab:
        yield tab


def samples_of(download):
    return soundfile.read(io.BytesIO(download["data"]), always_2d=True)[0].T


def is_unchanged_by(tab, action, words, **fields):
    before = tab.view
    with pytest.raises(RefusedError, match=words) as refusal:
        tab(action, **fields)
    assert "studio/files" not in str(refusal.value)
    return tab.view == before


def test_what_is_no_ir_is_refused_and_changes_nothing(tab):
    tab("use_reference", files=tab.upload(save("room.wav", decaying(0.3, 2))))
    for name, samples, words in (
        ("silent.wav", np.zeros((1, 999)), "silent"),
        ("long.wav", noise(1, 180 * 8000) / 9, "limit is 120 s"),
        ("song.wav", noise(1, 3 * 8000) / 9, "music, speech or noise.*Play it.*spectrum"),
    ):
        dropped = {"files": tab.upload(save(name, samples, 8000))}
        assert is_unchanged_by(tab, "open_file", words, **dropped)
        assert is_unchanged_by(tab, "use_source", words, generator="file", **dropped)
        assert is_unchanged_by(tab, "use_reference", words, **dropped)
        assert is_unchanged_by(tab, "match", words, dropped=dropped)
    dropped["is_ir"] = True
    assert is_unchanged_by(tab, "match", "no decay time.*Reshape", dropped=dropped)
    tab("open_file", **dropped)
    assert tab.slot["name"] == "song-reshaped"


def test_a_song_too_long_to_read_whole_gives_the_spectrum_of_a_part(tab):
    files = tab.upload(save("song.wav", noise(1, 250 * 8000) / 9, 8000))
    assert "first 20 s" in tab("use_source", files=files, generator="sample")["warnings"][0]
    assert tab.tables["generator"]["duration_seconds"] == 20


@pytest.mark.thorough
def test_real_music_and_speech_are_asked_about_and_real_irs_are_not(tab, corpus):
    for name in ("DERIVED_music_vibe_ace_6s.mp3", "speech-female.wav", "loop_breakbeat.flac"):
        assert is_unchanged_by(tab, "open_file", "no IR", files=tab.upload(corpus / "dry" / name))
    for path in corpus.glob("library/*/*"):
        tab("open_file", files=tab.upload(path))
        assert tab.slot["name"] == f"{path.stem}-reshaped"


@pytest.mark.parametrize("ends", [("R", "L"), ("right", "left"), ("RR", "RL", "LR", "LL")])
def test_the_channels_of_one_ir_are_joined_in_order(tab, ends):
    channels = decaying(0.1, len(ends))
    names = [save(f"hall_{end}.wav", each[None]) for end, each in zip(ends, channels, strict=True)]
    found = tab("open_file", files=tab.upload(save("other.wav", decaying(0.1)), *names))
    assert "left out other.wav" in found["warnings"][1]
    assert tab.tables["generator"]["path"] == "files/hall.wav"
    assert null_db(load("studio/files/hall.wav"), channels[::-1]) < -120


def test_a_layout_is_asked_for_by_the_pages_name_for_it_and_is_used(tab):
    files = tab.upload(save("six.wav", decaying(0.1, 6)))
    assert is_unchanged_by(tab, "open_file", r"5.1, say so with the Layout\.$", files=files)
    tab("open_file", files=files, layout="5.1")
    assert len(samples_of(tab("download"))) == 6
    tab("use_reference", files=tab.upload(save("four.wav", decaying(0.1, 4))))
    tab("choose_reference", upload="four.wav", layout="fuma")
    assert len(tab.heard(tab.view["reference"])) == 2


@pytest.mark.parametrize("source", ["same", "missing", "another"])
def test_a_download_opens_as_its_recipe_only_where_that_makes_its_sound(tab, source):
    def plate(seed):  # Not float, whose header holds the time.
        return save("plate.wav", decaying(0.3, 2, seed=seed) / 9, subtype="PCM_24")

    tab("open_file", files=tab.upload(plate(0)))
    tab.set(decay_seconds=0.6)
    file = tab("download")
    Path(file["name"]).write_bytes(file["data"])
    with in_studio(folder="elsewhere") as other:
        if source != "missing":
            other.upload(plate(source != "same"))
        warnings = other("open_file", files=other.upload("plate-reshaped.wav"))["warnings"]
        assert ("decay_seconds" in other.text, bool(warnings)) == (
            source == "same",
            source != "same",
        )
        heard, wanted = other.heard(), tab.heard()
    # As audio it has been through the finish's 12 Hz high-pass twice.
    assert null_db(heard[:, :9000], wanted[:, :9000]) < (-120 if source == "same" else -30)


def test_the_newest_match_wins(tab, monkeypatch):
    began, may_go_on, real = threading.Event(), threading.Event(), reference.match_recipe

    def first_is_slow(*arguments, **options):
        if not began.is_set():
            began.set()
            assert may_go_on.wait(120)
        return real(*arguments, **options)

    monkeypatch.setattr(reference, "match_recipe", first_is_slow)
    old, new = (tab.upload(save(f"{t}.wav", decaying(t, 2))) for t in (0.2, 0.4))
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(tab, "match", dropped={"files": old})
        assert began.wait(120)
        tab("match", dropped={"files": new})
        may_go_on.set()
        assert slow.result()["superseded"]
    assert (tab.slot["name"], tab.view["reference"]["upload"]) == ("0.4-match", "0.4.wav")
    assert middle_t30(tab.heard()) == pytest.approx(0.4, rel=0.1)


def test_a_loop_starts_at_its_sound_folds_down_or_is_refused(tab):
    burst = noise(1, RATE) / 9
    late = np.concatenate([1e-6 * noise(1, 70 * RATE), burst], axis=1)
    centre = burst * np.eye(6)[2][:, None]
    names = [
        save("silent.wav", 0 * burst),
        save("late.wav", late),
        save("centre.wav", centre, format="WAVEX"),
        save("rest.wav", late[:, -3 * RATE :]),
    ]
    found = tab("add_loops", uploads=list(tab.upload(*names).values()))
    assert (found["added"], tab.view["loop"]) == (names[1:], "late.wav")
    for words in ("silent.wav is silent", "from 70.0 s", "6 channels"):
        assert words in " ".join(found["warnings"])
    late_heard, centre_heard, rest = map(tab.loop, names[1:])
    assert null_db(late_heard, burst) < -100
    assert db(energy(centre_heard) / energy(burst)) == pytest.approx(0, abs=0.1)
    assert rest.shape[1] == 3 * RATE


def test_a_loop_is_renamed_deleted_and_put_back(tab):
    tab("add_loops", uploads=list(tab.upload(save("take.wav", noise(1, 999) / 9)).values()))
    tab.send("edit_loop", upload="take.wav", name="Hiss")
    tab.send("edit_loop", upload="take.wav", is_deleted=True)
    assert tab.view["loop"] == ""
    tab.send("edit_loop", upload="take.wav", is_deleted=False)
    assert tab.view["loops"] == {"take.wav": {"name": "Hiss", "is_deleted": False}}


@pytest.mark.parametrize("heard", ["recipe", "reference"])
def test_processed_audio_is_what_was_heard(tab, heard):
    dry = noise(2, 3000) / 50
    tab("set_format", of="export_format", layout="mono")
    tab.upload(save("dry.wav", dry))
    tab("open_file", files=tab.upload(recipe(generator={"type": "lorenz", "decay_seconds": 0.2})))
    tab("use_reference", files=tab.upload(save("room.wav", decaying(0.1, 2))))
    chosen = tab.view["reference"] if heard == "reference" else None
    ir = tab.heard(chosen)
    wet = samples_of(tab("process", sources=["dry.wav"], mix=1, reference=chosen, bits="float"))
    assert null_db(wet, np.array([np.convolve(*pair) for pair in zip(dry, ir, strict=True)])) < -90


@pytest.mark.parametrize("monitor", ["downmix", "headphones"])
def test_processed_surround_is_in_stereo_as_it_is_monitored(tab, monitor):
    generator = {"type": "lorenz", "decay_seconds": 0.2}
    tab("open_file", files=tab.upload(recipe(channels="5.1", generator=generator)))
    tab.upload(save("dry.wav", noise(2, 3000) / 50))
    tab("set_monitor", headphones=monitor == "headphones")
    report("audition", "recipe.toml", "dry.wav", f"--{monitor}", "--bits", "float", "-o", "wet.wav")
    wet = tab("process", sources=["dry.wav"], bits="float")
    assert null_db(samples_of(wet), load("wet.wav")) < -100
    assert "as it is heard here" in wet["warnings"][0]


def test_processed_audio_has_the_playback_and_a_download_says_that_it_lacks_it(tab):
    playback = {"mix": 0.8, "motion": 1, "before": [{"type": "distortion"}]}
    generator = {"type": "lorenz", "decay_seconds": 0.2}
    tab("open_file", files=tab.upload(recipe(generator=generator, playback=playback)))
    tab.upload(save("dry.wav", 0.1 * decaying(0.1)))
    heard = tab("render")
    assert heard["mix"] == 0.8
    assert tab("download")["note"] == "No convolver will play its playback (motion, distortion)."
    wanted = irforge.play_through(irforge.read_audio("dry.wav"), irforge.render("recipe.toml"))
    assert (
        null_db(samples_of(tab("process", sources=["dry.wav"], bits="float")), wanted.samples)
        < -120
    )


@pytest.mark.parametrize("chosen", [{"bits": 16}, {"target": "fmod"}])
def test_16_bits_say_how_much_louder_they_are(tab, chosen):
    usual, loud = tab("download"), tab("download", format=chosen)
    gain_db = db(energy(samples_of(loud)) / energy(samples_of(usual)))
    assert usual["note"] == ""
    assert float(loud["note"].split()[2]) == pytest.approx(gain_db, abs=0.2)


def test_a_second_file_of_one_name_gets_a_number(tab):
    names = [
        tab.upload(save("take.wav", noise(1, 99, seed), subtype="PCM_16")) for seed in (1, 2, 2)
    ]
    assert [each["take.wav"] for each in names] == ["take.wav", "take-2.wav", "take-2.wav"]


def test_the_command_still_names_its_own_flags():
    warnings = report("analyze", save("four.wav", decaying(0.1, 4)))["warnings"]
    assert "use --layout fuma" in warnings[0]


def test_a_recipe_opens_together_with_those_that_it_is_based_on():
    Path("rooms").mkdir()
    recipe("Grand.toml", based_on="sun-slap", controls={"low_cut_hz": 300})
    recipe("Parent Room.toml", based_on="Grand", controls={"high_cut_hz": 4000})
    child = recipe("rooms/Guard.toml", based_on="../Parent Room.toml", controls={"width": 0})
    with in_studio("sun-slap") as tab:
        tab("open_file", files=tab.upload(child))
        assert "Open it together" in tab.send("render", text=tab.text)["error"]
        opened = tab("open_file", files=tab.upload("Parent Room.toml", "Grand.toml", child))
        assert (tab.slot["name"], opened["warnings"]) == ("Guard", [])
        assert null_db(tab.heard(), irforge.render(child).samples) < -80


@pytest.mark.parametrize(("target", "rate"), [("unreal", 24_000), ("helix", 48_000)])
def test_a_download_has_the_chosen_rate_where_its_loader_allows(target, rate):
    with in_studio("sun-slap") as tab:
        data = tab("download", format={"target": target, "sample_rate": 24_000})["data"]
    assert int.from_bytes(data[24:28], "little") == rate
