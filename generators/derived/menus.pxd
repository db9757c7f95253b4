# C types for menus.py, used only when it is compiled.
cdef class Weights:
    cdef readonly list weighted, options
    cdef list unscaled, totals
    cdef object swarm

cdef class Socket:
    cdef readonly object plan, at, head, by
    cdef readonly bint eliminates, passes, wraps, uses_up

cdef class Rules:
    cdef readonly Weights leaves, introductions, makers, formers, enclosers, with_goals
    cdef readonly Weights delegations, abstractions, widenings
    cdef readonly bint reachable, nested
