import numpy as np
import pyloudnorm
import scipy.signal

RATE = 48_000
OCTAVES = (125, 250, 500, 1000, 2000, 4000, 8000)


def db(power_ratio):
    return 10 * np.log10(np.maximum(power_ratio, 1e-40))


def energy(samples):
    return np.sum(np.square(samples))


def null_db(got, wanted):
    assert np.shape(got) == np.shape(wanted)
    return db(energy(got - wanted) / energy(wanted))


def same_length(first, second):
    frames = max(first.shape[-1], second.shape[-1])
    return [np.pad(each, ((0, 0), (0, frames - each.shape[-1]))) for each in (first, second)]


def band_null_db(got, wanted, rate=RATE, low=50, high=16_000):
    got, wanted = (np.fft.rfft(each) for each in same_length(got, wanted))
    hz = np.linspace(0, rate / 2, got.shape[-1])
    band = (hz >= low) & (hz <= high)
    return db(energy(abs(got - wanted)[:, band]) / energy(abs(wanted)[:, band]))


def t30(samples, rate=RATE):
    remaining = np.cumsum(np.square(samples).sum(axis=0)[::-1])[::-1]
    curve = db(remaining / remaining[0])
    (span,) = np.nonzero((curve < -5) & (curve > -35))
    return -60 / np.polyfit(span / rate, curve[span], 1)[0]


def octave(samples, hz, rate=RATE):
    sos = scipy.signal.butter(7, [hz / 2**0.5, hz * 2**0.5], "band", fs=rate, output="sos")
    return scipy.signal.sosfilt(sos, samples)


def band_levels(samples, centres, rate=RATE, octaves=1):
    size = max(samples.shape[-1], 4 * rate)
    power = np.square(abs(np.fft.rfft(samples, size))).mean(axis=0)
    hz, reach = np.fft.rfftfreq(size, 1 / rate), 2 ** (octaves / 2)
    return np.array([db(power[(hz > c / reach) & (hz < c * reach)].mean()) for c in centres])


def response(channel, hz, rate=RATE):
    return scipy.signal.freqz(channel, worN=np.atleast_1d(hz).astype(float), fs=rate)[1]


def response_db(channel, hz, rate=RATE):
    return db(abs(response(channel, hz, rate)) ** 2)


def sides(samples):
    """What a centred sound comes out as."""
    return samples[:2] + samples[2:] if len(samples) == 4 else samples


def balance_db(samples):
    left, right = sides(samples)
    return db(energy(left) / energy(right))


def correlation(first, second):
    return np.sum(first * second) / np.sqrt(energy(first) * energy(second))


def lufs(samples, rate=RATE):
    return pyloudnorm.Meter(rate).integrated_loudness(samples.T)


def through(audio, ir):
    """scipy's convolution, routed as the manual says."""
    convolve = scipy.signal.fftconvolve
    if len(ir) == 1:
        return np.stack([convolve(channel, ir[0]) for channel in audio])
    left, right = audio[0], audio[-1]
    if len(ir) == 2:
        return np.stack([convolve(left, ir[0]), convolve(right, ir[1])])
    return np.stack([convolve(left, ir[side]) + convolve(right, ir[2 + side]) for side in (0, 1)])


def octave_t30(samples, hz, rate=RATE):
    return t30(octave(samples, hz, rate), rate)


def middle_t30(samples, rate=RATE):
    return np.mean([octave_t30(samples, hz, rate) for hz in (500, 1000)])


def levels_db(samples, seconds, rate=RATE):
    """The level in each whole stretch of that length."""
    power, frames = np.square(samples).sum(axis=0), round(seconds * rate)
    return db(power[: len(power) // frames * frames].reshape(-1, frames).mean(axis=1))


def climb_db(samples, seconds, rate=RATE):
    """The most that an octave's level comes up again, within 70 dB of the loudest."""
    levels = np.array([levels_db(octave(samples, hz, rate), seconds, rate) for hz in OCTAVES])
    levels = np.maximum(levels, levels.max() - 70)
    return (levels - np.minimum.accumulate(levels, axis=1)).max()


def onset_ms(samples, rate=RATE):
    magnitude = abs(samples).max(axis=0)
    return 1000 * np.argmax(magnitude > 0.1 * magnitude.max()) / rate


def side_over_mid(samples):
    left, right = sides(samples)
    return np.sqrt(energy(left - right) / energy(left + right))


def sketch(samples):
    """A coarse spectrogram over 50 dB, on log time and log frequency."""
    hz, times, cells = scipy.signal.stft(sides(samples), RATE, nperseg=512, noverlap=384)
    power = np.square(abs(cells)).sum(axis=0)
    rows = np.searchsorted(hz, 90 * 2 ** np.arange(8))
    edges = np.r_[0, np.geomspace(0.04, 16, 28)]
    energy = np.add.reduceat(power, rows)
    running = [np.interp(edges, times, np.cumsum(band)) for band in energy]
    levels = db(np.diff(running) / np.diff(edges))
    return np.maximum(levels - levels.max(), -50)


def sketch_distance(first, second):
    heard = (first > -50) | (second > -50)
    return np.sqrt(np.mean((first - second)[heard] ** 2))


def late_tone_share(samples):
    """Of the energy late in the tail, how much is in its strongest nine bins."""
    tail = samples[:, int(0.6 * samples.shape[1]) : int(0.95 * samples.shape[1])]
    power = np.square(abs(np.fft.rfft(tail * np.hanning(tail.shape[1])))).sum(axis=0)
    return power[max(0, power.argmax() - 4) :][:9].sum() / power.sum()
