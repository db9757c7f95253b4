"""Coq functions for what Ott's own would get wrong or lacks: free names, plugging, finite maps."""

from __future__ import annotations

from collections.abc import Callable

from reports.ott.names import Unsupported
from reports.ott.syntax import Constructor, Syntax, closure, groups
from rulefiles.grammar import included
from rulefiles.trees import Meta, Sort, Tree

_PRELUDE = """\
Require Import Permutation.
Definition remove_name (name : nat) := filter (fun other => negb (Nat.eqb name other)).
Definition sub_without {A} (name : nat) (sub : list (nat * A)) :=
  filter (fun each => negb (Nat.eqb name (fst each))) sub.
Fixpoint sub_lookup {A} (name : nat) (sub : list (nat * A)) (otherwise : A) : A :=
  match sub with
  | nil => otherwise
  | cons each rest => if Nat.eqb name (fst each) then snd each else sub_lookup name rest otherwise
  end.
Definition same_key (one other : nat * nat) :=
  andb (Nat.eqb (fst one) (fst other)) (Nat.eqb (snd one) (snd other))."""

_MAP = """\
Fixpoint entries_{G} (env : {G}) : list {entry} :=
  match env with {empty} => nil | {cons} rest last => cons last (entries_{G} rest) end.
Fixpoint append_{G} (one other : {G}) : {G} :=
  match other with {empty} => one | {cons} rest last => {cons} (append_{G} one rest) last end.
Fixpoint update_{G} (env : {G}) (new : {entry}) : {G} :=
  match env with
  | {empty} => {cons} {empty} new
  | {cons} rest last =>
    if same_key (key_{entry} last) (key_{entry} new) then {cons} rest new
    else {cons} (update_{G} rest new) last
  end.
Definition same_{G} (one other : {G}) : Prop :=
  NoDup (map key_{entry} (entries_{G} one)) /\\ Permutation (entries_{G} one) (entries_{G} other).
Definition union_{G} (one other : {G}) : Prop :=
  NoDup (map key_{entry} (entries_{G} one)) /\\
  forall each, In each (entries_{G} one) <-> In each (entries_{G} other)."""


