# C types for search.py, used only when it is compiled.
cimport cython

cdef long long _NEVER

cdef class _Table:
    cdef object answers
    cdef bint done, doubtful
    cdef long long depth, round, leans_on, attempt, reach

cdef class Layout:
    cdef readonly Py_ssize_t results, width

cdef class Search:
    cdef public long long doubts, patience
    cdef public bint remembers
    cdef readonly long long spent, costliest
    cdef long long reach, wanted, attempt, depth, round, growth, allowance, leans_on
    cdef object question
    cdef readonly dict tables

    @cython.locals(table=_Table)
    cdef _Table _table(self, key)
    cdef bint _too_deep(self) except -1
