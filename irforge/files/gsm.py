"""A mobile's codec, GSM 06.10, as libsndfile has it: coded, and at once decoded again."""

import io

import numpy as np
import soundfile

from irforge.core.audio import Samples
from irforge.dsp.levels import peak

GSM_FRAMES = 160  # In each packet.

_RAW = {"samplerate": 8000, "channels": 1, "subtype": "GSM610", "format": "RAW"}
_ENDLESS_BYTES = 33 * 10**7  # Over two days of packets.
_IDLE_LEVEL = 2**-9  # On silence the codec buzzes for ever, at under this.


class _Pipe(io.RawIOBase):
    """Gives out what was written to it, and passes for a very long file."""

    def __init__(self) -> None:
        self._bytes, self._place = bytearray(), 0

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._bytes += data
        return len(data)

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        count = min(len(buffer), len(self._bytes))
        buffer[:count] = bytes(self._bytes[:count])
        del self._bytes[:count]
        return count

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._place = _ENDLESS_BYTES if whence == io.SEEK_END else offset
        return self._place

    def tell(self) -> int:
        return self._place


class GsmLoop:
    """One channel at 8 kHz. The coder and the decoder keep their state from packet to packet."""

    def __init__(self) -> None:
        self._pipe = _Pipe()
        self._coder = soundfile.SoundFile(self._pipe, "w", **_RAW)
        self._decoder: soundfile.SoundFile | None = None

    def process(self, packet: Samples) -> Samples:
        """It clips at full scale, and is silent between calls, as a telephone is."""
        whole = np.clip(np.round(packet[0] * 32_768), -32_768, 32_767).astype(np.int16)
        self._coder.write(whole)
        if self._decoder is None:  # It reads its first packet as it opens.
            self._decoder = soundfile.SoundFile(self._pipe, "r", **_RAW)
        decoded: Samples = self._decoder.read(GSM_FRAMES, dtype="int16")[None] / 32_768
        is_idle = not whole.any() and peak(decoded) < _IDLE_LEVEL
        return 0 * decoded if is_idle else decoded
