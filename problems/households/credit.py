"""Lines of credit: plain ones, those that pay the premiums, and those on the home. The cheapest comes first."""

from problems.compiling import Record, Rows


class Line(Record):
    """One line of credit, and its state."""

    limit: float
    #: What a balance of 1 becomes in a month.
    growth: float
    fee: float
    premiums_only: bool
    on_home: bool

    is_open: bool
    balance: float
    #: All that it has brought so far.
    drawn: float


Lines = Rows[Line]


def room(line: Line) -> float:
    """What it could still give."""
    return max(line.limit - line.balance, 0.0) if line.is_open else 0.0


def all_room(lines: Lines, premiums_only: bool) -> float:
    """The same for all the lines for premiums, or for all the others."""
    total = 0.0
    for line in lines:
        if line.premiums_only == premiums_only:
            total += room(line)
    return total


def draw(line: Line, wanted: float) -> float:
    """Borrow as much of a sum as there is room for, and return that."""
    cash = min(wanted, room(line))
    line.balance += cash
    line.drawn += cash
    return cash


def pay_excess(lines: Lines, savings: float) -> float:
    """Pay what plain lines exceed their limits by, and return the savings that are left. Any other just grows."""
    for place in range(len(lines) - 1, -1, -1):  # the dearest first
        line = lines[place]
        if not (line.premiums_only or line.on_home):
            paid = min(max(line.balance - line.limit, 0.0), savings)
            line.balance, savings = line.balance - paid, savings - paid
    return savings


def repay_dear_lines(lines: Lines, savings: float, savings_growth: float) -> float:
    """Repay those that cost more than the savings earn, the dearest first, and return the savings that are left."""
    for place in range(len(lines) - 1, -1, -1):
        line = lines[place]
        if line.growth > savings_growth and not line.premiums_only:
            paid = min(line.balance, savings)
            line.balance, savings = line.balance - paid, savings - paid
    return savings


def balances(lines: Lines) -> tuple[float, float, float]:
    """What is owed on the plain lines, on those for premiums, and on the home."""
    plain, for_premiums, on_home = 0.0, 0.0, 0.0
    for line in lines:
        if line.premiums_only:
            for_premiums += line.balance
        elif line.on_home:
            on_home += line.balance
        else:
            plain += line.balance
    return plain, for_premiums, on_home
