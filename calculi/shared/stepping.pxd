# C types for stepping.py, used only when it is compiled.
cimport cython

from calculi.shared.nodes cimport NodeBase

cdef object _make

@cython.locals(tree=NodeBase)
cdef _focus(holes, is_value_form, term, list frames, Py_ssize_t depth)
@cython.locals(parent=NodeBase, at=Py_ssize_t)
cdef _plug(context, term)
