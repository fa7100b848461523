"""From a [prognosis] section to a future lifetime: by a life expectancy, survival curve, life table or Markov chain."""

from decide.cases.context import Context, required
from decide.cases.sections import CurveFile, PrognosisSection
from decide.files.tables.conditions import conditions_of
from decide.files.tables.curves import CurveChoice, read_curve
from preferences.errors import conflict, invalid, missing
from problems.actuarial import LifeTable, Prognosis
from problems.actuarial.diagnoses import after_diagnosis, cancer_named
from problems.actuarial.market import VBT_2015
from problems.actuarial.multistate import from_lists
from problems.actuarial.prognosis import ILLNESSES, level_from
from problems.actuarial.tables import OLDEST_AGE
from problems.thresholds import OLD_ESTIMATE_MONTHS, REMOTE, UNSEEN

# Each source of a prognosis, and the keys that go with it. A table alone is the last resort.
_SOURCES = {
    "doctor_months": {"course", "months_since_estimate"},
    "six_month_survival": {"course", "months_since_estimate"},
    "yearly_survival": {"months_since_diagnosis"},
    "death_probabilities": {"months_since_diagnosis"},
    "states": set(),
    "illness": {"stage", "months_since_diagnosis"},
    "survival": {"survival_years", "relative", "months_since_diagnosis", "table"},
    "life_expectancy_months": {"table", "statistic", "scaling", "months_since_estimate"},
    "table": {"multiplier", "scaling"},
}


def build_prognosis(
    section: PrognosisSection,
    context: Context,
    step: str | None = None,
    key: str = "prognosis",
    *,
    by_month: bool = False,
) -> Prognosis:
    """Return the prognosis on its `step`: by default months for a life expectancy or a doctor's outlook, else years.

    With `by_month` the steps are months, whatever it says.
    """
    given = section.model_fields_set - {"step"}
    source = next((source for source in _SOURCES if source in given), None)
    if source is None:
        raise invalid(key, f"needs one of {', '.join(_SOURCES)}", "missing")
    if extra := given - _SOURCES[source] - {source}:
        raise conflict(f"{key}.{min(extra)}", f"does not go with {key}.{source}; remove one of them")
    table, age = None, None
    if section.table is not None:
        age = context.age(f"{key}.table needs it")
        table = context.life_table(f"{key}.table", section.table, age)
    usual_step = "month" if source == "life_expectancy_months" or section.stage or section.course else "year"
    monthly = by_month or (section.step or step or usual_step) == "month"
    renamed = {"years": f"{key}.survival_years", "age": f"{context.who}.age", "sex": f"{context.who}.sex"}
    with context.at(f"{key}.{source}", **renamed):
        prognosis = _from_source(section, context, table, age, monthly, key)
        if monthly:
            prognosis = prognosis.monthly()
        elif prognosis.steps_per_year != 1:
            prognosis = prognosis.yearly()
    if table is not None and age is not None:
        in_last_year = prognosis.times > len(table.rates(age, age)) - 1
        context.warn_if_cut_short(f"{key}.table", table, age, prognosis.death_probabilities[in_last_year].sum())
    return prognosis


def _from_source(
    section: PrognosisSection, context: Context, table: LifeTable | None, age: int | None, monthly: bool, key: str
) -> Prognosis:
    scaling = section.scaling or "force"
    if section.doctor_months is not None or section.six_month_survival is not None:
        return _from_doctor(section, context, key)
    if section.states is not None:
        return _from_states(section, context, key)
    if section.survival is not None:
        return _from_curve(section, context, table, age, f"{key}.survival")
    if section.life_expectancy_months is not None:
        if table is None:
            context.warn(
                "outlook-doubtful",
                f"{key}.table",
                "With no life table (prognosis.table), the risk of death is taken to be the same in every month: "
                "a constant force of mortality." + _table_to_add(context, key),
            )
        estimate = Prognosis.from_life_expectancy(
            section.life_expectancy_months,
            table,
            age and _age_then(age, section),
            statistic=section.statistic or "mean",
            scaling=scaling,
        )
        return _aged(estimate, section, context, key)
    if section.illness is not None and (section.stage or section.illness not in ILLNESSES):
        return _from_diagnosis(section, context, key)
    if table is not None and age is not None:
        multiplier = section.multiplier or 1.0
        if multiplier >= 50:
            context.warn(
                "input-doubtful",
                f"{key}.multiplier",
                f"prognosis.multiplier is {multiplier:g} times the table; "
                f"for a rating of {multiplier:g}% write {multiplier / 100:g}.",
            )
        return Prognosis.from_table(
            table, age, multiplier=multiplier, scaling=scaling, steps_per_year=12 if monthly else 1
        )
    if section.death_probabilities is not None:
        prognosis = Prognosis(section.death_probabilities)
    elif section.illness is not None:
        context.warn(
            "outlook-source",
            f"{key}.illness",
            "The built-in lung-cancer prognosis is one published example, not this person's own.",
        )
        prognosis = Prognosis.from_yearly_survival(ILLNESSES[section.illness])
    else:
        prognosis = Prognosis.from_yearly_survival(section.yearly_survival or [])
    return prognosis.after(section.months_since_diagnosis) if section.months_since_diagnosis else prognosis


