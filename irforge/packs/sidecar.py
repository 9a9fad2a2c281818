"""A member as a script. A page that is opened from a disk may load one, and may not read a WAV."""

import base64
import json
import zlib

from irforge.audition.mixing import listening_convolver
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.layouts import STEREO
from irforge.dsp.spatial.converting import conversion, downmix_ir


def sidecar(ir: IR, wav: bytes) -> str:
    """`wav` is the file that holds the IR. The page plays it on other audio, and zips it."""
    with notices.holding_warnings():
        convolver = listening_convolver(downmix_ir(ir))
    member = {
        "wav": base64.b64encode(wav).decode("ascii"),
        "crc": zlib.crc32(wav),
        "rate": ir.sample_rate,
        "gain": round(convolver.gain, 6),
        "mix": convolver.mix,
        "downmix": conversion(ir, STEREO).round(6).tolist() if ir.routing.is_immersive else None,
    }
    return f"document.currentScript.member = {json.dumps(member)};\n"
