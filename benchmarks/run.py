"""Runs the benchmarks, or those named, and prints Markdown tables. It needs Linux or macOS."""

import contextlib
import sys
import tempfile
from pathlib import Path

import released

import dialogue
import jobs
import library
import maps
from measuring import IRFORGE, heading
from playback import playback
from scaling import scaling
from studio import dropouts, studio

BESIDE_PEERS = (
    studio,
    dropouts,
    released.cold_render,
    released.warm_render,
    released.match,
    released.long_match,
    released.plain_audition,
    jobs.audition,
    jobs.third_order,
    jobs.short_audition,
    jobs.render,
    maps.chaos_map,
    maps.coarse_map,
    jobs.analyze,
    library.indexing,
    library.searching,
    jobs.deconvolve,
    jobs.pack,
    jobs.start_up,
)
DIALOGUE = (dialogue.speech_speed, dialogue.speech_accuracy, dialogue.speech_tone)


def main() -> None:
    known = {job.__name__: job for job in (*BESIDE_PEERS, playback, scaling, *DIALOGUE)}
    if unknown := set(sys.argv[1:]) - known.keys():
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(known)}")
    chosen = [job for name, job in known.items() if name in (sys.argv[1:] or known)]
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        released.prepare(Path(__file__).parents[1], IRFORGE)
        released.install()
        if chosen[0] in BESIDE_PEERS:
            heading("Job", "irforge", "Beside", "Its cost", "Times as fast", "Same answer")
        for job in chosen:
            job()


if __name__ == "__main__":
    main()
