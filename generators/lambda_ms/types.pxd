# C types for types.py, used only when it is compiled.
cimport cython

from generators.lambda_ms.bookkeeping cimport below, head_of, inside, kind_of, variance_of
from generators.shared.choices cimport _Draws

cdef object t

cpdef new_name(context)

cdef class Types:
    cdef readonly _Draws choices
    cdef public double applied_qualifiers

    cpdef bint often(self, feature, double probability) except -1
    cpdef qualifier(self, context, Py_ssize_t size=*)
    cpdef bound(self, context, name)
    cpdef abstract(self, context, name)
    cpdef any_type(self, context, Py_ssize_t size)
    @cython.locals(first=Py_ssize_t)
    cpdef type(self, context, Py_ssize_t size, list given, list abstract)
    @cython.locals(first=Py_ssize_t)
    cpdef arrow(self, context, Py_ssize_t size, list given, list abstract)
    cpdef related(self, context, type_, variance)
    cdef _moved(self, context, old, variance)
