"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import OF_STATES, because

NEEDLESS = {
    **because(OF_STATES, "Conf.disjoint S-Cons.disjoint"),
    "OK-Oper.coherent": (
        "Lemma 5.4 needs it. But no real operator's qualifier depends on an argument in which it "
        "is not covariant, so whatever instantiates such a kind makes no resource of its argument."
    ),
}
