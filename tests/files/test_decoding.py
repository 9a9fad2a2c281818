import struct
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.io.wavfile
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import irforge
from irforge.files.decoding import open_audio
from support.commands import EFFORT, need, refusal, report, run
from support.make import decaying, load, noise, save
from support.measure import RATE, null_db


def ffmpeg(*arguments):
    need("ffmpeg")
    command = ["ffmpeg", "-v", "quiet", "-y", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True).stdout


def second_opinion(path, channels):
    return np.frombuffer(ffmpeg("-i", path, "-f", "f64le", "-")).reshape(-1, channels).T


def read(path):
    """The samples, and the warnings that came with them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return irforge.read_audio(path).samples, [str(each.message) for each in caught]


def wav(header, data):
    body = b"".join(
        name + struct.pack("<I", len(part)) + part
        for name, part in ((b"fmt ", header), (b"data", data))
    )
    Path("a.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body)
    return "a.wav"


def real_files(corpus):
    return sorted(path for kind in ("formats", "irs", "dry") for path in (corpus / kind).iterdir())


def right_samples(path, channels):
    """ffmpeg's, except where it is known to be wrong."""
    if path.read_bytes()[:4] == b"RIFX":
        with warnings.catch_warnings(action="ignore"):
            stored = scipy.io.wavfile.read(path)[1].reshape(-1, channels).T
        return stored / (1 if stored.dtype.kind == "f" else 2 ** (8 * stored.itemsize - 1))
    if "24bit-4byte" in path.name:  # Read by eye from the bytes.
        return np.array([[-96, 2**23 - 1], [23_052, -8_360_672]]) / 2**23
    if "mp3_in_wav" in path.name:  # As a bare MP3, whose own tag gives its delay and length.
        Path("bare.mp3").write_bytes(path.read_bytes().partition(b"data")[2][4:])
        return second_opinion("bare.mp3", channels)
    return second_opinion(path, channels)


@pytest.mark.thorough
def test_every_real_file_decodes_to_the_right_samples(corpus):
    warned = set()
    for path in real_files(corpus):
        samples, said = read(path)
        wanted = right_samples(path, len(samples))
        assert samples.shape == wanted.shape, path.name
        # Each IMA ADPCM packet restarts from 9 bits, which decoders may or may not refine.
        tolerance = 2**-7 if soundfile_subtype(path) == "IMA_ADPCM" else 1e-5
        assert abs(samples - wanted).max() <= tolerance, path.name
        warned |= {path.name for _ in said}
    assert warned == {
        path.name
        for path in real_files(corpus)
        if "early-eof" in path.name or "-4byte-" in path.name
    }


def soundfile_subtype(path):
    try:
        return soundfile.info(path).subtype
    except soundfile.LibsndfileError:
        return None


