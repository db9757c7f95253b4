# C types for stepping.py, used only when it is compiled.
cimport cython

from calculi.shared.nodes cimport NodeBase

cpdef decompose(model, term)
@cython.locals(tree=NodeBase, own=tuple, at=Py_ssize_t)
cdef _focus(model, dict holes, term, list frames, Py_ssize_t depth)
@cython.locals(names=tuple, at=Py_ssize_t)
cdef Py_ssize_t _position(NodeBase parent, field) except -1
@cython.locals(parent=NodeBase, values=list, at=Py_ssize_t)
cdef _plug(context, term)
cdef tuple _taken(rule, config, redex, context, result)
