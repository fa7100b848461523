"""A fit as a document."""

from collections.abc import Mapping, Sequence

import numpy as np

from decide.files.tables.trials import Answered
from decide.studies.fit.result import AcrossPeople, Contrast, Estimate, FitResult, ModelFit
from decide.views.document import UNKNOWN, Document, Table
from preferences.estimation.families import Family, Parameter


def describe(result: FitResult, sets: Sequence[Answered], families: Mapping[str, Family]) -> Document:
    """Return the ranking, each model's parameters, and what else was asked for."""
    models, best, trials = result.models, result.models[result.best], sets[0].trials
    noun, people = "choices" if trials.are_choices else "sure amounts", len(best["people"])
    who = f"{people:,} people" if people != 1 else "one person" if trials.counts is None else "a crowd"
    how = "each fifth of them was predicted from the rest"
    if len(sets) > 1:
        how = f"{sets[1].trials.weights.sum():,.0f} others were predicted"
    answer = [
        f"The {result.best} model " + ("predicts these answers best." if len(models) > 1 else "was fitted."),
        f"There were {trials.weights.sum():,.0f} {noun} by {who}; {how}.",
        *_differences(best["contrasts"]),
    ]
    tables = [_ranking(models, trials.are_choices), _parameters(models, families, people)]
    tables += [_levels(models), _contrasts(models)] if best["levels"] else []
    tables += [_recovery(models)] if best["recovery"] else []
    notes = [f"Read {result.reading}.", *_how_well(best)]
    return Document("Behaviour models fitted", answer, tables, result.warnings, notes)


def _span(estimate: Estimate) -> str:
    return f"{estimate['low']:.3g} to {estimate['high']:.3g}"


def _with_span(estimate: Estimate) -> str:
    return f"{estimate['value']:.3g} ({_span(estimate)})"


def _by_model(rows: Mapping[str, Sequence[Sequence[str]]]) -> list[list[str]]:
    return [["" if at else model, *row] for model, own in rows.items() for at, row in enumerate(own)]


def _differences(contrasts: Sequence[Contrast]) -> list[str]:
    found = [
        f"The median {'1 + ' * (each['parameter'] == 'disappointment')}{each['parameter']} at "
        f"{each['levels'][1]} is {_with_span(each['ratio'])} times that at "
        f"{each['levels'][0]}."
        for each in contrasts
        if not each["ratio"]["low"] <= 1 <= each["ratio"]["high"]
    ]
    return ["No parameter is clearly different between the levels."] if contrasts and not found else found


def _how_well(fit: ModelFit) -> list[str]:
    rates = {each["person"]: each["hit_rate"] for each in fit["people"] if each["hit_rate"] is not None}
    if len(rates) < 2:
        return [f"It predicted {rate:.0%} of the held-out choices." for rate in rates.values()]
    worst = min(rates, key=rates.__getitem__)
    return [
        f"For the median person it predicted {np.median(list(rates.values())):.0%} of the held-out choices. "
        f"The fewest were person {str(worst)[:40]}'s, {rates[worst]:.0%}."
    ]


def _ranking(models: Mapping[str, ModelFit], are_choices: bool) -> Table:
    return Table(
        "Held-out log-loss",
        ["Model", "Population", "Gap", "Its error", "Each alone", "Pooled", "Log-likelihood", "AIC", "BIC"],
        [
            [
                name,
                f"{fit['log_loss']:.4f}",
                *((f"{gap:.4f}" if at else "") for gap in (fit["gap"], fit["gap_standard_error"])),
                f"{fit['alone']['log_loss']:.4f}",
                f"{fit['pooled']['log_loss']:.4f}",
                f"{fit['pooled']['log_likelihood']:,.2f}",
                f"{fit['pooled']['aic']:,.1f}",
                f"{fit['pooled']['bic']:,.1f}",
            ]
            for at, (name, fit) in enumerate(models.items())
        ],
        f"In nats for each answer; lower is better{', and a coin scores 0.6931' * are_choices}. The log-likelihood, "
        "AIC and BIC are the pooled fit's, on all that was fitted.",
    )


