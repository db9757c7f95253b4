# C types for logic.py, used only when it is compiled.
cimport cython

cdef class Domain:
    cdef readonly object sort, classes, has

cdef class Unknown:
    cdef public object value
    cdef readonly Domain domain
    cdef readonly tuple under

@cython.locals(unknown=Unknown)
cpdef shallow(term)
cpdef resolved(term)
cpdef made(cls, list parts)
cpdef bint is_known(term) noexcept
cpdef head_of(term)
cpdef outline(term)
cdef tuple _outline(list found)
cpdef list unknowns(term, list found)

cdef class Unifier:
    cdef readonly object domain
    cdef readonly list trail
    cdef readonly set reserved
    cdef dict used_names, _names

    @cython.locals(unknown=Unknown)
    cpdef undo(self, Py_ssize_t mark)
    cdef name(self, sort, number)
    cpdef fresh(self, sort)
    cpdef parts(self, hint, cls)
    cdef spell_out(self, list term, sort=*)
    @cython.locals(at=Py_ssize_t)
    cpdef bint unify(self, left, right) except -1
    @cython.locals(other=Domain)
    cdef bint _bind(self, Unknown unknown, term) except -1
