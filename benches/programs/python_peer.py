"""The Python package on a model of `benches/python.rs`, for that to time.

usage: python_peer.py SOURCE CHECKPOINT at_once|afresh|one_by_one [N ...]

For each number on the standard input it takes that many steps on one thread, and prints a line.
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "python" / "tests"))
from rust_source import grid_in, model_class, name_in


def main(source: str, checkpoint: str, manner: str) -> None:
    """Only the drop has a `vip_eps`, and the others ignore it."""
    kind = model_class(source, name_in(checkpoint))
    model = kind(grid_in(checkpoint), dt=1, vip_eps=1e-8, threads=1, warnings=False)
    model.restore(checkpoint)
    live = model.advectee(0) if manner == "one_by_one" else None
    for line in sys.stdin:
        if manner == "afresh":
            model.restore(checkpoint)
        if live is None:
            model.advance(int(line))
        else:
            for _ in range(int(line)):
                model.advance(1)
        print("done", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:4])
