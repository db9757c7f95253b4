"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

NEEDLESS = {
    "TyTerm_MapAmpar.one-scope": (
        "In the body every outer variable is foreign, whichever it was, and so is older than any "
        "local one there. No mode is above a term that uses both kinds, so the result cannot be "
        "bound, passed or written in a hole."
    ),
    "TyTerm_FillCompF.foreign-destination": (
        "The ampar is global, so it carries no destination out of its scope, whichever scope the "
        "hole belongs to."
    ),
    "TyHeap_OpenAmpar.value": (
        "A cell that is open at the start has no label, so it is never closed and nothing reads "
        "its right side. Any other was closed first, and so met TyHeap_ClosedAmpar.value."
    ),
}
