"""The Python programs of each release still run. `tests/frozen` has them."""

import pytest

from programs import EXAMPLES, PAGES, run_script, script
from rust_source import ROOT

FROZEN = sorted((ROOT / "tests/frozen").glob("*/*/*.py"))
PRESENT = {*map(script, PAGES), *(path.read_text("utf-8") for path in EXAMPLES.glob("*.py"))}


def test_a_release_has_left_programs():
    assert {path.parent.name for path in FROZEN} == {"examples", "manual"}


@pytest.mark.parametrize("path", FROZEN, ids=lambda it: "/".join(it.parts[-3:]))
def test_a_released_program_runs(path, tmp_path):
    text = path.read_text(encoding="utf-8")
    if text in PRESENT:
        pytest.skip("it is unchanged, so `test_docs.py` runs it")
    run_script(text, tmp_path)
