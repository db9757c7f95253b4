# C types for invention.py, used only when it is compiled.
cimport cython

from generators.derived.logic cimport Domain, Unifier, Unknown, head_of, is_known, resolved, shallow
from generators.derived.menus cimport Weights

cdef class Inventor(Unifier):
    cdef readonly object grammar, choices, draw
    cdef public tuple scope
    cdef readonly dict units
    cdef set small_sorts, inert
    cdef dict idioms, _uses, _recipes
    cdef object _forms, _swarm
    cdef bint even, runtime
    cdef Py_ssize_t label

    cdef begin(self, choices, bint runtime, bint even=*)
    cdef choose(self, Weights menu)
    @cython.locals(total=double)
    cdef list _scaled(self, Weights menu)
    @cython.locals(at=Py_ssize_t, point=double)
    cdef _drawn(self, Weights menu)
    cdef feature(self, option)
    cdef at_hand(self)
    cpdef filled(self, hint, Domain domain, tuple under)
    cdef bint _narrow(self, hint, Domain domain) except -1
    cpdef ground(self, term, size=*)
    @cython.locals(unknown=Unknown, at=Py_ssize_t)
    cdef bint _fill(self, term, size) except -1
    cpdef invent(self, sort, size=*)
    @cython.locals(leaves=Weights, others=Weights, menu=Weights)
    cdef _member(self, sort, Py_ssize_t size)
    cdef _name(self, sort)
    cdef _of_form(self, form, Py_ssize_t size)
