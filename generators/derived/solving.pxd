# C types for solving.py, used only when it is compiled.
cimport cython

from generators.derived.logic cimport Unknown, head_of, is_known, outline, resolved
from generators.derived.menus cimport Weights
from generators.derived.rules cimport Applier
from generators.derived.scopes cimport Use

cdef class Solver(Applier):
    cdef object _menus

    cpdef bint settle(self, Use use, steering, forced, double zeal, bint opening) except -1
    cdef bint _says_something(self, Use use, at) except -1
    @cython.locals(menu=Weights)
    cdef _solve(self, Use use, at)
    @cython.locals(trial=Use)
    cdef bint _try(self, Use use, at, guess) except -1

cdef bint _has_head(list terms) except -1
