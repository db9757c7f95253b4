"""The premises that safety does not need, and why. The reasons are arguments, not proofs."""

from calculi.shared.needless import because

NEEDLESS = {
    **because(
        "It holds a declaration to its word. Inference raises the kind and the variances to those "
        "of the representation in any case, and programs are checked against those.",
        "D-Type.declared-kind D-Type.variance",
    ),
    "D-Type.monotone": (
        "The solver needs it (§6.3.3). Only a declared kind can break it, since a representation "
        "whose qualifier depends on a parameter is covariant in it; and what a declaration adds to "
        "the kind stands for no resource."
    ),
    **because(
        "It holds a data type's uses to its declaration. The kind of the type follows its actual "
        "arguments, whatever their bounds, so it is affine whenever it holds something affine.",
        "CA-Con-Alg.bounds CA-Abs-Alg.bounds CA-Let-Alg.bounds CA-Match-Alg.bounds D-Let.bounds",
    ),
    **because(
        "It never fails at the top level, where every variable further out has a closed scheme.",
        "D-Let.general D-LetRec.general",
    ),
    **because(
        "It holds an annotation to its word. A variable that escapes is not generalised, so the "
        "binding is only less polymorphic than it is written.",
        "CA-Let-Alg.general CA-LetRec-Alg.general",
    ),
    "CT-Expand.occurs-check": (
        "Inference needs it in order to end. Without it no more programs are accepted: those that "
        "it refuses are expanded for ever."
    ),
    "D-Val.usage": (
        "A `val` has no value, so a program that uses one is never run. Once it is given a value, "
        "this is D-Let.usage."
    ),
}
