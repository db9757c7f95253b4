"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

NEEDLESS = {
    "Ty_Bang_Intro.no-location": (
        "Ty_Loc has a location use its entry in Γ, so the premise `closed` refuses it too."
    ),
}
