"""Advice in the client's words. Call these where figures are `spoken`."""

from collections.abc import Sequence

from decide.kinds.kind import Phrase
from decide.kinds.selling.figures import AdviceOption, in_a_sentence
from decide.views.document import ROUNDS_AWAY, after_deductions, chance, duration, money, percent
from preferences.arrays import Array
from problems import Offer
from problems.moves import Move
from problems.thresholds import FOR_LIFE, REMOTE, SLIVER, TRIFLING_GAIN

#: An option's move beside its figures.
Entry = tuple[Move, AdviceOption]


def _part(share: float) -> str:
    return "the whole policy" if share > 1 - ROUNDS_AWAY else f"{percent(share)} of the policy"


def phrase(move: Move, option: AdviceOption) -> Phrase:
    """Return an option as it is told of many people."""
    share, buyer = option["share"], move.offer.name if move.offer else ""
    return {
        "keep": Phrase("keep the policy"),
        "keep-until": Phrase("keep the policy for a time, and then stop paying"),
        "sale": Phrase("sell", share, f"of the policy to {buyer}"),
        "deal": Phrase(f"take {buyer}'s offer"),
        "surrender": Phrase("surrender" if move.price else "give up", share, "of the policy"),
        "paid-up": Phrase("make the policy paid-up"),
        "accelerated": Phrase("accelerate", share, "of the policy"),
        "both": Phrase("part with", share, f"of the policy, by accelerating and then selling to {buyer}"),
    }[move.way]


def terms_of(offer: Offer) -> str:
    """Return an offer as its buyer quoted it."""
    terms = [f"{money(offer.price)} for the whole policy" if offer.cash is None else f"{money(offer.cash)} in cash"]
    if offer.minimum_share:
        terms.append(f"for a share of at least {percent(offer.minimum_share)}")
    if offer.retained_benefit:
        terms.append(f"and the heirs keep {money(offer.retained_benefit)}")
    if offer.commission:
        terms.append(f"less a commission of {percent(offer.commission)}")
    return ", ".join(terms)


def what_to_do(move: Move, option: AdviceOption) -> str:
    """Return the action, as the start of a sentence."""
    advance = move.first or move
    further = percent(option["share"] - float(advance.high))
    cash, part, buyer = money(option["proceeds"]), _part(option["share"]), move.offer.name if move.offer else ""
    fee = after_deductions(commission=bool(move.offer and move.offer.commission), tax=bool(option["tax"]))
    return {
        "keep": "Keep the policy as it is",
        "keep-until": f"Keep the policy for {duration(move.end or 0)}, and position to stop paying for it then",
        "sale": f"Sell {part} to {buyer}, which brings you {cash} now{fee}",
        "deal": f"Take the offer from {buyer}, which brings you {cash} now{fee} and ends your premiums",
        "surrender": f"Surrender {part} to the insurer, for {cash} now{fee}" if move.price else f"Let {part} lapse",
        "paid-up": "Ask the insurer to make the policy paid-up, so that no more premiums are due",
        "accelerated": f"Ask the insurer for {cash} now{fee}, as an accelerated benefit in place of {part}",
        "both": (
            "Take the insurer's accelerated benefit of "
            f"{money(float(advance.received(advance.high)))}, and sell a "
            f"further {further} of the policy to {buyer}: together {cash} now{fee}"
        ),
    }[move.way]


def seek_offers_first(move: Move, action: str) -> str:
    """Return the action for a client who would do much better at a price that the market might pay."""
    if move.way in ("keep", "keep-until"):
        return "Keep the policy and pay its premium for now, but ask several licensed buyers for offers at once"
    return f"Unless a buyer will offer more, {action[0].lower()}{action[1:]}"


def is_trifling(move: Move, best: AdviceOption, keep: AdviceOption) -> bool:
    """Return whether the best option gives up a sliver of the policy, for next to no gain over keeping it."""
    worth, kept = best["equivalent_price"], keep["equivalent_price"]
    is_sliver = bool(move.low < move.high) and best["share"] < SLIVER and keep["meets_needs"]
    return is_sliver and worth is not None and kept is not None and worth - kept < TRIFLING_GAIN * kept


def keep_instead(move: Move, best: AdviceOption) -> str:
    """Return the action where the best option is trifling."""
    return (
        f"You may as well keep the policy: the best option ({in_a_sentence(move, best)}) brings only "
        f"{money(best['proceeds'])}, and is hardly worth arranging"
    )


def cover_left(move: Move, option: AdviceOption, may_lapse: bool) -> str:
    """Return the end of that sentence."""
    if option["heirs_keep"] < 0.5:
        return ""
    limit = ", but only while the premium is paid" if may_lapse or move.way == "keep-until" else ""
    return f"; your heirs keep {money(option['heirs_keep'])} of cover{limit}"


