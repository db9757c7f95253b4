"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

NEEDLESS = {
    **dict.fromkeys(
        ("Safe-PolyFx.bound", "Safe-PolyFx.body", "HOSafe-PolyFx.bound", "HOSafe-PolyFx.body"),
        "Only ε-Import asks whether a type is safe, and it also erases that type. erase is "
        "undefined on ∀φ, so the import is refused either way.",
    ),
    **dict.fromkeys(
        ("ε-PolyTypeAbs.well-scoped", "ε-PolyFxAbs.well-scoped"),
        "An unbound variable in a bound acts as a constant of which nothing is known. No binder "
        "captures it: the types of term variables are still well scoped, and a binder is renamed "
        "away from the names in Δ's bounds.",
    ),
    "ε-PolyFxApp.well-scoped": (
        "The bound is well scoped, and an unbound variable is within no effect that lacks it, so "
        "`within-bound` refuses the argument too."
    ),
    "ε-Import.well-scoped": (
        "Other premises refuse the type too. fx is undefined on an unbound type variable. An "
        "unbound effect variable is in fx(T) if it stands in a positive place, and in a negative "
        "one it keeps the capability's own type from being a subtype of T."
    ),
    "T-PolyTypeAbs.well-scoped": (
        "No well-scoped type is below a bound that has an unbound variable, or equal to such a "
        "quantifier, so the abstraction can be neither instantiated nor passed. It stays in the "
        "type of the import's body, on which hofx is then undefined."
    ),
    "T-PolyTypeApp.well-scoped": (
        "The bound is well scoped, and no plain type with an unbound variable is below such a "
        "type, so `within-bound` refuses the argument too."
    ),
}
