"""`decide elicit --adaptive`: the conversation of an adaptive elicitation."""

import secrets
from pathlib import Path

from typer import Exit

from decide.commands.common import print_json, progress_bar, tell
from decide.commands.prompts import ask, typed_amount
from decide.files.cells.numbers import Numbers
from decide.files.tables.interview import read_interview, write_interview
from decide.files.writing import TABLE_FORMATS, check_target
from decide.kinds.kind import How
from decide.studies.compare.run import comparable
from decide.studies.elicit import view as elicitation
from decide.studies.elicit.run import QUESTIONS, Interview, conclusions, stake_for
from decide.views.terminal import as_text
from preferences.errors import InputError

_BACK = "back"
_WORDS = {"a": "a", "1": "a", "b": "b", "2": "b", "back": _BACK, "undo": _BACK, "u": _BACK}
_HOW = "Type a or b, or back to take back your last answer."


def interview(
    stake: float | None,
    wealth: float | None,
    case: Path | None,
    answers: Path | None,
    as_json: bool,
    decimal: str | None,
    sheet: str | None,
) -> None:
    """Ask the questions that are still open, and print what the answers show."""
    kind, built, _ = (None, None, None) if case is None else comparable(case)
    if kind and built:
        with kind.faults(built):
            kind.solve(built, How()).row()  # so that no answer is given in vain
    path = answers or Path(f"answers-{secrets.token_hex(3)}.csv")
    if path.exists():
        given, asked_at, is_bare = read_interview(path, decimal, sheet)
        if len(given) < QUESTIONS and not is_bare:
            raise InputError(
                f"{path} holds more than its answers, and going on would lose the rest; copy the table alone"
            )
        talk = Interview(asked_at, given)
        tell(f"{path} holds {len(given)} answers, at a stake of {asked_at:,.10g}.")
    else:
        talk = Interview(_stake(stake_for(stake, wealth, built), stake, Numbers(decimal or "point")))
    if len(talk.answered) < QUESTIONS:
        check_target(path, TABLE_FORMATS)
        try:
            _converse(talk, path)
        except (InputError, KeyboardInterrupt) as stop:
            if path.exists():
                tell(f"\nYour answers are in {path}. To go on, run the same command with --answers {path}")
            if isinstance(stop, KeyboardInterrupt):
                raise Exit(130) from None
            raise
    with progress_bar("Advice") as progress:
        result = conclusions(talk, (kind, built) if kind and built else None, progress)
    if as_json:
        print_json(result)
    else:
        print(as_text(elicitation.describe_interview(result)), "# Paste this into a case:", sep="\n\n")
        print(elicitation.section(result["preference"]))
    if answers is None:
        path.unlink(missing_ok=True)


def _stake(suited: float | None, stated: float | None, numbers: Numbers) -> float:
    if suited is None:

        def understand(text: str) -> float:
            if (means := typed_amount(text, numbers)) <= 0:
                raise InputError("is not above 0")
            return means

        question = "About how much do your savings and a year's income come to?"
        means = ask(question, understand, "Please give an amount, such as 150k.", "give --stake")
        suited = stake_for(None, means, None)
        assert suited is not None
    if stated is not None and suited < 0.9 * stated:
        tell(f"To suit your means, the questions go up to {suited:,.10g}.")
    return suited


def _converse(talk: Interview, path: Path) -> None:
    tell(f"There are no right or wrong answers. Imagine that the sums are real, and pick what you would take.\n{_HOW}")
    while (done := len(talk.answered)) < QUESTIONS:
        question = talk.next_question()
        text = f"\n{done + 1} of {QUESTIONS}. {elicitation.choice(question)}"
        word = ask(text, _understood, _HOW, f"there are {QUESTIONS} questions")
        if word == _BACK:
            talk.take_back()
        else:
            talk.record(question, word == "a")
        write_interview(path, talk.answered, talk.stake)


def _understood(text: str) -> str:
    if (word := text.lower().strip(" .()")) not in _WORDS:
        raise InputError(f"is '{text[:40]}', which is neither a nor b")
    return _WORDS[word]
