# C types for terms.py, used only when it is compiled.
cimport cython

from calculi.shared.nodes cimport NodeBase

@cython.locals(parent=NodeBase, at=Py_ssize_t, values=list)
cpdef plug(frames, term)
