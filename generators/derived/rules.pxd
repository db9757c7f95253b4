# C types for rules.py, used only when it is compiled.
cimport cython

from generators.derived.invention cimport Inventor
from generators.derived.logic cimport Unknown, is_known, resolved, shallow
from generators.derived.scopes cimport Context, Made, Places, Use

cdef class Applier(Inventor):
    cdef readonly object machine, search, planner
    cdef readonly double effort
    cdef double sameness
    cdef Py_ssize_t depth
    cdef set extremes
    cdef public bint direct
    cdef bint vary
    cdef public Context context

    cpdef Made prove(self, Places places, list args, must, may, Py_ssize_t size, bint direct)
    @cython.locals(places=Places, shaped=bint)
    cdef Made apply(self, plan, args, must, may, Py_ssize_t size, first=*, Made given=*)
    @cython.locals(at=Py_ssize_t, values=list)
    cdef bint _run_ready(self, Use use) except -1
    @cython.locals(index=Py_ssize_t, parts=list)
    cdef bint _run(self, Use use, side, list values, run, list given, list results) except -1

cdef bint _allows(Use use, list parts, bounds) except -1
