# C types for monitor.py, used only when it is compiled.
cimport cython

from calculi.shared.binding cimport free, mentions
from calculi.shared.nodes cimport NodeBase, Shape

@cython.final
cdef class _Monitor:
    cdef object model, holes, alternatives, uncopyable, undroppable, used
    cdef dict values, bits, finished, holdings

    cpdef mint(self, NodeBase term, Py_ssize_t depth)
    cdef _mint_value(self, NodeBase value, Py_ssize_t depth)
    cdef _bit(self, name)
    cdef _watch(self, name, qualifier, value)
    cpdef observe(self, step, taken)
    cdef _note_uses(self, redex, config)
    cdef _use(self, value)
    cdef tuple _reached(self, config)
    @cython.locals(shape=Shape, index=Py_ssize_t, held=object, again=object, in_a_branch=object)
    cdef tuple _holding(self, NodeBase tree, Py_ssize_t depth)

cdef _qualifier(NodeBase value)
cdef _with(NodeBase tree, field, part)