def four_in_five(across: AcrossPeople, parameter: Parameter, people: int, is_bounded: bool) -> tuple[float, float]:
    """Return the range that holds four in five of the population, allowing for the doubt about it."""
    from scipy.special import stdtrit

    median, spread = across["median"], across["spread"]
    doubt = (parameter.coded(median["high"]) - parameter.coded(median["low"])) / (2 * 1.96)
    # The spread is known as well as that of a sample with so many degrees of freedom, each measured exactly.
    freedom = 2 / np.log(spread["high"] / spread["value"]) ** 2 if spread["value"] else 0
    freedom = np.clip(freedom, 2, max(people - 1, 2))
    reach = stdtrit(freedom, 0.9) * np.hypot(spread["value"], doubt)
    ends = parameter.coded(median["value"]) + np.array([-reach, reach])
    low, high = parameter.decoded(ends) if is_bounded else np.exp(ends)
    return float(low), float(high)


def _parameters(models: Mapping[str, ModelFit], families: Mapping[str, Family], people: int) -> Table:
    rows: dict[str, list[list[str]]] = {model: [] for model in models}
    for model, fit in models.items():
        for parameter in families[model].free:
            name = parameter.name
            pooled, across = fit["pooled"]["estimates"][name], fit["population"][name]
            low, high = four_in_five(across, parameter, people, name not in families[model].per_unit_of_money)
            told = [
                _span(pooled),
                _with_span(across["median"]),
                f"{across['spread']['value']:.2f}",
                f"{low:.3g} to {high:.3g}",
            ]
            rows[model].append(
                [name, f"{pooled['value']:.4g}", *(["cannot tell", "", "", ""] if name in fit["untold"] else told)]
            )
        rows[model] += [[name, f"{value:.6g}", "fixed", "", "", ""] for name, value in fit["fixed"].items()]
    header = ["Model", "Parameter", "Pooled", "95% interval", "Median person", "Spread", "Four in five people"]
    shown = slice(None if people > 1 else 4)
    note = "The median and its 95% interval are the population's. The spread is that of the logarithm."
    note = note + _of_disappointment(models) if people > 1 else ""
    return Table("Parameters", header[shown], [row[shown] for row in _by_model(rows)], note)


def _of_disappointment(models: Mapping[str, ModelFit]) -> str:
    has_it = any("disappointment" in fit["population"] for fit in models.values())
    return " For disappointment, that is of 1 + θ." if has_it else ""


def _levels(models: Mapping[str, ModelFit]) -> Table:
    rows = {
        model: [
            [
                name,
                str(level["level"]),
                f"{level['people']:,}",
                f"{level['pooled'][name]['value']:.4g}",
                _with_span(level["population"][name]["median"]),
            ]
            for name in fit["population"]
            if name not in fit["untold"]
            for level in fit["levels"]
        ]
        for model, fit in models.items()
    }
    return Table("Each level", ["Model", "Parameter", "Level", "People", "Pooled", "Median person"], _by_model(rows))


def _contrasts(models: Mapping[str, ModelFit]) -> Table:
    rows = {
        model: [
            [
                each["parameter"],
                "{1} over {0}".format(*each["levels"]),
                _with_span(each["ratio"]),
                "yes" if each["paired"] else "no",
            ]
            for each in fit["contrasts"]
        ]
        for model, fit in models.items()
    }
    note = "Each interval is at 95% by itself, so one in twenty will leave out 1 by chance."
    note += _of_disappointment(models)
    return Table("Contrasts", ["Model", "Parameter", "Levels", "Ratio of medians", "Paired"], _by_model(rows), note)


def _recovery(models: Mapping[str, ModelFit]) -> Table:
    rows = {
        model: [
            [
                name,
                f"{len(each['true']):,}",
                UNKNOWN if each["correlation"] is None else f"{each['correlation']:.2f}",
                *(f"{np.median(values):.3g}" for values in (each["true"], each["fitted"])),
                f"{each['coverage']:.0%}",
            ]
            for name, each in (fit["recovery"] or {}).items()
        ]
        for model, fit in models.items()
    }
    header = ["Model", "Parameter", "People", "Rank correlation", "True median", "Fitted median", "Intervals that held"]
    note = (
        "Made-up people answered the same questions. Below a correlation of about 0.7, these tell people apart poorly."
    )
    return Table("Recovery", header, _by_model(rows), note)
