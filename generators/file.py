from dataclasses import replace

from irforge.core.audio import IR
from irforge.core.declaration import setting
from irforge.core.layouts import FileLayout
from irforge.core.parts import Context, Generator, sha256_setting


class File(Generator):
    """Any IR, to be reshaped by the chain. It keeps its gain, rate and layout."""

    keeps_gain = True

    path: str = setting(help="An IR file or another recipe", file="sound")
    layout: FileLayout | None = setting(
        None, help="How to read the file's channels, where it does not say", advanced=True
    )
    generated: bool | None = setting(
        None,
        help="Steps look for no noise or ringing in it (true for a generator's recipe or its WAV)",
        advanced=True,
    )
    sha256: str | None = sha256_setting()

    def generate(self, context: Context) -> IR:
        ir = context.resources.ir(context.pinned(self.path, self.sha256), self.layout)
        generated = ir.generated if self.generated is None else self.generated
        context.settle(generated=generated)
        return replace(ir, generated=generated)
