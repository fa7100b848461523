"""The `decide elicit` command: preference elicitation, by certainty equivalents or by adaptive choices."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from decide.commands.common import Decimal, Json, Sheet, print_json, tell
from decide.commands.prompts import amount_option, ask, typed_amount
from decide.files.cells.numbers import Numbers
from decide.files.tables.answers import COLUMNS, read_answers, signed
from decide.files.writing import write_rows
from decide.studies.elicit import view as elicitation
from decide.views.terminal import as_text
from preferences.errors import InputError
from preferences.estimation.fitting import Gamble, bears_on, contradictions, fit_models, questions, wealth_for


def elicit(
    stake_text: Annotated[
        str | None, Option("--stake", help="The sum at stake, such as the policy's benefit: 150000 or 150k.")
    ] = None,
    answers: Annotated[
        Path | None, Option(help="Read the answers from this file. With --adaptive, keep them there, and resume.")
    ] = None,
    template: Annotated[Path | None, Option(help="Write the questions to this CSV or xlsx file, to fill in.")] = None,
    wealth_text: Annotated[
        str | None, Option("--wealth", help="The person's wealth; by default the largest loss asked about.")
    ] = None,
    as_json: Json = False,
    decimal: Decimal = None,
    sheet: Sheet = None,
    adaptive: Annotated[
        bool, Option("--adaptive", help="Ask twenty choices, each picked from the answers so far.")
    ] = False,
    case: Annotated[
        Path | None, Option(help="With --adaptive: end with this case's advice, and how sure it is.")
    ] = None,
) -> None:
    """Fit a preference to a person's answers: ten sure amounts, or twenty choices."""
    numbers = Numbers(decimal or "point")  # typed amounts follow the questions, which write 100,000
    stake, wealth = amount_option("--stake", stake_text, numbers), amount_option("--wealth", wealth_text, numbers)
    if adaptive:
        from decide.commands.interview import interview

        if template is not None:
            raise InputError("each adaptive question depends on the answers before it; leave out --template")
        interview(stake, wealth, case, answers, as_json, decimal, sheet)
        return
    if case is not None:
        raise InputError("--case goes with --adaptive; give both")
    if answers is not None and (template is not None or stake is not None):
        raise InputError("--answers holds its own questions; leave out --stake and --template")
    if template is not None and template.exists():
        raise InputError(f"{template} exists and may hold answers; give another name")
    skipped: list[int] = []
    if answers is not None:
        gambles, amounts, skipped = read_answers(answers, decimal, sheet)
    else:
        if stake is None:
            stake = _ask("What sum is at stake, such as the policy's benefit?", numbers)
        gambles = questions(stake)
        if template is not None:
            rows = ([*asdict(gamble).values(), None, elicitation.question(gamble)] for gamble in gambles)
            write_rows(template, [[*COLUMNS, "question"], *rows])
            print(f"Wrote {template}. Fill in the column `answer`, then run: decide elicit --answers {template}")
            return
        wealth_for(gambles, wealth)  # so that no answer is given in vain
        tell("There are no right or wrong answers. Give the amount that feels right to you.")
        amounts = [
            _ask(f"\n{number}. {elicitation.question(gamble)}", numbers, gamble)
            for number, gamble in enumerate(gambles, 1)
        ]
    result = _figures(gambles, amounts, wealth)
    result["warnings"] += [f"Row {line} has no answer and was left out." for line in skipped]
    if as_json:
        print_json(result)
    else:
        print(as_text(elicitation.describe(result)), "# Paste this into a case:", sep="\n\n")
        print(elicitation.section(result["preference"]))


def _ask(question: str, numbers: Numbers, gamble: Gamble | None = None) -> float:
    def understand(text: str) -> float:
        amount = typed_amount(text, numbers)
        if gamble is None:
            return amount
        if sys.stdin.isatty() and not gamble.worse <= signed(gamble, amount) <= gamble.better:
            raise InputError("lies outside what the gamble can pay")
        return signed(gamble, amount)

    hint = "Please give an amount, such as 2500 or 150k."
    return ask(question, understand, hint, "answer every question, or use --template and --answers")


def _figures(gambles: list[Gamble], amounts: list[float], wealth: float | None) -> dict[str, Any]:
    fits, warnings = fit_models(gambles, amounts, wealth), contradictions(gambles, amounts)
    best = fits[0]
    warnings += [
        f"The answers do not pin down {name}: anything from {estimate.low:.2f} to {estimate.high:.2f} fits."
        for name, estimate in best.estimates.items()
        if not estimate.pinned_down
    ]
    if best.error > 0.1:
        warnings.append("No model fits these answers well; go over the questions again before relying on the result.")
    if close := [fit.model for fit in fits[1:] if fit.criterion < best.criterion + 2]:
        warnings.append(
            f"The answers fit {' and '.join(close)} about as well; see what that changes with `decide compare`."
        )
    if best.fixed and wealth is None:
        warnings.append(
            f"No wealth was given, so the fit took {best.fixed['wealth']:,.0f}, the largest loss asked about. "
            "The curvature depends on it: give --wealth for a better fit."
        )
    parameters = {
        name: round(estimate.value, 3)
        for name, estimate in best.estimates.items()
        if bears_on(name, best.model, gambles)
    }
    return {
        "preference": {"model": best.model, **parameters, **(best.fixed if wealth is not None else {})},
        "fits": [asdict(fit) for fit in fits],
        "answers": [{**asdict(gamble), "answer": amount} for gamble, amount in zip(gambles, amounts, strict=True)],
        "warnings": warnings,
    }
