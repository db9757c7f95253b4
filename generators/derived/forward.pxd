# C types for forward.py, used only when it is compiled.
cimport cython

from generators.derived.logic cimport outline
from generators.derived.menus cimport Socket, Weights
from generators.derived.scopes cimport Made, Places
from generators.derived.variables cimport Variable, Variables, appeal_of

cdef class Forward(Variables):
    cdef object style, next_rule
    cdef bint reaching
    cdef Made opened
    cdef dict subjects, growth
    cdef set misfits

    cpdef Made value(self, Places places, may, Py_ssize_t size)
    @cython.locals(start=Made, current=Made, step=Made, variable=Variable, socket=Socket, go_on=double)
    cdef Made forward(self, Places places, list args, must, may, Py_ssize_t size)
    cdef double _eagerness(self, Places places, Variable variable, Py_ssize_t size) except? -1
    cdef bint _learn(self, Variable variable, must, Made step) except -1
    @cython.locals(bridges=Weights, binders=Weights, socket=Socket, found=Made)
    cdef Made _bind_and_go_on(self, Made current, Places places, list args, must, may, Py_ssize_t size)
    cdef Made _widened(self, Made current, may)
    @cython.locals(each=Variable, last=Variable, chosen=Variable, options=list, budget=Py_ssize_t)
    cdef tuple _start(self, Places places, must, may, Py_ssize_t size)
    cdef bint _is_outermost(self, Py_ssize_t size) except -1
    cdef Made _subject(self, Places places, may, Py_ssize_t size)
    cdef bint _has_state(self, Made found) except -1
    @cython.locals(each=Variable, current=Made)
    cdef Made reach(self, Places places, list args, may)
    @cython.locals(menu=Weights, socket=Socket, found=Made, tried=list, rest=Py_ssize_t)
    cdef tuple _eliminate(self, Made current, Places places, list args, must, may, Py_ssize_t size)

cdef bint _is_new(old, new) except -1
cdef bint _shrinks(old, new, Py_ssize_t others) except -1
