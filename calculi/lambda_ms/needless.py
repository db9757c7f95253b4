"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import OF_STATES, because

NEEDLESS = because(OF_STATES, "Conf.disjoint S-Cons.disjoint")
