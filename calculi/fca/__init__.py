"""F_C^A: a conventional and an affine language, joined by stateful contracts (chapter 7)."""
