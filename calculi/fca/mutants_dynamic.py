"""Seeded faults in reduction and in the contracts."""

from calculi.fca.contracts import Outcome
from calculi.fca.model import Fca
from calculi.fca.mutants import PRELUDE, calling
from calculi.fca.qualifiers import A, Qualifier
from calculi.fca.terms import (
    BLESSED,
    ABoundary,
    AModule,
    CModule,
    CTypeApp,
    Interface,
    LetPair,
    Sealed,
    Swap,
    Wrapped,
)
from calculi.shared.model import BLAME, Config, Halt, Store
from calculi.shared.nodes import Term, Variable, map_children, updated
from calculi.shared.variants import mutant

_ONE_SHOT = PRELUDE + (
    "affine once : unit -> unit -{A}> unit = fun (x : unit) => fun (y : unit) => x;\n"
    "main let f = once id in let x = f id in f id"
)
_LYING_INTERFACE = calling(
    "let r = new u in lie (fun (x : unit) => let s = r in x)",
    """
conventional twice : (one -> one) -> one = fun (f : one -> one) => f (f id);
interface lie :> (unit -{A}> unit) -> unit = twice;""",
)


@mutant(
    "substitution-ignores-shadowing",
    witness=PRELUDE + "main (fun (x : one) => fun (x : one -> one) => x) id",
)
class SubstitutionIgnoresShadowing(Fca):
    """Substituting a value goes on under a binder of the same name."""

    def substitute_value(self, body: Term, variable: Variable, value: Term) -> Term:
        if isinstance(body, Variable) and body == variable:
            return value
        return map_children(body, lambda each: self.substitute_value(each, variable, value))


@mutant("unpair-crosses", witness=calling("let (x, y) = ((u, u), u) in let (a, b) = x in a"))
class UnpairCrosses(Fca):
    """A-LetPair gives each variable the other half of the pair."""

    def unpair(self, redex: LetPair, config: Config) -> Term | None:
        return super().unpair(updated(redex, left=redex.right, right=redex.left), config)


@mutant("swap-only-reads", witness=calling("let r = new (new u) in swap (r, u)"))
class SwapOnlyReads(Fca):
    """A-Swap gives the old contents, but does not store the new."""

    def exchange(self, redex: Swap, config: Config) -> tuple[Term, Store] | None:
        result = super().exchange(redex, config)
        return result and (result[0], config.store)


@mutant(
    "wrap-overlaps-unseal",
    witness=PRELUDE
    + """affine cell : unit -> ref unit = fun (x : unit) => new x;
affine pass : ref unit -> ref unit = fun (r : ref unit) => r;
main pass (cell id)""",
)
class WrapOverlapsUnseal(Fca):
    """A-Wrap lacks its side condition, and so wraps an opaque value that is on its way home."""

    def wrap(self, redex: ABoundary, config: Config) -> Term | None:
        if not self.is_value(redex.subject):
            return None
        return Wrapped(redex.negative, redex.positive, redex.contract, redex.subject)


@mutant("seal-stays-blessed", witness=_ONE_SHOT)
class SealStaysBlessed(Fca):
    """Opening a seal does not mark it defunct."""

    def check_seal(self, store: Store, sealed: Sealed, qualifier: Qualifier, then: Term) -> Outcome:
        outcome = super().check_seal(store, sealed, qualifier, then)
        return outcome if isinstance(outcome, Halt) else (then, store)


@mutant("blame-positive-party", witness=_ONE_SHOT)
class BlamePositiveParty(Fca):
    """A defunct seal blames the party that made the value, not the one that used it twice."""

    def check_seal(self, store: Store, sealed: Sealed, qualifier: Qualifier, then: Term) -> Outcome:
        outcome = super().check_seal(store, sealed, qualifier, then)
        return Halt(BLAME, sealed.positive) if isinstance(outcome, Halt) else outcome


@mutant("every-seal-checked", witness=_ONE_SHOT.replace("-{A}>", "->"))
class EverySealChecked(Fca):
    """Unlimited values may be unsealed only once, like affine ones."""

    def check_seal(self, store: Store, sealed: Sealed, qualifier: Qualifier, then: Term) -> Outcome:
        return super().check_seal(store, sealed, A, then)


@mutant("argument-keeps-parties", witness=_LYING_INTERFACE)
class ArgumentKeepsParties(Fca):
    """A function's contract does not exchange the parties for its argument."""

    def argument_parties(self, function: Sealed | Wrapped) -> tuple[str, str]:
        return function.negative, function.positive


@mutant(
    "opaque-unseal-unchecked",
    witness=PRELUDE
    + """affine cell : unit -> ref unit = fun (x : unit) => new x;
affine pass : ref unit -> ref unit = fun (r : ref unit) => r;
main let r = cell id in let s = pass r in pass r""",
)
class OpaqueUnsealUnchecked(Fca):
    """A-Unseal opens a seal without asking whether it is still blessed."""

    def unseal(self, redex: ABoundary, config: Config) -> Outcome | None:
        if isinstance(redex.subject, Sealed):
            config = config._replace(store=config.store.write(redex.subject.seal.name, BLESSED))
        return super().unseal(redex, config)


@mutant(
    "instantiation-keeps-seal",
    witness=PRELUDE
    + """affine poly : unit -> forall a:U. a -{A}> a =
  fun (u : unit) => Fun (a : U) => fun (x : a) => x;
main let f = poly id in let g = f [one] in f [one]""",
)
class InstantiationKeepsSeal(Fca):
    """C-Bτ-A leaves the seal that it opens blessed, as though a Λ held no resources."""

    def instantiate_sealed(self, redex: CTypeApp, config: Config) -> Outcome | None:
        outcome = super().instantiate_sealed(redex, config)
        return (outcome[0], config.store) if isinstance(outcome, tuple) else outcome


@mutant("interface-default-contract", witness=_LYING_INTERFACE)
class InterfaceDefaultContract(Fca):
    """A-Mod-I guards a module with the translation of its own type, not with the interface's."""

    def import_interface(self, redex: AModule, config: Config) -> Term | None:
        interface = config.definitions.get(redex.name)
        if isinstance(interface, Interface):
            contract = self.to_affine(self.to_conventional(interface.type))
            return ABoundary(redex.party, redex.name, contract, CModule(interface.target))
        return None
