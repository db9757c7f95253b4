# C types for nodes.py, used only when it is compiled.
cimport cython

from calculi.shared.records cimport (
    equal, get_field, has_field, lay_out, make, mixed, shape_of, take
)

cdef bint COMPILED
cdef Py_ssize_t _hashing
cdef long long _twins, _MOST_NODES
cdef frozenset _NO_NAMES

cdef class NodeBase

@cython.final
cdef class Binder:
    cdef readonly object field
    cdef readonly tuple sorts, over
    cdef dict _known

    cdef tuple _each(self, NodeBase owner)

@cython.final
cdef class Shape:
    cdef readonly tuple fields, binders, parts
    cdef readonly object values
    cdef readonly bint is_term, is_variable
    cdef readonly Py_hash_t salt
    cdef public tuple slots
    cdef public object initialise
    cdef dict alone

cdef class NodeBase:
    cdef public object place
    cdef frozenset _free
    cdef object _value_in
    cdef public Py_hash_t _hash
    cdef long long _terms, _nodes, _twin

    @cython.final
    @cython.locals(shape=Shape, at=Py_ssize_t)
    cdef bint _equals(self, NodeBase other) except -1
    @cython.final
    @cython.locals(shape=Shape, at=Py_ssize_t, code=Py_hash_t)
    cdef Py_hash_t _hashed(self) except -1
    @cython.final
    @cython.locals(known=Shape)
    cdef Shape _form(self)
    @cython.final
    cdef object _at(self, Py_ssize_t index)
    @cython.final
    @cython.locals(values=list, at=Py_ssize_t)
    cdef list _listed(self)
    cdef tuple _fields(self)
    @cython.final
    cdef object _another(self, values)
    @cython.final
    cdef object _remade(self, values)
    @cython.final
    cdef Py_ssize_t _deeper(self, Py_ssize_t depth) except -1
    @cython.locals(binder=Binder)
    cdef list _bound(self, tuple binders)
    @cython.final
    @cython.locals(
        shape=Shape, index=Py_ssize_t, child=NodeBase, binders=tuple, binder=Binder,
        free=frozenset, names=frozenset, terms="long long", nodes="long long",
        more_terms="long long", more_nodes="long long",
    )
    cdef long long _summarise(self, Py_ssize_t depth) except -1
    @cython.final
    cdef frozenset _alone(self, Shape shape)

cdef frozenset _joined(frozenset some, frozenset more)
@cython.locals(
    child=NodeBase, terms="long long", nodes="long long", more_terms="long long",
    more_nodes="long long",
)
cpdef tuple _summary_of(value, Py_ssize_t depth)
@cython.locals(shape=Shape)
cdef bint _is_term(NodeBase tree) except -1
cpdef rebuild(NodeBase original, values)
@cython.locals(names=tuple, values=list)
cdef _updated(NodeBase original, dict changes)
cpdef list nodes_in(value)
cpdef map_nodes(value, change)
@cython.locals(index=Py_ssize_t)
cpdef list children(NodeBase parent)
@cython.locals(index=Py_ssize_t)
cpdef map_children(NodeBase parent, change)
@cython.locals(index=Py_ssize_t, values=list)
cdef _map_subterms(NodeBase parent, tuple forms, change, tuple more, Py_ssize_t depth)
