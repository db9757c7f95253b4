"""Programs, and cases of theorems, from a rule file's rules alone.

`plans` compiles each rule for use backwards, over the unknowns of `logic`. `rules` applies one,
`strategy` chooses which, and `invention` fills in what no rule determines.
"""
