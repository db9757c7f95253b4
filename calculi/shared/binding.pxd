# C types for binding.py, used only when it is compiled.
cimport cython

from calculi.shared.nodes cimport Binder, NodeBase, Shape

cdef frozenset _NO_NAMES

cpdef list bound_names(NodeBase owner, tuple binders)
cpdef frozenset free(NodeBase tree)
@cython.locals(names=frozenset)
cpdef bint mentions(NodeBase tree, sorts) except -1
cpdef size(NodeBase tree)
cpdef weight(NodeBase tree)
cdef _renamed(value, old, new, tuple sorts, Py_ssize_t depth)
@cython.locals(variable=NodeBase)
cdef list _by_name(replacements)
@cython.locals(tree=NodeBase, shape=Shape, index=Py_ssize_t, binders=tuple, visible=list)
cdef _replace(list replacements, frozenset incoming, held, Py_ssize_t depth)
@cython.locals(binder=Binder)
cdef bint _binds_any(NodeBase tree, tuple binders, names) except -1
cdef list _unhidden(NodeBase tree, tuple binders, list visible)
cdef NodeBase _clear_binders(NodeBase tree, incoming, list replacements, Py_ssize_t depth)
@cython.locals(one=NodeBase, other=NodeBase, shape=Shape, at=Py_ssize_t)
cdef bint _alike(left, right, dict lefts, dict rights, level, Py_ssize_t depth) except -1
@cython.locals(tree=NodeBase, shape=Shape, index=Py_ssize_t, inner=dict)
cdef _respelt(held, dict spelt, spellings, pick, Py_ssize_t depth)
@cython.locals(shape=Shape, binder=Binder, index=Py_ssize_t)
cdef dict _spell_binders(NodeBase tree, list values, dict spelt, spellings, pick)
