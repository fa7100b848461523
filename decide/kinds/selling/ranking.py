"""Which options are listed, and which is best."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from decide.kinds.selling.client import Client, beats
from decide.kinds.selling.front import front
from decide.kinds.selling.grid import years_to_keep
from decide.kinds.selling.limits import Limits
from decide.kinds.selling.options import Option
from preferences.errors import InputError
from preferences.tolerances import HAIR
from problems.advice import has_heirs, offers_for
from problems.moves import Move, keeping, moves_of, surrendering


@dataclass(frozen=True, eq=False)
class Ranking:
    """A client's options in order."""

    client: Client

    @cached_property
    def moves(self) -> list[Move]:
        """Every option's move, beginning with keeping. A surrender that costs tax goes as far as the savings do."""
        client, found = self.client, [keeping(self.client.budget.policies[0])]
        for policy in client.budget.policies:
            found += self._possible(moves_of(policy, client.advice.tax, offers_for(client.advice, policy)))
            found += [keeping(policy, end) for end in years_to_keep(client, policy)]
        return found

    def _possible(self, moves: list[Move]) -> list[Move]:
        found = []
        for move, (low, high) in zip(moves, self.client.moves(moves).possible.T if moves else (), strict=True):
            if low <= high == move.high:
                found.append(move)
            elif move.kind == "surrender" and high > max(low, HAIR):
                found.append(replace(move, high=float(high)))
        return found

    @cached_property
    def limits(self) -> Limits:
        """The client's limits; or, where no option meets them, the nearest that one does.

        The benefit that the heirs must keep goes first, then the cash, then the chance of running out.
        """
        client, limits = self.client, self.client.limits
        if limits.cash_lacking == 0:
            limits = replace(limits, cash_lacking=client.moves(self.moves).least_cash_lacking(limits.keep_at_least))
        if limits.risk < 1:
            (risk,) = client.outcomes_of_options(self._front_within(limits.cash_lacking)[-1:]).risk
            limits = replace(limits, risk=max(limits.risk, float(risk)))
        return limits

    def _front_within(self, cash_lacking: float) -> list[Option]:
        if cash_lacking not in self._fronts:
            limits = Limits(self.client.limits.keep_at_least, cash_lacking)
            self._fronts[cash_lacking] = front(self.client, self.moves, limits)
        return self._fronts[cash_lacking]

    @cached_property
    def _fronts(self) -> dict[float, list[Option]]:
        return {}

    def is_needless_lapse(self, move: Move) -> bool:
        """Return whether a move gives away what a buyer would pay for."""
        return move.kind == "surrender" and not move.price and self.client.market.could_pay(move.policy) > 0

    @cached_property
    def searched(self) -> list[tuple[Option, float]]:
        """Each move at its best share within the limits, with its value; whole, and -inf, if it has no such share."""
        # With no surrender value and no buyer, a policy can still be dropped.
        unwanted = [policy for policy in self.client.budget.policies if self.client.market.could_pay(policy) <= 0]
        lapses = [surrendering(policy, self.client.advice.tax) for policy in unwanted if policy.surrender_value is None]
        moves = [*self.moves, *self._possible(lapses)]
        shares, values = self.client.best_shares(moves, self.limits)
        if self.limits.risk < 1:  # the shares that are safe enough may lie too close together for the search to find
            options = self._front_within(self.limits.cash_lacking)
            found = self.client.outcomes_of_options(options)
            for (move, share), value, risk in zip(options, found.value, found.risk, strict=True):
                if risk <= self.limits.risk and beats(value, values[at := moves.index(move)]):
                    shares[at], values[at] = share, value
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
        timed = [each for each in others if each[0].move.kind == "keep-until" and beats(each[1], keep[1])]
        shown = [keep, *([self._first(timed)] if timed else []), *filter(None, starmap(self._as_listed, others))]
        eligible = [each for each in shown if each[1] > -np.inf and not self.is_needless_lapse(each[0].move)]
        best = self._first(eligible or shown)[0]
        shown += [] if timed else self._spoilt_by_tax()
        rest = [option for option, _ in shown if option is not best]
        values = self.client.outcomes_of_options(rest).value if rest else np.empty(0)
        return [best, *(rest[index] for index in np.argsort(-values, kind="stable"))]

    def _spoilt_by_tax(self) -> list[tuple[Option, float]]:
        """A planned lapse that would beat keeping but for its tax is listed, since the client may well think of it."""
        client, timed = self.client, [Option(move, 0.0) for move in self.moves if move.kind == "keep-until"]
        if not (timed and client.advice.tax and any(policy.loan for policy in client.budget.policies)):
            return []
        taxed = [option for option, each in zip(timed, client.figures(timed, priced=False), strict=True) if each["tax"]]
        if not taxed:
            return []
        free = Client(replace(client.advice, tax=None))
        kept, *untaxed = free.outcomes_of_options([Option(self.moves[0], 0.0), *taxed]).value
        return [(taxed[int(np.argmax(untaxed))], -np.inf)] if beats(max(untaxed), kept) else []

    def _as_listed(self, option: Option, value: float) -> tuple[Option, float] | None:
        """An option that is no gain is listed whole, and cannot be best; or left out, if no one has offered it."""
        move, advice = option.move, self.client.advice
        without_it = next(value for each, value in self.searched if each.move is (move.first or self.moves[0]))
        is_a_gain = beats(value, without_it) or (not has_heirs(advice) and value > -np.inf)
        if move.kind != "keep-until" and (is_a_gain or (move.low == move.high and not move.first)):
            return option, value
        is_on_offer = move in self.moves and move.kind not in ("keep-until", "both")
        return (Option(move, float(move.high)), -np.inf) if is_on_offer else None

    def _first(self, found: list[tuple[Option, float]]) -> tuple[Option, float]:
        """Of those that tie for the highest value: the one that changes least, or with no heirs brings most cash."""
        top = max(value for _, value in found)
        tied = [each for each in found if not beats(top, each[1])]
        cash = [0.0] * len(tied)
        if not has_heirs(self.client.advice):
            cash = [each["proceeds"] for each in self.client.figures([option for option, _ in tied], priced=False)]
        change = [(choice.move.kind != "keep", choice.share) for choice, _ in tied]
        return tied[min(range(len(tied)), key=lambda index: (-cash[index], change[index]))]
