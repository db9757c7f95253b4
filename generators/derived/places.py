"""Works out what each place of a judgement is for, as far as building programs goes."""

from __future__ import annotations

from generators.derived.scopes import Places
from rulefiles.compiler import Compiler
from rulefiles.premises import POOL
from rulefiles.trees import Relation


def places_of(compiler: Compiler, relation: Relation) -> Places | None:
    """None unless it is a judgement on a term."""
    definition = compiler.definition
    sorts, rules, terms = (
        relation.sorts,
        definition.rules.get(relation, ()),
        definition.grammar.term_sorts,
    )

    def variety(at: int) -> int:
        patterns = (each.conclusion.args[at] for each in rules)
        return len({each.head for each in patterns if each.kind == "con"})

    def forms(at: int) -> int:
        parts = (part for each in rules for part in each.conclusion.args[at].walk())
        return len({each.head for each in parts if each.kind == "con"})

    subject = max((at for at in relation.ins if sorts[at].base in terms), key=variety, default=None)
    if relation.kind != "judgement" or subject is None:
        return None
    judgements = (each for each in definition.grammar.relations if each.kind == "judgement")
    results = {each.sorts[at].base for each in judgements for at in each.outs}
    # A type that a term is checked against is wanted of it, as a result would be.
    checked = [
        at
        for at in relation.ins
        if sorts[at].base.kind == "syntax"
        and (variety(at) > 1 or (sorts[at].base in results and (at > subject or not relation.outs)))
    ]
    wants = sorted({*relation.outs, *checked} - {subject})
    contexts = [at for at in relation.ins if at != subject and at not in wants]
    mode = compiler.mode(relation)
    resources = [at for at in contexts if mode[at] == POOL or sorts[at].ordered]
    types = [at for at in wants if sorts[at].base.kind == "syntax"]
    main = min(types, key=lambda at: (sorts[at].base in terms, -forms(at)), default=None)
    return Places(relation, subject, contexts, resources, wants, main)
