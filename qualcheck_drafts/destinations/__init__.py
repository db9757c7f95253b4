"""A destination-passing calculus with local, foreign and global modes, from a draft by Bagrel."""

from qualcheck import Calculus, erasure, preservation, progress, round_trip, variants_in
from qualcheck_drafts.destinations import commands, errata, mutants, queries, small, theorems
from qualcheck_drafts.destinations.known import KNOWN
from qualcheck_drafts.destinations.model import Destinations
from qualcheck_drafts.destinations.needless import NEEDLESS
from qualcheck_drafts.destinations.refitting import refit
from qualcheck_drafts.destinations.syntax import SYNTAX
from qualcheck_drafts.destinations.terms import Substitution

CALCULUS = Calculus(
    name="destinations",
    title="Destination passing with local, foreign and global modes (a working draft)",
    syntax=SYNTAX,
    model=Destinations,
    generate=commands.program,
    properties=(
        progress.stated_in(theorems.NOTES),
        preservation.stated_in(theorems.NOTES),
        theorems.termination,
        theorems.write_once,
        theorems.no_leaks,
        theorems.no_escape,
        theorems.open_ampars_persist,
        theorems.subterm_preservation,
        theorems.determinism,
        erasure(theorems.erase),
        theorems.substitution,
        round_trip,
    ),
    queries={Substitution: queries.substitution},
    errata=variants_in(errata),
    mutants=variants_in(mutants),
    known=KNOWN,
    simpler=small.simpler,
    refit=refit,
    grammar=small.GRAMMAR,
    fuel=5_000,
    thinning=16,
    needless=NEEDLESS,
)