@pytest.mark.thorough
@pytest.mark.parametrize(
    "command", [("analyze",), ("render", "-o", "a.wav", "--from"), ("audition", "cab.wav")]
)
def test_every_real_file_serves_or_is_refused_with_the_reason(corpus, command):
    need("ffmpeg")
    save("cab.wav", decaying(0.01))
    for path in real_files(corpus):
        outcome = run(*command, path)
        reasons = ("does not say what they are", "frames of sound", "is outside the limits")
        assert outcome.code == 0 or any(each in outcome.err for each in reasons), outcome.err


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("channels", [1, 2, 5])
def test_24_bit_samples_are_libsndfiles_to_the_bit(container, channels):
    samples = np.clip(noise(channels, 1001), -1, 1)
    save("a.wav", samples, subtype="PCM_24", format=container)
    assert (irforge.read_audio("a.wav").samples == load("a.wav")).all()
    irforge.read_audio("a.wav").write("b.wav", bits=24)
    assert (load("b.wav") == load("a.wav")).all()


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(
    ("shift", "mask", "warns"), [(8, -1, False), (0, -1, True), (0, 2**24 - 1, True)]
)
@pytest.mark.parametrize("frames", [4, 30_000])
def test_24_bits_in_32_are_found_at_either_end(extensible, shift, mask, warns, frames):
    levels = np.random.default_rng(0).integers(-(2**23), 2**23, (frames, 2))
    header = struct.pack("<HHIIHH", 1, 2, RATE, 8 * RATE, 8, 24)
    if extensible:
        header = struct.pack("<HHIIHHHHI", 0xFFFE, 2, RATE, 8 * RATE, 8, 32, 22, 24, 3)
        header += bytes.fromhex("0100000000001000800000aa00389b71")
    samples, said = read(wav(header, (levels << shift & mask).astype("<i4").tobytes()))
    assert (samples == levels.T / 2**23).all()
    assert bool(said) == warns


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.wav", {"subtype": "PCM_16"}),
        ("a.wav", {"subtype": "PCM_24"}),
        ("a.wav", {"subtype": "PCM_24", "format": "RF64"}),
        ("a.wav", {"subtype": "PCM_16", "endian": "BIG"}),
        ("a.w64", {"subtype": "PCM_16"}),
        ("a.aiff", {"subtype": "PCM_24"}),
        ("a.au", {"subtype": "PCM_16"}),
        ("a.caf", {"subtype": "PCM_16"}),
        ("a.flac", {"subtype": "PCM_16"}),
        ("a.mp3", {"subtype": "MPEG_LAYER_III"}),
        ("a.ogg", {"subtype": "VORBIS"}),
    ],
)
def test_a_file_that_is_cut_short_gives_what_it_has(name, options):
    need("ffmpeg")
    whole, said = read(save(name, 0.1 * noise(2, 4 * RATE), **options))
    assert said == []
    Path(name).write_bytes(Path(name).read_bytes()[: Path(name).stat().st_size // 2 + 1])
    part, said = read(name)
    assert part.shape[1] == pytest.approx(2 * RATE, rel=0.15)
    assert abs(part[:, :-2000] - whole[:, : part.shape[1] - 2000]).max() < 1e-4
    assert "cut short" in said[0]


def test_a_wav_whose_recorder_died_before_writing_its_length_is_read():
    need("ffmpeg")
    samples = load(save("a.wav", decaying(), subtype="PCM_16"))
    data = Path("a.wav").read_bytes()
    Path("a.wav").write_bytes(data[:4] + struct.pack("<I", 36) + data[8:40] + bytes(4) + data[44:])
    assert (read("a.wav")[0] == samples).all()


def test_an_mp3_is_the_same_in_blocks_as_whole():
    save("a.mp3", 0.1 * noise(2, 2 * RATE), subtype="MPEG_LAYER_III")
    with open_audio(Path("a.mp3")) as file:
        for _ in range(2):
            assert null_db(np.hstack(list(file.blocks(5000))), load("a.mp3")) < -100


@pytest.mark.parametrize(
    ("name", "codec", "words"),
    [("a.m4a", "alac", "M4A"), ("a.caf", "alac", "CAF"), ("a.wv", "wavpack", "WavPack")],
)
def test_ffmpeg_reads_the_rest_or_is_asked_for(name, codec, words, monkeypatch):
    samples = load(save("a.wav", decaying(channels=2), subtype="PCM_24"))
    ffmpeg("-i", "a.wav", "-c:a", codec, name)
    assert (irforge.read_audio(name).samples == samples).all()
    monkeypatch.setenv("PATH", "")
    message = refusal("analyze", name)
    assert words in message
    assert "Install ffmpeg, or export it again as WAV" in message


def test_a_phone_recording_can_be_the_source_of_a_recipe():
    ffmpeg("-i", save("a.wav", decaying()), "-c:a", "aac", "memo.M4A")
    assert report("render", "--from", "memo.M4A")["frames"] > 1000


def test_a_playlist_is_not_followed():
    save("secret.wav", decaying())
    Path("a.m4a").write_text("ffconcat version 1.0\nfile secret.wav\n", encoding="utf-8")
    assert "not audio" in refusal("analyze", "a.m4a")


@pytest.mark.parametrize("name", ["a.wav", "a.aiff", "a.caf"])
@pytest.mark.parametrize(("value", "words"), [(np.nan, "a NaN"), (-np.inf, "an infinite")])
def test_a_sample_that_is_no_number_is_named(name, value, words):
    samples = decaying(channels=2)
    samples[1, RATE // 4] = value
    assert f"{words} sample in channel 2, at 0.250 s" in refusal("analyze", save(name, samples))


@settings(max_examples=60 * EFFORT)
@given(
    st.sampled_from([("wav", "PCM_24"), ("wav", "FLOAT"), ("aiff", "PCM_16"), ("flac", "PCM_16")]),
    st.dictionaries(st.integers(4, 90), st.sampled_from([0, 1, 127, 128, 255]), max_size=3),
    st.integers(1, 4000),
)
def test_a_damaged_file_gives_finite_samples_or_an_error(kind, changes, kept):
    path = Path(save(f"a.{kind[0]}", decaying(0.005, 2), subtype=kind[1]))
    data = bytearray(path.read_bytes())
    for place, value in changes.items():
        data[place] = value
    path.write_bytes(data[:kept])
    try:
        samples, _ = read(path)
    except irforge.IrforgeError as error:
        assert path.name in str(error)
    else:
        assert np.isfinite(samples).all()


@pytest.mark.parametrize(
    ("name", "flags", "copies"),
    [
        ("a.mp3", "-q:a 2 -write_xing 0", 1),
        ("a.mp3", "-b:a 128k -write_xing 0", 1),
        ("a.mp3", "-q:a 2", 2),
        ("a.ogg", "-c:a libvorbis", 2),
    ],
)
def test_a_length_that_libsndfile_would_guess_is_found_or_doubted(name, flags, copies, monkeypatch):
    save("a.wav", np.hstack([0.3 * noise(2, RATE // 2), np.zeros((2, 3 * RATE // 2))]))
    parts = []
    for _ in range(copies):
        ffmpeg("-i", "a.wav", *flags.split(), name)
        parts.append(Path(name).read_bytes())
    Path(name).write_bytes(b"".join(parts))
    assert read(name)[0].shape[1] == pytest.approx(2 * RATE * copies, abs=5000)
    monkeypatch.setenv("PATH", "")
    assert "its end may be missed" in read(name)[1][0]


@pytest.mark.parametrize(
    "flags", ["-ar 8000 -c:a gsm_ms -f wav", "-write_id3v2 1 -f adts", "-c:a aac -f ipod"]
)
def test_the_content_decides_the_format_and_decoders_stay_quiet(flags, capfd):
    ffmpeg("-i", save("a.wav", 0.1 * noise()), *flags.split(), "named.mp3")
    assert irforge.read_audio("named.mp3").seconds == pytest.approx(1, abs=0.06)
    assert capfd.readouterr().err == ""


def test_a_caf_that_only_ffmpeg_will_read_when_cut_short_says_so():
    ffmpeg("-i", save("a.wav", 0.1 * noise()), path := Path("a.caf"))
    path.write_bytes(path.read_bytes()[:-30_000])
    assert "cut short" in read(path)[1][0]


@pytest.mark.parametrize(
    ("gain", "rate", "words"),
    [(1e200, RATE, "a huge sample"), (1e-200, RATE, "is silent"), (1, 1, "its rate as 1 Hz")],
)
def test_values_that_no_recording_has_are_named(gain, rate, words):
    assert words in refusal("analyze", save("a.wav", gain * decaying(0.001), rate, "DOUBLE"))


def test_a_name_is_no_reason_to_take_words_for_audio():
    Path("a.au").write_text("Dear diary, " * 200, encoding="utf-8")
    assert "not audio" in refusal("analyze", "a.au")
