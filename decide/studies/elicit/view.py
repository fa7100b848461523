"""The questions of `decide elicit`, on certainty equivalents and on choices, and what the answers show."""

from decide.views.document import EXACT, Data, Document, Table, chance
from preferences.estimation.fitting import Gamble
from preferences.estimation.trials import Trials


def _amount(amount: float) -> str:
    return f"{abs(amount):,.2f}".removesuffix(".00")


def _outcome(amount: float) -> str:
    return "nothing changes" if amount == 0 else f"you {'get' if amount > 0 else 'lose'} {_amount(amount)}"


def _lottery(probability: float, amount: float, otherwise: float) -> str:
    return f"With a chance of {probability:.0%} {_outcome(amount)}; otherwise {_outcome(otherwise)}."


def question(gamble: Gamble) -> str:
    if gamble.better <= 0:
        risk = _lottery(1 - gamble.chance, gamble.worse, gamble.better)
        return f"{risk} What is the most that you would pay to be rid of this risk?"
    offer = _lottery(gamble.chance, gamble.better, gamble.worse)
    sign = " If you would pay to avoid it, give that amount with a minus sign." if gamble.worse < 0 else ""
    return f"{offer} What sure amount would be just as good?{sign}"


def choice(question: Trials) -> str:
    """Return one choice between a gamble and a sure amount as a plain question."""
    lines = ["Which would you take?"]
    for letter, amounts, chances in zip("AB", question.amounts[..., 0].T, question.chances[..., 0].T, strict=True):
        if amounts[0] == amounts[1]:
            text = f"For certain, {_outcome(amounts[0])}."
        else:
            told, other = (0, 1) if amounts[0] > 0 else (1, 0)
            text = _lottery(chances[told], amounts[told], amounts[other])
        lines.append(f"  {letter}: {text}")
    return "\n".join(lines)


def describe_interview(data: Data) -> Document:
    """Return the advice and how sure it is, and the parameters."""
    rows = [
        [name, f"{each['value']:.2f}", f"{each['low']:.2f} to {each['high']:.2f}"]
        for name, each in data["estimates"].items()
    ]
    answer = ["Your answers give this attitude to risk, under prospect theory."]
    if data["advice"]:
        first, *others = data["plan_advice"] or data["advice"]
        answer = [f"On these answers, the advice is to {first['advice']}."]
        if others:
            rest = "; ".join(f"to {each['advice']}, {chance(each['fraction'])}" for each in others)
            answer.append(
                f"The chance that this suits your attitude to risk is {chance(first['fraction'])}. The other "
                f"chances: {rest}."
            )
        if first["low"] != first["high"]:
            answer.append("Twenty answers cannot settle the figure: it lies in that range four times in five.")
    note = (
        "The questions start from what people chose in laboratories, for small sums; your answers move that only so "
        "far."
    )
    table = Table("The attitude to risk", ["Parameter", "Estimate", "95% interval"], rows, note)
    return Document("A person's preference", answer, [table], data["warnings"])


def describe(data: Data) -> Document:
    rows = []
    for fit in data["fits"]:
        cells = [
            [
                name,
                f"{each['value']:.3f}",
                f"{each['low']:.2f} to {each['high']:.2f}{'' if each['pinned_down'] else ' *'}",
            ]
            for name, each in fit["estimates"].items()
        ] or [["", "", ""]]
        rows += [[fit["model"], EXACT.percent(fit["error"]), *cells[0]], *(["", "", *more] for more in cells[1:])]
    note = (
        "The best model comes first, allowing for its number of parameters. "
        "The miss is a share of each gamble's spread. * Not pinned down."
    )
    table = Table("The fits", ["Model", "Typical miss", "Parameter", "Estimate", "95% interval"], rows, note)
    answer = [f"The {data['fits'][0]['model']} model fits these answers best."]
    return Document("A person's preference", answer, [table], data["warnings"])


def section(preference: Data) -> str:
    """Return a [preference] section to paste into a case."""
    lines = [f'{key} = "{value}"' if key == "model" else f"{key} = {value!r}" for key, value in preference.items()]
    return "\n".join(["[preference]", *lines])
