"""The figures of a pool."""

from typing_extensions import TypedDict

from decide.result import Result


class PoolRisk(TypedDict):
    """A portfolio's profit. `cvar` is the mean loss in the worst outcomes."""

    expected_profit: float
    cvar: float
    loss_probability: float


class Portfolio(PoolRisk):
    """A share of each policy, with its risk on fresh scenarios and on those that it was chosen on."""

    cost: float
    in_sample: PoolRisk
    shares: list[float]


class PoolResult(Result):
    """What `solve` gives for a pool of policies.

    Attributes
    ----------
    budget, confidence, scenarios
        As the case gave them.
    fresh_scenarios
        On how many further scenarios the risk was measured.
    ids
        The policies, in the order of each portfolio's `shares`.
    front
        The efficient portfolios, from the safest to the most profitable.
    """

    budget: float
    confidence: float
    scenarios: int
    fresh_scenarios: int
    ids: list[str]
    front: list[Portfolio]
