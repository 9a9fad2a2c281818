"""Steps that place an IR between the speakers."""

from irforge.core.audio import IR
from irforge.core.declaration import setting
from irforge.core.parts import Context, Step
from irforge.dsp.routing import output_sets


class Width(Step):
    """Narrows or widens the stereo image. A mono IR stays as it is."""

    amount: float = setting(1.0, within=(0, 2), help="0 is mono, 1 is unchanged, 2 is extra wide")

    def apply(self, ir: IR, context: Context) -> IR:
        sets = output_sets(ir)
        mid = sets.mean(axis=1, keepdims=True)
        return ir.with_samples((mid + self.amount * (sets - mid)).reshape(-1, ir.frames))
