"""Renders each recipe and seed that it is given on a line, and answers with the seconds taken."""

import json
import sys
import time
import warnings

import irforge

warnings.simplefilter("ignore")
for line in sys.stdin:
    name, seed = json.loads(line)
    start = time.perf_counter()
    irforge.render(name, overrides={"seed": seed})
    print(time.perf_counter() - start, flush=True)
