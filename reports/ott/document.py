"""Puts the Ott file together."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from reports.ott.names import plain, quoted, typeset
from reports.ott.notation import Notation
from reports.ott.relations import Lowered, Relations
from reports.ott.syntax import Constructor, Syntax, filled
from rulefiles.definition import Definition
from rulefiles.printing import SPELLINGS, TYPESET, Printer
from rulefiles.trees import Meta, Production, Relation, Sort, Tree, metas

_CAPTURE = (
    "differs: there is no capture avoidance; bound names are never renamed, "
    "and terms that differ only in them are not equal"
)


def _obstacle(omitted: Production | Tree) -> str:
    if isinstance(omitted, Tree) and all(each.kind != "seq" for each in omitted.walk()):
        return "sugar or an environment"
    return "a sequence"


class Document:
    """`text` is the file, and `notes` say what it lacks. They are in its opening comment too."""

    def __init__(self, definition: Definition) -> None:
        self.definition, self.syntax = definition, Syntax(definition)
        self.names, self.notation = self.syntax.names, Notation(self.syntax)
        self.relations = Relations(definition, self.syntax)
        self.relations.lower(self._lines)
        self._missing: list[str] = []
        # In this order, since the rules say which productions the grammar needs.
        rules = list(self._definitions())
        grammar = list(self._grammar())
        self.notes = [plain(each) for each in self._notes()]
        heading = [f"% The calculus {plain(definition.name)}, exported by qualcheck."]
        heading += ["% For Coq: ott -coq_expand_list_types true -i FILE.ott -o FILE.v"]
        heading += [f"% {each}" for each in self.notes]
        embedded = ["embed", "{{ coq", *self.notation.coq.definitions, "}}", ""]
        self.text = "\n".join([*heading, "", *grammar, *embedded, *rules])

    def _notes(self) -> Iterator[str]:
        definition, grammar = self.definition, self.definition.grammar
        missing = [*self._missing, *self.relations.omitted]
        for sort, each in self.syntax.omitted:
            what = "alternative" if isinstance(each, Tree) else "production"
            shown = Printer().show(each) if isinstance(each, Tree) else each
            missing.append(f"{what} `{shown}` of {sort}: it has {_obstacle(each)}")
        missing += [f"lattice `{each.name}`: Z3 decides it" for each in definition.lattices]
        missing += [f"theorem {each.name}: state it in Coq" for each in definition.theorems]
        if list(definition.spellings) != SPELLINGS or definition.symbols != TYPESET:
            missing.append("`spelling` and `latex` lines: they do not change the meaning")
        yield from (f"not exported: {each}" for each in missing)
        if definition.program and definition.program.final:
            yield "not stated: safety; use program_typed, program_start and program_final"
        if grammar.binders:
            yield _CAPTURE
        for sort in self.syntax.entries:
            stored = any(o.sort is sort for each in grammar.productions for o in each.operands)
            if stored or any(
                e.sorts[at] is sort
                for e in grammar.relations
                if e.kind != "reduction"
                for at in e.outs
            ):
                yield f"differs: the order of entries in {sort} counts where a metavariable repeats"
        if any("runtime" in each.marks for each in grammar.productions):
            yield "differs: a program may hold a form that is marked @runtime"
        for old, new in (*self.names.roots.items(), *self.names.terminals.items()):
            if old != new and (old in grammar.roots or old in self.names.terminals):
                yield f"renamed: {old} is {new}"

    def _lines(self, rule: Lowered) -> list[str]:
        return [self.notation.formula(each) for each in (*rule.premises, rule.conclusion)]

    def _declared(self, words: Iterable[str | Meta], formula: bool = False) -> str:
        def spelt(word: str | Meta) -> str:
            if isinstance(word, Meta):
                return self.names.meta(word)
            inner = formula and re.fullmatch(r"formula\d+", word)
            return word if inner else quoted(self.names.terminal(word))

        return " ".join(map(spelt, words))

    def _definitions(self) -> Iterator[str]:
        titles = dict(self.syntax.titles)
        for group in self.relations.in_order():
            names = [self.names.identifier(self._title(each)) for each in group]
            heading = self.names.root("J" + "".join(filter(str.isalpha, names[0])))
            yield from ("defns", f"{heading} :: '' ::=", "")
            for relation, name in zip(group, names, strict=True):
                form = self._declared(filled(relation, self.syntax.operands(relation)))
                yield from ("defn", f"{form} :: :: {name} :: '' by", "")
                for rule in self.relations.rules[relation]:
                    *above, below = lines = self._lines(rule)
                    title = titles.pop(rule.name, None) or self.names.identifier(rule.name)
                    bar = "-" * min(80, max(4, *map(len, lines)))
                    yield from (f"  {each}" for each in (*above, f"{bar} :: {title}", below))
                    yield ""

    def _title(self, relation: Relation) -> str:
        if relation.kind != "judgement":
            return "step" if relation.kind == "reduction" else relation.name
        words = [each for each in relation.words if isinstance(each, str)]
        usual = "subtyping" if "<:" in words else "typing" if ":" in words else "relation"
        return "_".join(each for each in words if each.isalpha()) or usual

    def _production(self, made: Constructor) -> str:
        specs = "".join(
            f" (+ bind {' union '.join(map(self.names.meta, names))} in {self.names.meta(field)} +)"
            for field in made.fields
            if (names := made.binders(field))
        )
        return f"  | {self._declared(made.words)} :: :: {made.name}{specs}"

    def _sugar(self, form: Production) -> Iterator[str]:
        short, long = self.definition.sugar[form]
        simple = all(e.kind != "con" or e.head in self.syntax.of for e in long.walk())
        if (
            not simple
            or set(metas(long)) - set(metas(short))
            or any(e.kind == "seq" for e in short.args)
        ):
            self._missing.append(f"sugar `{form}`: it makes a name or has a sequence")
            return
        made = self.syntax.constructor(form.sort, form)
        fields = dict(zip(metas(short), map(self.names.meta, made.fields), strict=True))
        code = self.notation.coq.term(long, form.sort, lambda each: f"[[{fields[each]}]]")
        yield f"  | {self._declared(made.words)} :: S :: {made.name} {{{{ coq {code} }}}}"

    def _extras(self, sort: Sort | None) -> Iterator[str]:
        for words, (name, code) in self.notation.extras.get(sort, {}).items():
            flag = "" if sort is None else "S " if words[0] == "(" else "M "
            form = self._declared(words, formula=sort is None)
            yield f"  | {form} :: {flag}:: {name} {{{{ coq {code} }}}}"

    def _roots(self, sort: Sort) -> str:
        syntax = self.syntax
        sharing = [
            e for e in syntax.grammar.sorts if syntax.home(e) is sort and e not in syntax.subrules
        ]
        roots = [self.names.roots[root] for each in sharing or [sort] for root in each.roots]
        return ", ".join(roots if sort in syntax.subrules else [syntax.type(sort), *roots])

    def _grammar(self) -> Iterator[str]:
        syntax = self.syntax
        for sort in (each for each in syntax.sorts if each.kind == "names"):
            yield f"metavar {self._roots(sort)} ::= {{{{ coq nat }}}} {{{{ coq-equality }}}}"
        yield from ("", "grammar")
        for sort in (each for each in (*syntax.sorts, *syntax.subrules) if each.kind != "names"):
            yield f"{self._roots(sort)} :: '' ::={' {{ coq nat }}' * (sort.kind == 'numbers')}"
            yield from map(self._production, syntax.constructors[sort])
            for form in (each for each in self.definition.sugar if each.sort is sort):
                yield from self._sugar(form)
            yield from (*self._extras(sort), "")
        yield from (
            "formula :: '' ::=",
            "  | judgement :: :: formula_judgement",
            *self._extras(None),
            "",
        )
        special = [(e, tex) for e in self.names.terminals.values() if (tex := typeset(e))]
        if special:
            yield "terminals :: terminals_ ::="
            for at, (word, tex) in enumerate(special):
                yield f"  | {quoted(word)} :: :: symbol{at} {{{{ tex {tex} }}}}"
            yield ""
        if syntax.subrules:
            yield "subrules"
            yield from (
                f"  {self.names.roots[e.name]} <:: {syntax.type(e)}" for e in syntax.subrules
            )
            yield ""
