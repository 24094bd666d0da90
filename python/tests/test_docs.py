"""The examples, the notebook and the snippets of the manual run, and print what they should."""

import inspect
import re

import nbclient
import nbformat
import pytest

import mpdata as mp
from programs import EXAMPLES, PAGES, run_script, script


def between(low, high):
    return pytest.approx((low + high) / 2, abs=(high - low) / 2)


# What each prints after a colon or `=` at the end of a line, and where that value comes from.
FIGURES = {
    # The error of second-order transport, on a pulse of height 1.
    "harmonic_oscillator": [between(0, 2e-3)],
    # The exact depth is 0.05 at most.
    "shallow_water": [between(0, 3e-3)],
    # 1961 points are 0.5 K warmer. Over a rise of 1 km, their buoyancy gives at most 5.7 m/s.
    "boussinesq": [pytest.approx(980.5), between(4, 5.7)],
    # 120 K m of heat have gone into a layer about 600 m deep; w² peaks near 0.4 w*² = 0.14.
    "boundary_layer": [between(0.2, 0.3), between(0.1, 0.2)],
    # Conduction alone carries 1, and does so up to Ra = 1708. Above that, convection adds more and more.
    "sweep": [pytest.approx(1, abs=1e-3)] * 2
    + [between(1.1, 1.8), between(1.8, 2.4), between(2.4, 3)],
    # k U √((2F − K²) / (2F + K²))
    "two_layers": [pytest.approx(3 * (51 / 77) ** 0.5, rel=0.02)],
    # ω − 2 (Ω + ω) / 30
    "rossby_haurwitz": [pytest.approx(12.195, rel=0.02)],
    # A thick cloud loses 70 − 22 W/m². Over 840 m, that drives eddies with w* near 1 m/s.
    "stratocumulus": [between(46, 48)] * 2 + [between(0.2, 1.5)],
    # As in `test_solid_flows.py`.
    "solid_body": [pytest.approx(0.170, abs=0.004)],
    # The road is 6 m by 48 m. At the ground, the eddy of a street blows against the wind above.
    "street": [pytest.approx(0.1 * 6 * 48 * 10), between(1.5, 5)],
    # Sverdrup's π τ / β is 15.7 over the whole width. Land takes a fifth of that, and drag some more.
    "gyre": [between(8, 12.5)],
    # Half of a ridge of 4 m goes 6 km at √(200 g), from the middle of its rise on. A beach amplifies it.
    "tsunami": [pytest.approx(140, abs=6), pytest.approx(2, abs=0.1), between(2, 8)],
    "fit": pytest.approx([3, 4e-4], rel=0.01),
    # The road gives 0.05 × 500 √π / 3. Some ozone is lost.
    "mechanism": [pytest.approx(14.770, rel=1e-3)] * 2 + [between(15, 30)],
}


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.py")))
def test_an_example_prints_its_figures(name, tmp_path):
    text = run_script((EXAMPLES / f"{name}.py").read_text(encoding="utf-8"), tmp_path)
    figures = [float(re.search(r": (?:Nu = )?([-\d.e]+)", line)[1]) for line in text.splitlines()]
    assert figures == FIGURES[name]


@pytest.mark.parametrize("page", [page for page in PAGES if script(page)], ids=lambda it: it.name)
def test_the_snippets_of_a_page_run_one_after_another(page, tmp_path):
    run_script(script(page), tmp_path)


def headings(page):
    """As the anchors that GitHub makes of them."""
    prose = re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))
    titles = re.findall(r"(?m)^#+ (.*)", prose)
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_link_of_the_manual_leads_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in headings(target):
                broken.append((page.name, path, anchor))
    assert broken == []


def test_the_notebook_shows_equations_pictures_a_mistake_and_a_bar(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": tmp_path}}
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in data for data in shown) == 4
    assert any(r"\partial_t h" in data.get("text/latex", "") for data in shown)
    bars = [data["text/html"] for data in shown if "<progress" in data.get("text/html", "")]
    assert len(bars) == 1 and "Layer: 100%" in bars[0]
    streams = [(it.name, it.text.splitlines()[0]) for it in outputs if it.output_type == "stream"]
    assert streams == [("stdout", "in `Leaky`, at `h.rhs`: unknown name `hh`; did you mean `h`?")]


def test_all_that_is_public_has_a_docstring():
    classes = [getattr(mp, name) for name in mp.__all__ if name != "__version__"]
    ours = [
        base for kind in classes for base in kind.__mro__ if base.__module__.startswith("mpdata")
    ]
    members = [it for base in ours for name, it in vars(base).items() if name[0] != "_"]
    routines = [it for it in members if inspect.isroutine(it) or isinstance(it, property)]
    assert [it for it in classes + routines if not it.__doc__] == []
