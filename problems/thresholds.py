"""The numbers that change what a client is told, each with its reason. They are judgements, and not results."""

# Chances

#: No prognosis is exact enough for a smaller chance to be worth a client's thought.
REMOTE = 0.005
#: What happens to one in twenty belongs in the first sentences.
NOTABLE = 0.05
#: A table may say that the money lasts for life when it fails this seldom.
FOR_LIFE = 1e-4
#: No option is built around a month that so few will see.
UNSEEN = 1e-6
#: A chart ends when this few are alive, or its tail would crowd out the years that matter.
CHARTED = 0.02
#: A plan's timeline ends when fewer are alive.
IN_TIMELINE = 0.001

# Shares

#: A concave utility always keeps a sliver for the heirs, so a larger share is told as the whole policy.
NEARLY_ALL = 0.999
#: A smaller jump in the best share is no change of advice.
JUMP = 0.05

# Money

#: A shortfall below this fraction of a year's needs is pennies, and does not count as running out.
NEGLIGIBLE_SHORTFALL = 1e-6
#: Bids differ by about a tenth, so offers are worth seeking if a usual buyer could pay this many times every option.
WELL_ABOVE = 1.15
#: The same for a deal that has no price: its buyer's yield is this much above the usual one.
HIGH_YIELD = 0.03
#: No buyer would take the trouble to bid less than this fraction of the benefit.
LEAST_BID = 0.01
#: A better offer changes the first sentence if it would gain this fraction of its price.
CLEAR_GAIN = 0.02
#: A price below this fraction of the policy's worth is more than a buyer's margin can explain.
FAR_BELOW = 0.5
#: A family is asked for a premium only if a month's is below this fraction of the cover that it saves.
CHEAP_RESCUE = 0.02
#: A year's premium above this fraction of the benefit is more likely a slip than a contract.
DOUBTFUL_PREMIUM = 0.5
#: A premium that rises by more than this fraction in a year jumps, and does not go on rising so.
PREMIUM_JUMP = 0.25
#: Two figures for one amount that differ by more than this fraction are worth a question.
DOUBTFUL_GAP = 0.1
#: Illness cover above this multiple of the cost is a bet on falling ill.
EXCESSIVE_COVER = 3
#: Providers of reverse annuities seldom take more of a home than this.
USUAL_HOME_SHARE = 0.5
#: Savings above this many dollars end US Supplemental Security Income.
SSI_LIMIT, SSI_LIMIT_OF_A_COUPLE = 2000, 3000
#: What Medicaid lets a spouse keep of half the couple's assets, at least and at most, in dollars in 2026.
SPOUSES_ALLOWANCE = (32_532, 162_660)

# Plans

#: No one arranges to give up a smaller share, and plans are made of its multiples.
LEAST_SHARE = 0.1
#: A further step is worth its trouble only if it gains this fraction of all the benefits.
WORTH_A_STEP = 0.005
#: Waiting is preferred to giving up coverage today for a tolerable risk, if it leaves this fraction of them more.
CLEARLY_RICHER = 0.05
#: And with this much more, it is enough that waiting adds no more than a tolerable risk.
FAR_RICHER = 0.2
#: Two courses are a close call if their estates differ by less than this fraction of them.
CLOSE_CALL = 0.03
#: No plan repays a loan out of the savings for so many months of spending.
RESERVE_MONTHS = 6
#: A slow sale closes in so many months.
LONGEST_CLOSING = 6
#: A rise of this part of a survivor's need is told.
NEED_JUMP = 0.25
#: No date is set to surrender a policy for which an offer is so many times its cash value.
FAR_ABOVE = 2.0
#: No step is there for what fewer will see.
RARE = 0.01
#: A sum that is needed is no longer a limit if no plan raises this fraction of what is lacking for it.
WORTH_RAISING = 0.5
#: No buyer in the US takes the trouble to bid for fewer dollars of benefit.
SMALLEST_SALE = 50_000.0
#: A sale takes months to arrange, so the same move is not made again sooner than this.
MONTHS_BETWEEN = 6
#: So many months before a step is needed, the client should begin to arrange it.
NOTICE = 2
#: The same for a sale, which takes three to six months to close.
SALE_NOTICE = 4
#: A premium up to this fraction of the month's spending is found somehow: nobody lets 500,000 lapse for 200 a month.
SMALL_PREMIUM = 0.05
#: Insurers lend this fraction of a surrender value, to leave room for interest.
LOAN_TO_VALUE = 0.9
#: Riders, and the exemption from tax, ask for a doctor's word that the outlook is at most so many months.
TERMINAL_MONTHS = 24
#: No state's table of floors for the ill names a longer life, so beyond it we do not assume that one applies.
ILL_IN_LAW_MONTHS = 42
#: Whatever falls due within so many months is told on the first page.
DEADLINE_MONTHS = 12
#: A plan is tried with so much more spending, and with later prices so much lower.
MORE_SPENDING, LOWER_PRICE = 0.2, 0.25

# Questions

#: A year's income in dollars below which someone may be on SSI, whose federal payment is about 12,000.
VERY_LOW_INCOME = 15_000
#: A chance of running out of one in five makes public help worth asking about.
LIKELY = 0.2
#: Going without this fraction of one's spending is more than thrift.
DEEP_SHORTFALL = 0.2
#: Buyers ask for a new report on the outlook when the last is so many months old.
OLD_ESTIMATE_MONTHS = 12
#: A waiver of premium seldom covers a disability that begins at this age or later.
WAIVER_AGE = 65
#: Someone under that age whose median outlook is shorter than this is seriously ill.
SERIOUSLY_ILL_MONTHS = 120
