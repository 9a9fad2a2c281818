"""Steps that act on level. On an IR they reshape the decay; they do not distort later audio."""

from irforge.chain.board import LinkedStep
from irforge.core.audio import IR
from irforge.core.declaration import setting
from irforge.core.parts import Context, Step
from irforge.dsp.levels import db_to_gain


class Compressor(LinkedStep):
    """Holds down the start, which lifts the tail: a fuller, longer reverb."""

    on_audio = "Evens out the level. Its threshold is in dBFS."

    threshold_db: float = setting(-24.0, within=(-100, 0), help="Where it starts, from the peak")
    ratio: float = setting(3.0, within=(1, 100), log=True, help="How hard it holds")
    attack_ms: float = setting(1.0, within=(0, 2000), help="How fast it clamps down")
    release_ms: float = setting(100.0, within=(0, 5000), help="How fast it lets go")


class Limiter(LinkedStep):
    """Flattens everything above the threshold into a plateau, and makes up the gain."""

    on_audio = "Holds the audio under full scale, and makes it louder. Its threshold is in dBFS."

    threshold_db: float = setting(-10.0, within=(-100, 0), help="The plateau, from the peak")
    release_ms: float = setting(100.0, within=(0, 5000), help="How fast it lets go")


class NoiseGate(LinkedStep):
    """Chops off the tail once it falls under the threshold: a gated reverb."""

    on_audio = "Shuts when the audio is quiet. Its threshold is in dBFS."
    may_cut_tail = True

    threshold_db: float = setting(-40.0, within=(-120, 0), help="Where it shuts, from the peak")
    ratio: float = setting(10.0, within=(1, 100), log=True, help="How hard it shuts")
    attack_ms: float = setting(1.0, within=(0, 2000), help="How fast it opens")
    release_ms: float = setting(100.0, within=(0, 5000), help="How fast it shuts")


class Gain(Step):
    """Changes the level: into a later threshold, or of the file with normalize = "none"."""

    on_audio = "Changes the level, as into or after a distortion."

    gain_db: float = setting(0.0, within=(-120, 120), help="Boost or cut")

    def apply(self, ir: IR, context: Context) -> IR:
        return ir.with_samples(ir.samples * db_to_gain(self.gain_db))


class Distortion(LinkedStep):
    """Saturates the IR's loud part into a bright, level wall. The audio stays clean: to distort
    that, put this in playback."""

    on_audio = "Adds harmonics, and level: follow it with a gain."

    drive_db: float = setting(25.0, within=(-24, 100), help="Gain into the soft clipper")


class Bitcrush(LinkedStep):
    """Rounds the IR to few bits, so that its tail breaks up into crackle and stops. To crush the
    audio, put this in playback."""

    on_audio = "Adds the grit of few bits."
    may_cut_tail = True

    bit_depth: float = setting(8.0, within=(1, 32), help="Fewer bits end the tail sooner")
