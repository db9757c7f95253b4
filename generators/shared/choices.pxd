# C types for choices.py, used only when it is compiled.
cimport cython

cdef tuple _EMPHASES

cdef class _Draws:
    cdef public object draw
    cdef public dict _emphases

    @cython.locals(drawn=double)
    cpdef below(self, double bound)
    @cython.locals(drawn=double)
    cpdef bint chance(self, double probability) except -1
    @cython.locals(drawn=double, at=Py_ssize_t)
    cpdef pick(self, options)
    @cython.locals(drawn=double, total=double, remaining=double, weight=double)
    cpdef weighted(self, options)
    cpdef emphasis(self, feature)
