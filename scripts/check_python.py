"""Stop before an environment is made with a Python that irforge cannot use. Runs on any Python."""

import platform
import sys

is_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
newest = (3, 13) if is_intel_mac else (3, 99)  # Later ones have no wheels for those.

if not (3, 11) <= sys.version_info[:2] <= newest:
    sys.exit(
        "irforge needs Python 3.11 "
        + ("to 3.13 on an Intel Mac" if is_intel_mac else "or later")
        + ", and this is "
        + ".".join(map(str, sys.version_info[:2]))
        + ". Install one, and name it: make demo PYTHON=python3.13"
    )
