"""Behaviour models fitted to real people, and what that does to the advice."""

import tomllib
from collections.abc import Iterator

import numpy as np

import decide
from decide.files.tables.conditions import conditions_of
from decide.files.tables.studies import read_study
from decide.files.tables.trials import Answered, Reading
from decide.kinds import examples
from experiments.common import DATA, MODELS, OUT, image, panels, section
from preferences.arrays import Array
from preferences.estimation import adaptive
from preferences.estimation.likelihood import Likelihood
from preferences.estimation.population import Normals
from preferences.estimation.study import Design, Study
from preferences.estimation.trials import Trials

RIESKAMP, GLOECKNER = DATA / "choices/rieskamp2008.csv", DATA / "choices/gloeckner_pachur2012.csv"
_MODELS = [*MODELS, "prospect+prelec+delta=1", "prospect+prelec"]
_ASKED = (0, 10, 20, 40)
_SEEDS = 5


def _ranking() -> str:
    fits = {
        "Rieskamp, five folds": decide.fit(RIESKAMP, _MODELS),
        "Glöckner–Pachur, five folds": decide.fit(GLOECKNER, _MODELS, where={"session": 1}),
        "Glöckner–Pachur, second occasion": decide.fit(GLOECKNER, _MODELS, where={"session": 1}, test=GLOECKNER),
    }
    rows = [
        {"model": model}
        | {
            data: "{log_loss:.4f} (gap {gap:.4f} ± {gap_standard_error:.4f})".format(**fit.models[model])
            for data, fit in fits.items()
        }
        for model in _MODELS
    ]
    return section(
        "Which model predicts best", "Held-out log-loss of the population fit, with one standard error.", rows
    )


def _advice() -> str:
    rows, shares = [], {}
    for session in (1, 2):
        people = OUT / f"people-{session}.csv"
        fitted = decide.fit(GLOECKNER, ["prospect"], where={"session": session}, out=people)
        fitted.plot(OUT / f"curves-{session}.png")
        for name in ("advice", "resale"):
            spread = decide.compare(tomllib.loads(examples()[name]), people=people)
            spread.plot(OUT / f"people-{name}-{session}.png")
            shares[name, session] = np.array([person["share"] for person in spread.people])
            for what, groups in (("plan", spread.plan_groups or []), ("single step", spread.groups)):
                rows += [{"example": name, "occasion": session, "of a": what, **group} for group in groups]
    moves = {name: 100 * np.median(np.abs(shares[name, 1] - shares[name, 2])) for name in ("advice", "resale")}
    text = (
        "Between the occasions, one person's share moves by a median of {advice:.1f} points, or {resale:.1f} for the "
        "resale."
    )
    return section(
        "The advice across people", text.format(**moves) + image("curves-1") + image("people-advice-1"), rows
    )


def population(sets: list[Answered]) -> Normals:
    """Return the distribution of a new person, with each study's amounts in units of its largest."""
    parts = [each.trials for each in sets]
    trials = Trials.joined([Trials(part.amounts / part.scale, part.chances, part.answers) for part in parts])
    _, owners = np.unique(
        [f"{at} {person}" for at, each in enumerate(sets) for person in each.people], return_inverse=True
    )
    likelihood = Likelihood(adaptive.family_of(trials), trials, 1.0)
    return Study(likelihood, Design.untested(owners)).population[0][0]


def _prior() -> str:
    fitted = population([read_study(RIESKAMP, Reading()), read_study(GLOECKNER, Reading())])
    spreads = np.sqrt(np.diag(fitted.covariance))
    names = ["sensitivity", "curvature", "loss_aversion", "gamma", "gamma_loss"]
    correlations = dict(zip(names, (fitted.covariance / np.outer(spreads, spreads)).round(2), strict=True))
    rows = {"": names, "median": np.exp(fitted.mean).round(3), "spread of the log": spreads.round(2), **correlations}
    return section("The prior of the adaptive questions", "The last five columns are correlations.", rows)


def _replayed(codes: Array, stake: float, first: Trials, second: Trials, random: np.random.Generator) -> Array:
    """The log-loss on the second occasion after some answers of the first: the most informative, and at random."""
    chances, later = (adaptive.chances_of_first(codes, each, stake) for each in (first, second))
    entropies, chosen = adaptive.entropy(chances), list[int]()
    while len(chosen) < max(_ASKED):
        gains = adaptive.information(
            adaptive.weights_after(chances[:, chosen], first.answers[chosen]), chances, entropies
        )
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))

    def loss(asked: Array) -> float:
        predicted = adaptive.weights_after(chances[:, asked], first.answers[asked]) @ later
        return float(-np.log(np.where(second.answers == 1, predicted, 1 - predicted)).mean())

    orders = np.array(chosen), random.permutation(len(first))
    return np.array([[loss(order[:count]) for count in _ASKED] + [loss(orders[1])] for order in orders])


def _replay() -> str:
    first, second = (read_study(GLOECKNER, Reading(conditions_of({"session": session}))) for session in "12")
    people = np.unique(first.people)
    losses = np.empty((_SEEDS, len(people), 2, len(_ASKED) + 1))
    for seed in range(_SEEDS):
        random = np.random.default_rng(seed)
        for group in np.array_split(random.permutation(len(people)), 4):
            prior = population([first.only(~np.isin(first.people, people[group]))])
            codes = adaptive.widened(prior, random.standard_normal((6000, 5)))
            for at in group:
                own = (each.only(np.isin(each.people, people[at])).trials for each in (first, second))
                losses[seed, at] = _replayed(codes, first.trials.scale, next(own), next(own), random)
    gains, counts = losses[:, :, 1] - losses[:, :, 0], [*_ASKED, len(first.trials) // len(people)]
    rows = {
        "questions": counts,
        "most informative": losses.mean(axis=(0, 1))[0].round(4),
        "at random": losses.mean(axis=(0, 1))[1].round(4),
        "gain": gains.mean(axis=(0, 1)).round(4),
        "its standard error": (gains.mean(axis=0).std(axis=0, ddof=1) / np.sqrt(len(people))).round(4),
        "least gain of a seed": gains.mean(axis=1).min(axis=0).round(4),
    }
    with panels("replay", "Predicting the second occasion") as (axes,):
        for way in ("most informative", "at random"):
            axes.plot(counts, rows[way], "o-", label=way)
        axes.set(xlabel="Questions", ylabel="Log-loss")
    text = f"Glöckner–Pachur's own questions, over {_SEEDS} seeds. Each person's prior comes from 48 of the others."
    return section("Adaptive against random questions", text + image("replay"), rows)


def run() -> Iterator[str]:
    if not (RIESKAMP.exists() and GLOECKNER.exists()):
        yield section("Skipped", "The files of choices are not here; see docs/data.md.")
        return
    for part in (_ranking, _advice, _prior, _replay):
        yield part()
