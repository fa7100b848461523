"""Every kind of plot can go into a paper as it is."""

import io
import itertools
import warnings
from functools import cache

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

import decide
import preferences
import problems
from choosers import simulated
from decide.views import figure as saving
from decide.views import forecast
from decide.views.quantities import label_of
from problems.actuarial import LeeCarter, Projection
from support import advice, base, example, negotiation, resale


class Sphere(problems.MultiObjectiveProblem):
    def bounds(self):
        return [0, 0, 0], [1, 1, 1]

    def objectives(self, decisions):
        return decisions

    def constraints(self, decisions):
        return 1 - (decisions**2).sum(axis=1)


def fitted(**options):
    return decide.fit(simulated(1, people=3, each=40)[0], ["prospect"], **options)


PEOPLE = pd.DataFrame({"person": list("abcd"), "model": "prospect", "curvature": [0.3, 0.6, 0.88, 1]})
#: How to get each kind of answer, and the names of its panels.
KINDS = {
    "resale": (lambda: decide.solve(base()), ["value"]),
    "negotiation": (lambda: decide.solve(negotiation("prospect")), ["front", "share", "price"]),
    "no-deal": (lambda: decide.solve(negotiation("expected-value", investor={"discount_rate": 0.9})), ["front"]),
    "death-bond": (lambda: decide.solve(example("death-bond")), ["return", "probability"]),
    "insured-loan": (lambda: decide.solve(example("insured-loan")), ["payout", "covers"]),
    "advice": (lambda: decide.solve(example("advice")), ["timeline", "front"]),
    "universal-life": (lambda: decide.solve(example("universal-life")), ["timeline", "front", "account"]),
    "family": (lambda: decide.solve(example("advice-family")), ["timeline", "front"]),
    "deal-example": (lambda: decide.solve(example("negotiation")), ["front", "share", "price"]),
    "deal-with-household": (
        lambda: decide.solve(
            example("negotiation", household={"savings": 20_000, "income": 20_000, "spending": 50_000})
        ),
        ["front", "share", "price"],
    ),
    "combined": (
        lambda: decide.solve(example("combined", contract={"illness_loading": 0.4})),
        ["value", "money", "front"],
    ),
    "pool": (lambda: decide.solve(example("pool")), ["main"]),
    "batch": (lambda: decide.solve(resale(preferences.prospect(), price=np.linspace(10, 100, 40))), ["main"]),
    "front": (lambda: decide.solve(Sphere()), ["main"]),
    "compare-resale": (lambda: decide.compare(base()), ["main"]),
    "compare-advice": (lambda: decide.compare(example("advice")), ["main"]),
    "compare-plans": (lambda: decide.compare(advice()), ["main"]),
    "compare-negotiation": (lambda: decide.compare(example("negotiation")), ["main"]),
    "compare-combined": (lambda: decide.compare(example("combined")), ["main"]),
    "people": (lambda: decide.compare(base(), people=PEOPLE), ["main"]),
    "fit": (fitted, ["utility", "weighting", "loss_weighting", "predictions"]),
    "recovery": (lambda: fitted(recover=True), ["sensitivity", "curvature", "loss_aversion", "gamma", "gamma_loss"]),
}
QUICK = ("resale", "negotiation", "death-bond", "insured-loan")
every_kind = pytest.mark.parametrize(
    "kind", [kind if kind in QUICK else pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS]
)


@cache
def answer(kind):
    return KINDS[kind][0]()


def forecast_figure():
    ages, years = np.arange(55, 90), np.arange(1961, 2002)
    exposure = np.full((len(ages), len(years)), 1e5)
    deaths = np.random.default_rng(0).poisson(exposure * np.exp(-10 + 0.09 * ages[:, None] - 0.02 * (years - 1961)))
    return forecast.draw(Projection(LeeCarter.fit(deaths, exposure, ages, years, coding_changes=[1979])), 30)


