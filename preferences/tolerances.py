"""The numerical tolerances of all three packages. Each is a fraction of the size of what is compared."""

#: Stands in for 0 under a division.
TINY = 1e-300
#: The rounding error of a sum, beside the size of its terms.
NOISE = 1e-14
#: Two ways to work out one figure may differ by this much.
ROUNDING = 1e-12
#: Values of a household's options tie within this, since each is summed over hundreds of months.
TIE_OF_OPTIONS = 1e-11
#: A figure that was found by a search may be off by this much.
PRECISION = 1e-9
#: Separate optima tie within this.
TIE = 1e-8
#: A share or a gain this small is none at all.
HAIR = 1e-7
