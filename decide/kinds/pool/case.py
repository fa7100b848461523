"""The sections of a pool, and how they become a problem."""

import csv
import io
from typing import Literal

import numpy as np
from pydantic import Field

from decide.cases.context import Context
from decide.cases.fields import Count, Fraction, Number, Pairs, Positive, Rate, Section, Series, Word, Years
from decide.cases.sections import AnyCase, FileChoice, Investor
from decide.files.tables.choices import pairs_of
from decide.files.tables.tapes import open_tape
from decide.notices import Coded
from preferences.errors import InputError, invalid
from problems.pool import MOST_POLICIES, Pool


class PoolSection(FileChoice):
    """The policies on offer, as a tape or written out, and the money to spend."""

    budget: Positive
    tape: str | None = None
    policies: Series[dict[str, str | bool | Number]] | None = None
    map: Pairs | None = None
    max_per_policy: Fraction = 1


class Risk(Section):
    """How a pool's risk is simulated and measured."""

    confidence: Fraction = 0.95
    life_expectancy_error: Fraction = 0.15
    life_expectancy_bias: Rate = 0
    scenarios: Count = 2000
    points: Years = 8
    seed: Count = 0


class PoolCase(AnyCase):
    """Which shares of which policies to buy."""

    problem: Word[Literal["pool"]]
    pool: PoolSection
    investor: Investor
    risk: Risk = Field(default_factory=Risk)


def build(case: PoolCase, context: Context) -> Pool:
    """Return the pool. A bad row stops it, since leaving a policy out would change the answer."""
    section, risk = case.pool, case.risk
    if (section.tape is None) == (section.policies is None):
        raise invalid("pool", "needs either a tape or a list of policies")
    if not 0.5 <= risk.confidence < 1:
        raise invalid("risk.confidence", f"is {risk.confidence:g}; give a level from 0.5 to below 1")
    if risk.points < 2:
        raise invalid("risk.points", f"is {risk.points}; give 2 or more")
    if section.max_per_policy == 0:
        raise invalid("pool.max_per_policy", "is 0; give a fraction above 0")
    names = pairs_of("pool.map", section.map)
    with context.reading("pool.tape" if section.tape else "pool.policies", "pool"):
        if section.tape is not None:
            sheet = None if section.sheet is None else str(section.sheet)
            tape = open_tape(
                context.folder.read(section.tape), section.tape, sheet=sheet, decimal=section.decimal, names=names
            )
        else:
            keys = list(dict.fromkeys(key for policy in section.policies or [] for key in policy))
            text = io.StringIO()
            csv.writer(text).writerows(
                [keys, *([_text(policy.get(key)) for key in keys] for policy in section.policies or [])]
            )
            tape = open_tape(text.getvalue().encode(), "the list", decimal="point", names=names)
        if (chunk := next(tape.chunks(MOST_POLICIES + 1), None)) is None:
            raise InputError("there are no policies; give at least one")
        parsed = tape.columns.parse(chunk)
        context.warnings += [
            Coded("file-doubtful", text, "pool.tape" if section.tape else "pool.policies") for text in tape.warnings()
        ]
        unpriced = parsed.good[np.isnan(parsed.policies.price)].tolist()
        errors = sorted(
            {**dict.fromkeys(unpriced, "price is missing; a pool needs each asking price"), **parsed.errors}.items()
        )
        if errors:
            where = [f"row {chunk.lines[i]}" if section.tape else f"policy {i + 1}" for i, _ in errors]
            listed = "".join(f"\n{place}: {reason}" for place, (_, reason) in zip(where[:10], errors, strict=False))
            raise InputError(
                f"{len(errors)} of {len(chunk.lines)} policies cannot be valued; mend or remove them.{listed}"
            )
    return Pool(
        ids=list(map(_text, chunk.columns[tape.columns.at["id"]])),
        policies=parsed.policies,
        budget=section.budget,
        rate=case.investor.discount_rate,
        max_per_policy=section.max_per_policy,
        **risk.model_dump(),
    )


def _text(cell: object) -> str:
    return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
