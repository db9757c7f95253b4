# C types for control.py, used only when it is compiled.
cimport cython

from generators.derived.forward cimport Forward
from generators.derived.menus cimport Socket, Weights
from generators.derived.scopes cimport Made, Places

cdef class Control(Forward):
    cdef readonly object operators
    cdef object delimiters, answer, _tags, _parts
    cdef bint keen, delimited, _operating
    cdef Py_ssize_t placed, resources, packs

    cdef plan_control(self, bint runs)
    cdef _delimit(self, bint inside, answer=*)
    cpdef invent(self, sort, size=*)
    cdef _name(self, sort)
    cdef tuple _start(self, Places places, must, may, Py_ssize_t size)
