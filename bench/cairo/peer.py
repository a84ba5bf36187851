"""Runs cairo-run with the given arguments, and prints the time that it took once its modules had loaded."""
import json
import time

from starkware.cairo.lang.version import __version__
from starkware.cairo.lang.vm.cairo_run import main

start = time.perf_counter()
if main():
    raise SystemExit(1)
print(json.dumps({"runSeconds": time.perf_counter() - start, "version": __version__}))
