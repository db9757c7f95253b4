"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import OF_STATES, because

NEEDLESS = {
    **because(
        OF_STATES,
        """RConf.split RConf.protected RS-LocAProt.one-seal RAT-Boundary.closed
        RAT-Boundary.contract RAT-Wrapped.wrappable RAT-Wrapped.closed RAT-Wrapped.contract
        RCT-Abs.worthy RCT-App.argument RCT-App.split RCT-Let.worthy RCT-Boundary.closed
        RCT-Sealed.wrappable RCT-Sealed.closed RCT-Blessed.blessed RCT-Blessed.closed
        RCT-Defunct.closed""",
    ),
    **because(
        "The other premises imply it: the type differs at most in qualifiers from that of a term "
        "which is well scoped, so it has the same variables.",
        "AT-Ascribe.scoped ModuleA.closed ModuleC.closed",
    ),
    "Interface.closed": (
        "The other premises imply it: the type translates to that of a module, which is closed, "
        "and translation keeps every variable."
    ),
    **because(
        "Each mention of a module is replaced by its closed body, which is then evaluated afresh. "
        "So a computation is shared no more than a value is.",
        "ModuleA.value ModuleC.value",
    ),
    **because(
        "A module is a closed value with no location, and each mention gets a new copy, or a new "
        "contract around one. So nothing affine is shared between two mentions.",
        "ModuleA.unlimited Interface.unlimited",
    ),
}
