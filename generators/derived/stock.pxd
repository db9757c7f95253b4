# C types for stock.py, used only when it is compiled.
cimport cython

from generators.derived.scopes cimport Made

cdef class Stock:
    cdef object draw
    cdef dict shelves

    @cython.locals(shelf=list)
    cdef Made take(self, key, double chance)
    @cython.locals(shelf=list)
    cdef Made put(self, key, Made made)
