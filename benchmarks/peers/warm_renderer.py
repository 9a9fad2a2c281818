"""Renders each recipe and seed that it is given on a line, and answers with the seconds taken.

Its argument names the function with which this irforge sets up a studio or a pack's worker.
"""

import json
import pkgutil
import sys
import time
import warnings

import irforge

pkgutil.resolve_name(sys.argv[1])()
warnings.simplefilter("ignore")
for line in sys.stdin:
    name, seed = json.loads(line)
    start = time.perf_counter()
    irforge.render(name, overrides={"seed": seed})
    print(time.perf_counter() - start, flush=True)
