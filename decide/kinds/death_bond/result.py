"""The figures of a death bond."""

from typing_extensions import TypedDict

from decide.result import Result

Return = TypedDict("Return", {"year": float, "probability": float, "return": float})


class DeathBondResult(Result):
    """What `solve` gives for a death bond. Returns are totals beyond the investor's own rate.

    Attributes
    ----------
    expected_return, return_sd, loss_probability
        The mean of the return, its standard deviation, and the chance that it is below 0.
    price, paid_up_benefit
        What the buyer pays, and gets at death.
    returns
        The return for each year of death, with its probability.
    """

    expected_return: float
    return_sd: float
    loss_probability: float
    price: float
    paid_up_benefit: float
    returns: list[Return]