def _from_states(section: PrognosisSection, context: Context, key: str) -> Prognosis:
    """Only the section's own `step` says how long a move takes."""
    per_year, age = 12 if section.step == "month" else 1, context.person.age or 0
    # With an age, a faulty row is named by age and not by step, which would be wrong for months.
    chain = from_lists(section.states or {}, age if per_year == 1 else 0)
    chain.age = age
    prognosis = Prognosis.from_multistate(chain, steps_per_year=per_year)
    if prognosis.times[-1] + age > OLDEST_AGE and (left := prognosis.death_probabilities[-1]) > REMOTE:
        context.warn(
            "outlook-doubtful",
            f"{key}.states",
            f"By the chain of states, {left:.1%} are still alive at the age of {OLDEST_AGE}, and are taken to die "
            "then. Give the chances of death as lists that rise with age.",
        )
    return prognosis


def _table_to_add(context: Context, key: str) -> str:
    if (person := context.person).age is None:
        return ""
    tables = " or ".join(
        f'"soa:{VBT_2015[sex, False]}" for a {sex} non-smoker ("soa:{VBT_2015[sex, True]}" for a smoker)'
        for sex in ([person.sex] if person.sex else ["male", "female"])
    )
    return (
        f" To let it rise with age, add the 2015 VBT as {key}.table: {tables}. "
        "If the figure is a doctor's, give it as doctor_months with a course."
    )


def _from_doctor(section: PrognosisSection, context: Context, key: str) -> Prognosis:
    if section.course is None:
        raise missing("course", 'give "cancer", "organ-failure" or "als"')
    age = context.age("a doctor's outlook needs it, for the mortality of the population")
    sex = required(context.person.sex, f"{context.who}.sex", "a doctor's outlook needs it, like the age")
    if section.six_month_survival is not None:
        context.warn(
            "outlook-source",
            f"{key}.six_month_survival",
            "This outlook follows hospital patients of 1989 to 1994 whose doctors gave the same chance (SUPPORT). They "
            "were followed for under six years, and treatment has improved since. Doctors tend to be too sure, "
            "so it lies nearer to even odds than the doctor's figure.",
        )
    figures = section.model_dump(include={"doctor_months", "six_month_survival"})
    estimate = Prognosis.from_doctor(course=section.course, age=_age_then(age, section), sex=sex, **figures)
    return _aged(estimate, section, context, key)


def _age_then(age: int, section: PrognosisSection) -> int:
    """The age at which an estimate was made."""
    if (years := (section.months_since_estimate or 0) // 12) > age:
        raise conflict("months_since_estimate", "is more than the person's age; check both")
    return age - years


def _aged(estimate: Prognosis, section: PrognosisSection, context: Context, key: str) -> Prognosis:
    """The outlook of someone who has lived from the day of an estimate until today."""
    if not (months := section.months_since_estimate):
        return estimate
    key, still_alive = f"{key}.months_since_estimate", estimate.death_probabilities[months:].sum()
    if still_alive < UNSEEN:
        raise invalid("months_since_estimate", f"is {months}, and by that estimate nobody lives so long; get a new one")
    if months >= OLD_ESTIMATE_MONTHS or still_alive < 0.5:
        outlived = ", and has been outlived" if still_alive < 0.5 else ""
        whose = "the" if context.who == "insured" else f"the {context.who}'s"
        text = f"The estimate of {whose} outlook is {months} months old{outlived}. Ask for a new one before you act."
        context.warn("estimate-is-old", key, text)
    return estimate.after(months)


def _from_diagnosis(section: PrognosisSection, context: Context, key: str) -> Prognosis:
    cancer = cancer_named(section.illness or "")
    if section.stage is None:
        raise missing("stage", "give 3 or 4")
    age = context.age("a prognosis from a diagnosis needs it")
    sex = required(context.person.sex, f"{context.who}.sex", "a prognosis from a diagnosis needs it")
    prognosis = after_diagnosis(cancer, section.stage, age, sex, section.months_since_diagnosis or 0)
    context.warn(
        "outlook-source",
        f"{key}.illness",
        "This outlook is an average of people who were diagnosed in the US from 2006 to 2015 (SEER). Treatment has "
        "improved since, and the shape of the first year is extrapolated. A doctor's estimate is better.",
    )
    return prognosis


def _from_curve(
    section: PrognosisSection, context: Context, table: LifeTable | None, age: int | None, key: str
) -> Prognosis:
    survival, years, relative = section.survival or [], section.survival_years, section.relative
    if not isinstance(survival, list):
        file = CurveFile(source=survival) if isinstance(survival, str) else survival
        if years is not None:
            raise conflict("survival_years", "does not go with a file, which has its own; remove it")
        choices = file.model_dump(exclude={"source", "sheet", "where"})
        with context.reading(key):
            choice = CurveChoice(
                sheet=None if file.sheet is None else str(file.sheet), where=conditions_of(file.where), **choices
            )
            curve = read_curve(context.folder.read(file.source), file.source, choice)
            years = curve.years()
        context.read(key, f"{file.source}: {curve.reading}", curve.warnings)
        survival, relative = curve.survival, curve.relative if relative is None else relative
    elapsed = section.months_since_diagnosis or 0
    prognosis = Prognosis.from_survival_curve(
        survival, years, months_since_diagnosis=elapsed, relative=bool(relative), table=table, age=age
    )
    times = range(1, len(survival) + 1) if years is None else years
    if not relative and len(set(survival)) > 1 and survival[-1] > 0 and level_from(times, survival) < len(survival) - 1:
        context.warn(
            "assumed",
            key,
            "The survival curve is level at its end. "
            "That is taken for lives that were censored and not for a cure, so it is left out.",
        )
    if survival and survival[-1] > 0:
        context.warn(
            "assumed",
            key,
            f"The survival curve ends with {survival[-1]:.1%} alive; after that, "
            "its last rate of death is assumed to go on.",
        )
    return prognosis
