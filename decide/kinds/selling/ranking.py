"""Which options are listed, and which is best."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from decide.kinds.selling.client import Client, beats
from decide.kinds.selling.front import front
from preferences.errors import InputError
from problems.advice import offers_for
from problems.households.limits import Limits
from problems.households.options import Moves, Option
from problems.moves import Move, keeping, moves_of, surrendering
from problems.thresholds import UNSEEN


@dataclass(frozen=True, eq=False)
class Ranking:
    """A client's options in order."""

    client: Client

    @cached_property
    def moves(self) -> list[Move]:
        """Every option's move, beginning with keeping. A surrender that costs tax goes as far as the savings do."""
        advice, budget = self.client.advice, self.client.budget
        found, spare = [keeping(budget.policies[0])], max(advice.household.savings - advice.household.spend_now, 0)
        for policy, (schedule, *_) in zip(budget.policies, budget.by_form, strict=True):
            for move in moves_of(policy, advice.tax, offers_for(advice, policy)):
                if move.brings_cash:
                    found.append(move)
                elif move.way == "surrender" and spare:
                    found.append(replace(move, high=min(spare / -float(move.effect(1.0).proceeds), 1.0)))
            years = [end for end in range(12, budget.months, 12) if budget.cover.alive[end] > UNSEEN]
            found += [keeping(policy, end) for end in years if schedule.dues[end:].any()]
        return found

    @cached_property
    def limits(self) -> Limits:
        """The client's limits; or, where no option meets them, the nearest that one does.

        The benefit that the heirs must keep goes first, then the cash, then the chance of running out.
        """
        client, limits = self.client, self.client.limits
        if limits.cash_needed:
            together = Moves(self.moves, client.budget)
            low, high = together.permitted(Limits(limits.keep_at_least))
            most = together.cash_today(np.arange(len(high)), high)[low <= high].max()
            limits = replace(limits, cash_needed=float(np.clip(most, 0, limits.cash_needed)))
        if limits.risk < 1:
            (lasts,) = client.outcomes(front(client, self.moves, limits)[-1:]).lasts
            limits = replace(limits, risk=max(limits.risk, float(client.budget.cover.alive[lasts])))
        return limits

    def is_needless_lapse(self, move: Move) -> bool:
        """Return whether a move gives away what a buyer would pay for."""
        return move.way == "surrender" and not move.price and self.client.market.could_pay(move.policy) > 0

    @cached_property
    def searched(self) -> list[tuple[Option, float]]:
        """Each move at its best share within the limits, with its value; whole, and -inf, if it has no such share."""
        # With no surrender value and no buyer, a policy can still be dropped.
        unwanted = [policy for policy in self.client.budget.policies if self.client.market.could_pay(policy) <= 0]
        lapses = [surrendering(policy, self.client.advice.tax) for policy in unwanted if policy.surrender_value is None]
        moves = [*self.moves, *(move for move in lapses if move.brings_cash)]
        shares, values = self.client.best_shares(moves, self.limits)
        if values.max() == -np.inf:
            raise InputError(
                "under every option there may be a month with nothing at all to live on, which this utility cannot "
                "bear. Give the income that would remain, such as public support, or a risk_aversion below 1",
                "income",
            )
        shares = np.where(values > -np.inf, shares, [float(move.high) for move in moves])
        return list(zip(map(Option, moves, shares.tolist()), values.tolist(), strict=True))

    @cached_property
    def listed(self) -> list[Option]:
        """The options to show, the best first."""
        keep, *others = self.searched
        timed = [each for each in others if each[0].move.way == "keep-until" and beats(each[1], keep[1])]
        shown = [keep, *([self._first(timed)] if timed else []), *filter(None, starmap(self._as_listed, others))]
        eligible = [each for each in shown if each[1] > -np.inf and not self.is_needless_lapse(each[0].move)]
        best = self._first(eligible or shown)[0]
        shown += [] if timed else self._spoilt_by_tax()
        rest = [option for option, _ in shown if option is not best]
        values = self.client.outcomes(rest).value if rest else np.empty(0)
        return [best, *(rest[index] for index in np.argsort(-values, kind="stable"))]

    def _spoilt_by_tax(self) -> list[tuple[Option, float]]:
        """A planned lapse that would beat keeping but for its tax is listed, since the client may well think of it."""
        client = self.client
        taxed = [Option(move, 0.0) for move in self.moves if client.tax_on_planned_lapse(move)]
        if not taxed:
            return []
        kept, *untaxed = Client(replace(client.advice, tax=None)).outcomes([Option(self.moves[0], 0.0), *taxed]).value
        return [(taxed[int(np.argmax(untaxed))], -np.inf)] if beats(max(untaxed), kept) else []

    def _as_listed(self, option: Option, value: float) -> tuple[Option, float] | None:
        """An option that is no gain is listed whole, and cannot be best; or left out, if no one has offered it."""
        move, advice = option.move, self.client.advice
        without_it = next(value for each, value in self.searched if each.move is (move.first or self.moves[0]))
        is_a_gain = beats(value, without_it) or (advice.bequest_weight == 0 and value > -np.inf)
        if move.way != "keep-until" and (is_a_gain or (move.low == move.high and not move.first)):
            return option, value
        is_on_offer = move in self.moves and move.way not in ("keep-until", "both")
        return (Option(move, float(move.high)), -np.inf) if is_on_offer else None

    def _first(self, found: list[tuple[Option, float]]) -> tuple[Option, float]:
        """Of those that tie for the highest value: the one that changes least, or with no heirs brings most cash."""
        top = max(value for _, value in found)
        tied = [each for each in found if not beats(top, each[1])]
        cash = [move.effect(share).proceeds * (self.client.advice.bequest_weight == 0) for (move, share), _ in tied]
        change = [(choice.move.way != "keep", choice.share) for choice, _ in tied]
        return tied[min(range(len(tied)), key=lambda index: (-cash[index], change[index]))]
