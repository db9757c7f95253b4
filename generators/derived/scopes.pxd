# C types for scopes.py, used only when it is compiled.
cdef class Places:
    cdef readonly object relation, main
    cdef readonly Py_ssize_t subject
    cdef readonly list contexts, resources, wants, sorts, effects
    cdef readonly tuple family, own
    cdef readonly bint portable

cdef class Context:
    cdef readonly Context parent
    cdef public object inputs
    cdef public tuple names
    cdef list variables
    cdef readonly object linear, needed, width
    cdef readonly Py_ssize_t depth
    cdef Py_ssize_t indices

    cdef _inherit(self, Context outer)

cdef class Made:
    cdef readonly Places places
    cdef readonly object args, used, type
    cdef readonly Py_ssize_t size

cdef class Use:
    cdef readonly object plan, values, side_args, may
    cdef public list pending, allowed
    cdef public object used, spent, must
