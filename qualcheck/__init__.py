"""Test the metatheory of substructural calculi. The names in `__all__` are the public API."""

from calculi.shared.binding import (
    alpha_equal,
    free_names,
    fresh,
    graft,
    rename,
    size,
    substitute,
)
from calculi.shared.derivation import Derivation, Judgement
from calculi.shared.errors import InputError, LimitExceeded
from calculi.shared.model import Checked, Config, Halt, Location, Model, Run, Store
from calculi.shared.nodes import (
    Node,
    Query,
    Term,
    Variable,
    binds,
    children,
    map_children,
    node,
    updated,
    walk,
)
from calculi.shared.printing import ATOM, BREAK, INDENT, NEWLINE, Form, at, separated
from calculi.shared.records import quick
from calculi.shared.reduction import REDUCTION, BigStep, SmallStep
from calculi.shared.rules import Failed, Rejection, Rules, memoised, rule
from calculi.shared.solver import Formula, all_of, any_of, countermodel, implies, negation
from calculi.shared.syntax import Syntax
from calculi.shared.variants import erratum, mutant, variants_in
from generators.shared.choices import Choices, DeadEnd
from generators.shared.grammar import Grammar
from generators.shared.slips import Slips
from generators.shared.spelling import respell
from properties.shared.calculus import Calculus
from properties.shared.finding import Finding
from properties.shared.property import Case, Discard, Known, Property, Violation, theorem
from properties.shared.standard import (
    determinism,
    erasure,
    preservation,
    progress,
    round_trip,
    soundness,
    unique_locations,
)
from properties.shared.substitution import substitution
from properties.shared.truth_table import agree_with_table
from qualcheck.api import verify
from qualcheck.registry import load_calculus
from qualcheck.rule_files import load_rule_file
from qualcheck.suite import property_suite

__all__ = [
    "ATOM",
    "BREAK",
    "INDENT",
    "NEWLINE",
    "REDUCTION",
    "BigStep",
    "Calculus",
    "Case",
    "Checked",
    "Choices",
    "Config",
    "DeadEnd",
    "Derivation",
    "Discard",
    "Failed",
    "Finding",
    "Form",
    "Formula",
    "Grammar",
    "Halt",
    "InputError",
    "Judgement",
    "Known",
    "LimitExceeded",
    "Location",
    "Model",
    "Node",
    "Property",
    "Query",
    "Rejection",
    "Rules",
    "Run",
    "Slips",
    "SmallStep",
    "Store",
    "Syntax",
    "Term",
    "Variable",
    "Violation",
    "agree_with_table",
    "all_of",
    "alpha_equal",
    "any_of",
    "at",
    "binds",
    "children",
    "countermodel",
    "determinism",
    "erasure",
    "erratum",
    "free_names",
    "fresh",
    "graft",
    "implies",
    "load_calculus",
    "load_rule_file",
    "map_children",
    "memoised",
    "mutant",
    "negation",
    "node",
    "preservation",
    "progress",
    "property_suite",
    "quick",
    "rename",
    "respell",
    "round_trip",
    "rule",
    "separated",
    "size",
    "soundness",
    "substitute",
    "substitution",
    "theorem",
    "unique_locations",
    "updated",
    "variants_in",
    "verify",
    "walk",
]