class Coq:
    """Each method gives a function's name, and defines it at the first asking."""

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        self.definitions = dict.fromkeys([_PRELUDE])
        for sort, entry in syntax.entries.items():
            self._define("key", [entry], "", lambda _: "nat * nat", self._key)
            empty, cons = (each.name for each in syntax.constructors[sort])
            names = {"G": syntax.type(sort), "entry": syntax.type(entry)}
            self.definitions[_MAP.format(empty=empty, cons=cons, **names)] = None

    def _field(self, about: Meta) -> str:
        return f"{self.syntax.names.meta(about)}_"

    def _key(self, made: Constructor) -> str:
        assert made.pattern is not None
        key = made.fields[made.pattern.head.key]
        return f"({self.syntax.sorts.index(key.sort)}, {self._field(key)})"

    def _define(
        self,
        stem: str,
        sorts: list[Sort],
        given: str | Callable[[Sort], str],
        result: Callable[[Sort], str],
        case: Callable[[Constructor], str],
    ) -> None:
        syntax = self.syntax
        for group in groups(sorts, lambda each: (e for e in syntax.parts(each) if e in sorts)):
            recursive, bodies = bool(set(group) & set(syntax.parts(group[0]))), []
            for sort in group:
                kind, before = syntax.type(sort), given if isinstance(given, str) else given(sort)
                cases = "".join(
                    f"  | {' '.join([each.name, *map(self._field, each.fields)])} => {case(each)}\n"
                    for each in syntax.constructors[sort]
                )
                heading = f"{stem}_{kind} {before}(term : {kind}){' {struct term}' * recursive}"
                bodies.append(f"{heading} : {result(sort)} :=\n  match term with\n{cases}  end")
            keyword = "Fixpoint " if recursive else "Definition "
            self.definitions[keyword + "\nwith ".join(bodies) + "."] = None

    def _holding(self, name: Sort, sort: Sort) -> list[Sort]:
        """The sorts within this one in which such a name may occur."""
        parts = self.syntax.parts
        return [
            e
            for e in self.syntax.sorts
            if e in closure(sort, parts) and name in closure(e, parts)[1:]
        ]

    def free(self, name: Sort, sort: Sort) -> str:
        sorts, stem = self._holding(name, sort), f"free_{self.syntax.type(name)}"

        def case(made: Constructor) -> str:
            found = []
            for field in (each for each in made.fields if each not in made.bound):
                home, code = self.syntax.home(field.sort), self._field(field)
                code = (
                    f"cons {code} nil"
                    if home is name
                    else f"{stem}_{self.syntax.type(home)} {code}"
                )
                for binder in (each for each in made.binders(field) if each.sort is name):
                    code = f"remove_name {self._field(binder)} ({code})"
                found += [code] * (home is name or home in sorts)
            return f"({' ++ '.join(found)})%list" if found[1:] else "".join(found) or "nil"

        self._define(stem, sorts, "", lambda _: "list nat", case)
        return f"{stem}_{self.syntax.type(sort)}" if sorts else "(fun _ => nil)"

    def substitution(self, name: Sort, by: Sort, sort: Sort) -> str:
        """It stops at a binder of the same name, and renames none."""
        syntax, sorts = self.syntax, self._holding(name, sort)
        stem = f"subst_{syntax.type(name)}{'_name' * (by is name)}"

        def case(made: Constructor) -> str:
            codes = []
            for field in made.fields:
                home, code, sub = syntax.home(field.sort), self._field(field), "sub"
                for binder in (each for each in made.binders(field) if each.sort is name):
                    sub = f"(sub_without {self._field(binder)} {sub})"
                if home is name and field not in made.bound:
                    if made in syntax.constructors[by] and len(made.words) == 1:
                        return f"sub_lookup {code} sub term"
                    if by is not name:
                        raise Unsupported(f"it substitutes for {name}, which is not always a term")
                    code = f"(sub_lookup {code} {sub} {code})"
                codes.append(
                    f"({stem}_{syntax.type(home)} {sub} {code})" if home in sorts else code
                )
            return " ".join([made.name, *codes])

        self._define(stem, sorts, f"(sub : list (nat * {syntax.type(by)})) ", syntax.type, case)
        return f"{stem}_{syntax.type(sort)}" if sorts else "(fun _ term => term)"

    def plug(self, context: Sort) -> str:
        syntax = self.syntax

        def inner(sort: Sort) -> list[Sort]:
            return [each for each in syntax.parts(sort) if each.kind == "context"]

        sorts = [each for each in syntax.sorts if each in closure(context, inner)]
        owner = {made: each for each in sorts for made in syntax.constructors[each]}

        def case(made: Constructor) -> str:
            assert made.pattern is not None
            return self.term(made.pattern, owner[made].base, self._field)

        self._define(
            "plug",
            sorts,
            lambda each: f"(hole : {syntax.type(each.hole or each.base)}) ",
            lambda each: syntax.type(each.base),
            case,
        )
        return f"plug_{syntax.type(context)}"

    def term(self, tree: Tree, wanted: Sort, field: Callable[[Meta], str]) -> str:
        """A plain pattern. A context in a term's place is plugged with `hole`."""
        syntax, found = self.syntax, (tree.sort or self.syntax.number or wanted).base
        if tree.kind == "hole":
            return "hole"
        if wanted.kind == "context":
            return field(tree.head)
        if tree.kind == "con":
            made = syntax.of[tree.head]
            parts = (
                self.term(a, f.sort, field) for a, f in zip(tree.args, made.fields, strict=True)
            )
            code = f"({' '.join([made.name, *parts])})"
        elif tree.kind == "plug":
            outer = tree.args[0].head
            filler = self.term(tree.args[1], outer.sort.hole, field)
            code = f"(plug_{syntax.type(outer.sort)} {filler} {field(outer)})"
        elif tree.kind == "meta" and tree.head.sort.kind == "context":
            code = f"(plug_{syntax.type(tree.head.sort)} hole {field(tree.head)})"
        else:
            code = field(tree.head) if tree.kind == "meta" else str(tree.head)
        return self._injected(code, syntax.home(found), wanted)

    def _injected(self, code: str, found: Sort, wanted: Sort) -> str:
        for each in wanted.productions if found is not wanted else ():
            if each.included and found in map(self.syntax.home, included(each.included)):
                inner = self._injected(code, found, self.syntax.home(each.included))
                return f"({self.syntax.of[each].name} {inner})"
        return code
