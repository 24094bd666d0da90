"""Freezes the programs of a release: `python tests/frozen/freeze.py FOLDER`.

It copies the examples and the manual's programs into a new folder here, but for those that an
earlier folder has. Add the new folder to `lib.rs` afterwards.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

FROZEN = Path(__file__).resolve().parent
ROOT = FROZEN.parents[1]
sys.path.append(str(ROOT / "python/tests"))

from programs import EXAMPLES, PAGES, script

# A program that holds one of these words needs the feature.
FEATURES = {"netcdf": r"\bInput\b|\.load\(", "hdf5": r"\bHdf5\b|\.h5\b", "mpi": r"mpdata::mpi"}


def as_program(snippet: str) -> str:
    """A doctest with its hidden lines, and with a `main`."""
    code = re.sub(r"(?m)^#( |$)", "", snippet)
    if "fn main(" not in code:
        result = " -> mpdata::Result<()>" if "Ok::<(), mpdata::Error>(())" in code else ""
        code = f"fn main(){result} {{\n{code}}}\n"
    rustfmt = ["rustfmt", "--edition", "2024"]
    return subprocess.check_output(rustfmt, input=code, encoding="utf-8", cwd=ROOT)


def programs() -> Iterator[tuple[str, str]]:
    """The path of each in a release's folder, and its text."""
    for path in sorted([*(ROOT / "examples").glob("*.rs"), *EXAMPLES.glob("*.py")]):
        yield f"examples/{path.name}", path.read_text(encoding="utf-8")
    for page in PAGES:
        name = page.stem.lower()
        snippets = re.findall(r"(?s)```rust(?:,no_run)?\n(.*?)```", page.read_text("utf-8"))
        for nth, snippet in enumerate(snippets, 1):
            yield f"manual/{name}_{nth}.rs", as_program(snippet)
        if code := script(page):
            yield f"manual/{name}.py", code


def module(path: str, text: str) -> str:
    """What names a Rust program in `mod.rs`."""
    needed = [name for name, words in FEATURES.items() if re.search(words, text)]
    gates = "".join(f'#[cfg(feature = "{name}")]\n' for name in needed)
    return f'{gates}#[path = "{path}"]\nmod {Path(path).stem};\n'


def freeze(folder: Path) -> None:
    earlier = {path.read_text(encoding="utf-8") for path in FROZEN.glob("*/*/*.*")}
    new = {path: text for path, text in programs() if text not in earlier}
    modules = [module(path, text) for path, text in new.items() if path.endswith(".rs")]
    new["mod.rs"] = "\n".join(["//! The programs that are new in this release.\n", *modules])
    new["examples/support/mod.rs"] = (ROOT / "examples/support/mod.rs").read_text("utf-8")
    folder.mkdir()
    for path, text in new.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    freeze(FROZEN / sys.argv[1])
