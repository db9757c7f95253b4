"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import because

NEEDLESS = {
    **because(
        "It holds a definition to its word. Inference raises the kind and the variances to those "
        "of the representation in any case, and programs are checked against those.",
        "D-Type.kind D-Type.variance",
    ),
    **because(
        "The solver needs it (§6.3.3). Only a declared kind can break it, since a representation "
        "whose qualifier depends on a parameter is covariant in it; and what a declaration adds to "
        "the kind stands for no resource.",
        "D-Type.monotone D-Abstype.monotone",
    ),
    **because(
        "Here it holds `with type` to the abstract type that it replaces. The rest of the "
        "signature is read with the new type, and so with that type's own kind and variances.",
        "D-Signature.kind D-Signature.variance D-Open.kind D-Open.variance",
    ),
    "A-Con.bounds": (
        "It holds a datatype's uses to its declaration. The kind of the type follows its actual "
        "arguments, whatever their bounds, and a pattern assumes nothing of them."
    ),
    **because(
        "Here it only holds an annotation's 'a to its word. That variable stands for one type, "
        "and each use is counted against that type, whatever it turns out to be.",
        "A-Annotation.bounds A-Cast.bounds D-LetRec.bounds",
    ),
}
