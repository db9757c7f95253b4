# C types for nodes.py, used only when it is compiled.
cimport cython

cdef extern from *:
    """
    #define set_slot(slot, owner, value) Py_TYPE(slot)->tp_descr_set(slot, owner, value)
    """
    int set_slot(object slot, object owner, object value) except -1

cdef bint COMPILED
cdef Py_ssize_t _hashing
cdef object _NO_NAMES

cdef class Binder:
    cdef readonly object field
    cdef readonly tuple sorts, over

cdef class Shape:
    cdef readonly tuple fields, binders, parts
    cdef readonly object values
    cdef readonly bint is_term, is_variable
    cdef readonly Py_hash_t salt
    cdef public tuple slots
    cdef public object initialise
    cdef dict alone

cdef class NodeBase:
    cdef public object place, _hash
    cdef tuple _summary, _values
    cdef Shape _shape

    @cython.locals(shape=Shape, at=Py_ssize_t)
    cdef int _take(self, tuple values) except -1
    @cython.locals(known=Shape)
    cdef Shape _form(self)
    cdef tuple _fields(self)
    cdef object _remade(self, tuple values)
    cdef Py_ssize_t _deeper(self, Py_ssize_t depth) except -1
    @cython.locals(binder=Binder)
    cdef list _bound(self, tuple binders)
    @cython.locals(shape=Shape, values=tuple, index=Py_ssize_t)
    cdef tuple _summarise(self, Py_ssize_t depth)
    cdef object _alone(self, Shape shape)
    cdef bint _equals(self, NodeBase other) except -1

@cython.locals(child=NodeBase)
cpdef tuple _summary_of(value, Py_ssize_t depth)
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
cdef _map_subterms(NodeBase parent, change, tuple more)
