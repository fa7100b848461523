"""The figures of a death bond."""

from typing_extensions import TypedDict

from decide.result import Result

Return = TypedDict("Return", {"year": float, "probability": float, "return": float})


class DeathBondResult(Result):
    """The price, and the distribution of the return. Returns are totals beyond the investor's own rate."""

    expected_return: float
    return_sd: float
    loss_probability: float
    price: float
    paid_up_benefit: float
    returns: list[Return]
