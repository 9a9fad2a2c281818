from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
import tomlkit

import irforge
from support.measure import RATE

UNFINISHED = {"normalize": "none", "block_dc": False, "trim": False}


def noise(channels=1, frames=RATE, seed=0):
    return np.random.default_rng(seed).standard_normal((channels, frames))


def pink(channels=2, seconds=10, seed=0):
    spectrum = np.fft.rfft(noise(channels, seconds * RATE, seed))
    hz = np.fft.rfftfreq(seconds * RATE, 1 / RATE)
    samples = np.fft.irfft(spectrum * ((hz >= 20) & (hz <= 20_000)) / np.sqrt(np.maximum(hz, 1)))
    return 0.02 * samples / samples.std()


def decaying(t60=0.5, channels=1, rate=RATE, seconds=None, seed=0):
    frames = round((seconds or 1.5 * t60) * rate)
    return 0.1 * noise(channels, frames, seed) * 10 ** (-3 * np.arange(frames) / rate / t60)


def room(low=1.2, high=0.6, seconds=2.4, channels=2, seed=0):
    """Noise whose T60 glides from `low` at 125 Hz to `high` at 8 kHz."""
    hz, times, cells = scipy.signal.stft(noise(channels, round(seconds * RATE), seed), RATE)
    t60 = np.exp(np.interp(np.log(np.maximum(hz, 1)), np.log([125, 8000]), np.log([low, high])))
    return 0.1 * scipy.signal.istft(cells * 10 ** (-3 * times / t60[:, None]), RATE)[1]


def with_noise(samples, below_db, seed=9):
    """Against the level at its start."""
    level = samples[:, : RATE // 50].std() * 10 ** (-below_db / 20)
    return samples + level * noise(*samples.shape, seed)


def shaped(samples, **controls):
    return irforge.shape(irforge.IR(samples, RATE), **controls).samples


def impulse(at=0, frames=None, channels=1):
    samples = np.zeros((channels, frames or at + 1))
    samples[:, at] = 1
    return samples


def save(name, samples, rate=RATE, subtype="FLOAT", **options):
    soundfile.write(name, np.atleast_2d(samples).T.astype(float), rate, subtype, **options)
    return str(name)


def load(name):
    return soundfile.read(name, always_2d=True)[0].T


def recipe(name="recipe.toml", **tables):
    Path(name).write_text(tomlkit.dumps(tables), encoding="utf-8")
    return str(name)


def generated(kind, *, channels="stereo", sample_rate=RATE, seed=0, output=UNFINISHED, **settings):
    generator = {"type": kind, **settings}
    top = {"channels": channels, "sample_rate": sample_rate, "seed": seed}
    return irforge.render(top | {"generator": generator, "output": output}).samples


def stepped(samples, kind, rate=RATE, **settings):
    """The samples through one step and nothing else."""
    return irforge.shape(irforge.IR(samples, rate), {"type": kind, **settings}).samples


def known_eq():
    """A 300 Hz high-pass, a -5 dB bell at 2 kHz and a +3 dB shelf at 12 kHz, as sections."""

    def analogue(b, a, hz):
        warped = 2 * RATE * np.tan(np.pi * hz / RATE)
        return np.concatenate(scipy.signal.bilinear(*scipy.signal.lp2lp(b, a, warped), RATE))

    bell, shelf = 10 ** (-5 / 40), 10 ** (3 / 40)
    knee = np.sqrt(2 * shelf)
    return np.stack(
        [
            analogue([1, 0, 0], [1, np.sqrt(2), 1], 300),
            analogue([1, bell, 1], [1, 1 / bell, 1], 2000),
            analogue(shelf * np.array([shelf, knee, 1]), [1, knee, shelf], 12_000),
        ]
    )


def delayed(samples, frames):
    """By a delay that may be fractional."""
    size = samples.shape[1] + 4097
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(size) * frames)
    return np.fft.irfft(np.fft.rfft(samples, size) * turn, size)


def network(audio, rate, taps=(), allpasses=(), combs=(), feedback=()):
    """Through scipy's filters. Each section is (milliseconds, gain)."""

    def pair(ms, first, last):
        return np.r_[first, np.zeros(round(ms * rate / 1000) - 1), last]

    audio = audio + sum(scipy.signal.lfilter(pair(ms, 0, gain), 1, audio) for ms, gain in taps)
    filters = [(pair(ms, -gain, 1), pair(ms, 1, -gain)) for ms, gain in allpasses]
    filters += [(pair(ms, 1, gain), 1) for ms, gain in combs]
    for b, a in filters + [(1, pair(ms, 1, -gain)) for ms, gain in feedback]:
        audio = scipy.signal.lfilter(np.atleast_1d(b), a, audio)
    return audio
