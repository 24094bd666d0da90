"""The programs that users are shown: the examples, and the snippets of the manual."""

import os
import re
import sys

from common import printed
from rust_source import ROOT

EXAMPLES = ROOT / "python/examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def script(page):
    """The snippets of a page, one after another."""
    text = page.read_text(encoding="utf-8")
    return "\n".join(re.findall(r"(?s)(?<!<!-- not run -->\n)```python\n(.*?)```", text))


def run_script(text, folder):
    """What a program prints in an empty `folder`. It must not get a warning."""
    (folder / "program.py").write_text(text, encoding="utf-8")
    return printed(
        [sys.executable, "-W", "error::UserWarning", "program.py"],
        cwd=folder,
        env={**os.environ, "MPLBACKEND": "Agg"},
    )