def lasts(option: AdviceOption) -> str:
    """Return how long the money lasts, for a table."""
    months = option["money_lasts_months"]
    if months is None or option["run_out_probability"] < FOR_LIFE:
        return "For life"
    return duration(months).capitalize() if months else "Already short"


def drawbacks(option: AdviceOption, alive: Array) -> str:
    """Return what the main figures of a choice would hide. `alive` is the chance to reach each month."""
    month, found = option["lapses_in_months"], []
    if month is not None and alive[month] >= REMOTE and option["heirs_keep"]:
        when = f"after about {duration(month)}" if month else "even now"
        found.append(f"The premium could not be paid {when}, and the cover would then be lost.")
    if not option["meets_needs"]:
        found.append("This does not meet the limits that you set.")
    return " ".join(found)


def _is_safe(option: AdviceOption) -> bool:
    return option["run_out_probability"] < REMOTE


def how_safe(best: AdviceOption, keep: AdviceOption, lapses_if_kept: bool) -> str:
    """Return what the choice does for the client's own money."""
    months, risk = best["money_lasts_months"], chance(best["run_out_probability"])
    if months is None or _is_safe(best):
        with_it = "Your money should last for the rest of your life"
    elif months == 0:
        with_it = "Even so, your money does not cover this month's spending"
    else:
        with_it = f"Your money should last about {duration(months)}, and the chance that you outlive it is {risk}"
    if best["option"] == "keep":
        return f"{with_it.replace('Even so, your', 'Your')}."
    if lapses_if_kept:
        when = keep["lapses_in_months"] or 0
        without = (
            f"the premium could no longer be paid {f'after about {duration(when)}' if when else 'even now'}, "
            "and the cover would be lost"
        )
    elif _is_safe(keep):
        return f"{with_it}, as it would if you kept the policy."
    elif not (kept_months := keep["money_lasts_months"]):
        without = "you would be short from this month on"
    else:
        without = (
            f"it would last {duration(kept_months)}, "
            f"with a chance of {chance(keep['run_out_probability'])} that you outlive it"
        )
    return f"{with_it}; if you changed nothing, {without}."


def why(entries: Sequence[Entry], keep: AdviceOption, has_heirs: bool) -> str:
    """Return what the choice costs the heirs, or why nothing else is better."""
    (move, best), others = entries[0], entries[1:]
    if move.way == "keep" and not others:
        return "No offer and no option from the insurer was entered, so there is nothing to weigh against this."
    if not has_heirs:
        return "You have said that what you leave behind does not count, so this choice looks only to your own money."
    if move.way != "keep":
        cost = keep["expected_estate"] - best["expected_estate"]
        if cost <= 0:
            return f"Your heirs gain too: on average they can expect {money(-cost)} more than if you changed nothing."
        return f"The cost is that your heirs can expect {money(cost)} less, on average, than if you changed nothing."
    other_route, other = others[0]
    cost, name = best["expected_estate"] - other["expected_estate"], in_a_sentence(other_route, other)
    if not other["meets_needs"]:
        return "No other option meets the limits that you set."
    safer = other["run_out_probability"] < best["run_out_probability"] - REMOTE
    gain = (
        f"would lower that chance to {chance(other['run_out_probability'])}, but"
        if safer
        else "would make you no safer, and"
    )
    if cost <= 0:
        return f"The nearest alternative ({name}) would not serve you as well in the cases that matter most to you."
    return f"The nearest alternative ({name}) {gain} your heirs could expect {money(cost)} less."


def waiting(move: Move, wait: AdviceOption, best: Move) -> str:
    """Return what a later sale might bring."""
    opening = "You can still sell later." if best.way == "keep" else "Waiting may be better still."
    return (
        f"{opening} If in {duration(move.start)} {wait['option']} would still buy at the same "
        f"return, you could sell {_part(wait['share'])} then, for about {money(wait['proceeds'])}, and until then "
        "your heirs would keep all of the cover. No one has made that offer, and a change in your health would move it."
    )


def at_a_fair_price(sale: AdviceOption) -> str:
    """Return what a sale at the price that a usual buyer could pay would do."""
    outlook = "for life" if _is_safe(sale) else f"about {duration(sale['money_lasts_months'] or 0)}"
    return (
        f"If a buyer did pay {money(sale['price'])}, the advice would be to sell {_part(sale['share'])} for "
        f"{money(sale['proceeds'])}, and your money would last {outlook}."
    )


def buyers_limit(rate: float, price: float) -> str:
    """Return what a usual buyer could pay."""
    if price <= 0:
        return f"A buyer who wants {percent(rate)} a year could pay nothing for this policy, so a sale is unlikely."
    return f"A buyer who wants {percent(rate)} a year could pay about {money(price)} for the whole policy."
