"""The rule-file engine. It knows no calculus, and its way runs in one direction:

text        layout, grammar, notation (with earley), reader
rules       trees, definition
code        compiler (with matching), which runs on search, environments, terms and lattices
a calculus  syntax, model, explanation, mutation
"""

import calculi as calculi  # which says where our compiled modules are
