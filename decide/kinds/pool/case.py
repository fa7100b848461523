"""The sections of a pool, and how they become a problem."""

import csv
import io
from collections.abc import Mapping, Sequence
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
    key = "pool.tape" if section.tape else "pool.policies"
    with context.reading(key, "pool"):
        if section.tape is not None:
            content, sheet = context.folder.read(section.tape), None if section.sheet is None else str(section.sheet)
            tape = open_tape(content, section.tape, sheet=sheet, decimal=section.decimal, names=names)
        else:
            tape = open_tape(_as_csv(section.policies or []), "the list", decimal="point", names=names)
        if (chunk := next(tape.chunks(MOST_POLICIES + 1), None)) is None:
            raise InputError("there are no policies; give at least one")
        parsed = tape.columns.parse(chunk)
        context.warnings += [Coded("file-doubtful", text, key) for text in tape.warnings()]
        unpriced = parsed.good[np.isnan(parsed.policies.price)].tolist()
        reasons = {**dict.fromkeys(unpriced, "price is missing; a pool needs each asking price"), **parsed.errors}
        errors = sorted(reasons.items())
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


def _as_csv(policies: Sequence[Mapping[str, object]]) -> bytes:
    """Policies that are written out are read as a tape is."""
    keys, text = list(dict.fromkeys(key for policy in policies for key in policy)), io.StringIO()
    csv.writer(text).writerows([keys, *([_text(policy.get(key)) for key in keys] for policy in policies)])
    return text.getvalue().encode()


def _text(cell: object) -> str:
    return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
