"""Prints the seconds from `import mpdata` to the end of the boundary layer's first step."""

import runpy
import time
from pathlib import Path

start = time.perf_counter()
example = runpy.run_path(str(Path(__file__).parents[2] / "python/examples/boundary_layer.py"))
example["at_rest"](64).advance(1)
print(time.perf_counter() - start)
