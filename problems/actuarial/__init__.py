"""Life tables, policies, prognoses, multistate chains and Lee–Carter."""

from problems.actuarial.accounts import Account
from problems.actuarial.cancer import CancerModel, viatical_chain
from problems.actuarial.lee_carter import LeeCarter
from problems.actuarial.multistate import Multistate
from problems.actuarial.policies import Policy, WholeLife
from problems.actuarial.prognosis import Prognosis
from problems.actuarial.projection import Projection
from problems.actuarial.soa import soa_table
from problems.actuarial.tables import LifeTable

__all__ = [
    "Account",
    "CancerModel",
    "LeeCarter",
    "LifeTable",
    "Multistate",
    "Policy",
    "Prognosis",
    "Projection",
    "WholeLife",
    "soa_table",
    "viatical_chain",
]
