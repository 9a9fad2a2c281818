"""The tone that gives a dry voice the long-term spectrum of a take, by octave."""

import numpy as np

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.quantities import hertz
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.filters import OCTAVE_CENTRES_HZ
from irforge.matching.profile import Profile
from irforge.matching.rounds import gain_values
from irforge.speech.survey import THIRDS_HZ, LongTermSpectrum, by_octave

# More of a boost would bring up the booth's noise. A cut may go deeper, as a telephone's does.
_CUT_DB, _BOOST_DB = -24, 12
_FAINT_DB = 12  # Under a voice's strongest octave, another hardly sets its tone.
_CENTRES_HZ = np.array(OCTAVE_CENTRES_HZ)
# A voice has so little at 63 Hz and at 16 kHz that a boost there would be of rumble and hiss.
_MOST_DB = np.where((_CENTRES_HZ > 63) & (_CENTRES_HZ < 16_000), _BOOST_DB, 0)
_JUDGED = (_CENTRES_HZ >= 250) & (_CENTRES_HZ <= 4000)


class VoiceTone:
    """Octaves are as fine as it can be: two sentences by one speaker differ in their thirds."""

    def __init__(self, take: LongTermSpectrum, dry: LongTermSpectrum) -> None:
        self._dry, self._is_used = dry.whole, dry.voice_by_octave > 0
        is_sure = self._is_used & (take.voice_by_octave > 0)
        self._middle = is_sure & _JUDGED
        if not self._middle.any():
            raise IrforgeError("Noise hides the voice in the take or in the dry line. Try another.")
        own_db = power_to_db(by_octave(dry.whole))
        gains = power_to_db(take.voice_by_octave) - own_db
        # Where the take's noise hides the voice, the nearest gain holds, unless that is too loud.
        held = np.interp(np.arange(len(gains)), np.flatnonzero(is_sure), gains[is_sure])
        wanted = np.minimum(held, power_to_db(by_octave(take.whole)) - own_db)
        wanted -= np.median(gains[self._middle])
        self._wanted = wanted.clip(_CUT_DB, _MOST_DB)
        self._is_reachable = self._is_used & (np.abs(wanted - self._wanted) < 1)
        matters = own_db > own_db.max() - _FAINT_DB
        if (hidden := _CENTRES_HZ[self._is_used & matters & ~is_sure]).size:
            notices.warn(
                f"Noise hides the take's voice at {' and '.join(map(hertz, hidden))}, so the tone "
                "there follows the octaves beside it."
            )
        if (beyond := _CENTRES_HZ[_JUDGED & self._is_used & ~self._is_reachable]).size:
            notices.warn(
                f"At {' and '.join(map(hertz, beyond))}, the two differ by more than the tone may "
                f"({_CUT_DB} to +{_BOOST_DB} dB). Is the dry line by the same speaker?"
            )

    def first_gains_db(self) -> Samples:
        """For the octaves in which the dry voice sounds."""
        gains: Samples = self._wanted[self._is_used]
        return gains

    def curve(self, gains_db: Samples) -> list[list[float]]:
        centres = _CENTRES_HZ[self._is_used].tolist()
        return [list(each) for each in zip(centres, gain_values(gains_db), strict=True)]

    def misses_db(self, got: Profile) -> Samples:
        misses: Samples = np.abs(self._lacking_db(got)[_JUDGED & self._is_reachable])
        return misses

    def corrected(self, gains_db: Samples, got: Profile) -> Samples:
        better: Samples = gains_db + self._lacking_db(got)[self._is_used]
        return better.clip(_CUT_DB, _MOST_DB[self._is_used])

    def _lacking_db(self, got: Profile) -> Samples:
        """In the dry voice through this IR, by octave."""
        tone_db = np.interp(np.log(THIRDS_HZ), np.log(list(got.tone_db)), [*got.tone_db.values()])
        through, own = by_octave(self._dry * 10 ** (tone_db / 10)), by_octave(self._dry)
        lacking = self._wanted - (power_to_db(through) - power_to_db(own))
        levelled: Samples = lacking - np.median(lacking[self._middle])
        return levelled
