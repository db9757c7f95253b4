#lang ./relevant-projection.rules
fst ((), borrow)
