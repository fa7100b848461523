"""What a notebook's user expects."""

import subprocess
import sys

import pytest
from matplotlib.figure import Figure
from pytest import approx

import decide
import preferences
from support import CASES, MODELS, base, example


def shown(item, form):
    """As IPython's display protocol asks for it."""
    return getattr(item, f"_repr_{form}_")()


@pytest.mark.parametrize("name", CASES)
def test_each_result_shows_as_html_and_has_a_table(name):
    result = decide.solve(example(name))
    assert "<table" in shown(result, "html")
    assert "<style" not in shown(result, "html")
    assert len(result.to_frame()) > 0


def test_a_comparison_keeps_users_names_as_text():
    compared = decide.compare(base(), {"<b>x</b>": preferences.prospect()})
    assert "&lt;b&gt;x&lt;/b&gt;" in shown(compared, "html")
    frame = decide.compare(base()).to_frame()
    assert frame["model"].tolist() == list(MODELS)
    assert frame["share"].tolist() == approx([0, 0.45971, 0.48784, 0.30210], abs=1e-5)


def test_a_plot_shows_without_pyplot():
    assert shown(decide.solve(base()).plot(), "png").startswith(b"\x89PNG")


def test_a_plot_of_one_panel_goes_on_the_users_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert decide.solve(base()).plot(ax=right) is figure
    assert (len(left.lines), figure.legends, right.get_xlabel()) == (0, [], "Share sold (%)")
    with pytest.raises(ValueError, match="3 panels"):
        decide.solve(example("negotiation")).plot(ax=left)


@pytest.mark.parametrize(
    ("own", "imported"),
    [("problems.py", "decide"), ("preferences/__init__.py", "decide"), ("preferences.py", "problems")],
)
def test_a_module_that_hides_ours_is_named(tmp_path, own, imported):
    (path := tmp_path / own).parent.mkdir(exist_ok=True)
    path.write_text("")
    done = subprocess.run([sys.executable, "-c", f"import {imported}"], capture_output=True, text=True, cwd=tmp_path)
    last = done.stderr.splitlines()[-1]
    assert (last.startswith("ImportError"), str(path) in last, "Rename" in last) == (True, True, True)