def texts_of(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    for axes in figure.axes:
        texts += [axes.title, *axes.texts]
        for axis in filter(lambda each: each.get_visible(), (axes.xaxis, axes.yaxis)):
            low, high = sorted(axis.get_view_interval())
            ticks = [tick for tick in axis.get_major_ticks() + axis.get_minor_ticks() if tick.get_loc() is not None]
            ticks = [tick for tick in ticks if low <= tick.get_loc() <= high]
            texts += [axis.label, *(tick.label1 for tick in ticks), *(tick.label2 for tick in ticks)]
    return [text for text in texts if text.get_visible() and text.get_text().strip()]


def assert_fits_the_page(figure):
    FigureCanvasAgg(figure).draw()
    assert figure.get_figwidth() == 6.5
    boxes = [(text, text.get_window_extent()) for text in texts_of(figure)]
    for text, box in boxes:
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
        assert text.get_fontsize() >= 8, text
        assert "_" not in text.get_text(), text
    for (one, its_box), (other, box) in itertools.combinations(boxes, 2):
        assert not its_box.padded(-1).overlaps(box), (one, other)


def assert_no_type_3(pdf):
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


@every_kind
def test_a_plot_fits_the_page_and_has_no_type_3_font(kind):
    figure, pdf = answer(kind).plot(), io.BytesIO()
    assert_fits_the_page(figure)
    figure.savefig(pdf, format="pdf")
    assert_no_type_3(pdf.getvalue())
    assert mpl.rcParams["pdf.fonttype"] == 3
    figure.set_size_inches(6.5, 4)
    assert_fits_the_page(figure)


@pytest.mark.slow
def test_a_forecast_fits_the_page():
    assert_fits_the_page(forecast_figure())


@every_kind
def test_each_panel_stands_alone_or_on_the_users_axes(kind):
    for number, name in enumerate(KINDS[kind][1]):
        alone, own = answer(kind).plot(panel=name), Figure()
        assert_fits_the_page(alone)
        axes, other = own.subplots(2)
        assert answer(kind).plot(ax=axes, panel=number) is own
        assert axes.has_data()
        assert not other.has_data()
        assert axes.get_xlabel().split() == alone.axes[0].get_xlabel().split()


@pytest.mark.parametrize("options", [{"panel": "prices"}, {"panel": 3}, {"panel": -1}, {"ax": Figure().subplots()}])
def test_a_wrong_or_missing_panel_gets_the_names(options):
    with pytest.raises(ValueError, match=r"'front'.*'share'.*'price'"):
        answer("negotiation").plot(**options)


def test_the_users_own_figure_is_written_with_no_type_3_font(tmp_path):
    answer("resale").plot(tmp_path / "own.pdf", ax=Figure().subplots())
    assert_no_type_3((tmp_path / "own.pdf").read_bytes())


@pytest.mark.slow
def test_the_users_own_figure_of_several_plots_fits_the_page():
    figure = Figure((6.5, 7.5), layout="constrained")
    for axes, kind in zip(
        figure.subplots(2, 2).flat, ("negotiation", "resale", "advice", "compare-resale"), strict=True
    ):
        answer(kind).plot(ax=axes, panel=0)
    assert_fits_the_page(figure)


def test_a_pdf_of_many_pages_follows_the_users_setting():
    pdf = io.BytesIO()
    with PdfPages(pdf) as pages:
        pages.savefig(answer("resale").plot())
    assert b"/FontFile2" not in pdf.getvalue()


def named(name):
    return decide.compare(base(), {name: preferences.prospect()})


def test_a_letter_that_the_usual_font_lacks_takes_another_font(caplog):
    figure = named("の").plot()  # matplotlib's own STIX font has this one
    with warnings.catch_warnings(action="error"):
        FigureCanvasAgg(figure).draw()
    assert not caplog.records


def test_a_name_that_no_font_has_gets_one_plain_warning(caplog, monkeypatch, tmp_path):
    monkeypatch.setattr(saving, "_family_with", lambda _: None)
    saving._warn_once.cache_clear()  # noqa: SLF001
    with warnings.catch_warnings(action="error"):
        named("王小明").plot(tmp_path / "name.png")
    assert ["no installed font" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("share", "Share sold"),
        ("cash_now", "Cash now"),
        ("plan_expected_estate", "Plan: heirs can expect"),
        ("offer.price", "Offer's price"),
        ("offers.0.price", "Offer 1: price"),
        ("home.value", "Home's value"),
        ("insured.bequest_weight", "Weight on the heirs"),
        ("preference.gamma", label_of("gamma")),
        ("investor.prognosis.multiplier", "Investor's mortality multiplier"),
    ],
)
def test_a_key_has_a_label_in_words(key, label):
    assert label_of(key) == label
