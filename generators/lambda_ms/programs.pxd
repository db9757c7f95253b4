# C types for programs.py, used only when it is compiled.
cimport cython

from generators.lambda_ms.bookkeeping cimport below, fits, head_of, instance, kind_of, normal
from generators.lambda_ms.types cimport Types, new_name

cdef object t

@cython.final
cdef class Variable:
    cdef readonly object name, type, qualifier
    cdef readonly bint affine

@cython.final
cdef class Scope:
    cdef readonly object context
    cdef readonly list variables

    @cython.locals(each=Variable, inner=Scope)
    cpdef Scope bind(self, name, type_)

@cython.final
cdef class Programs(Types):
    cdef list spent, computations, values, anything
    cdef readonly object slips

    cdef bint slip(self, str discipline, double probability=*) except -1
    cpdef tuple term(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple computation(self, Scope scope, goal, Py_ssize_t size)
    cdef tuple construction(self, Scope scope, goal, Py_ssize_t size, list moves)
    @cython.locals(each=Variable)
    cdef list available(self, Scope scope, goal)
    cdef tuple variable(self, Scope scope, goal)
    @cython.locals(each=Variable, chosen=Variable, n=Py_ssize_t)
    cdef tuple take(self, list options)
    @cython.locals(each=Variable)
    cdef name(self, Scope scope)
    cdef list given(self, Scope scope)
    cpdef some_type(self, Scope scope, Py_ssize_t size)
    cdef written(self, Scope scope, type_)
    @cython.locals(each=Variable)
    cpdef tuple function(self, Scope scope, goal, Py_ssize_t size)
    @cython.locals(each=Variable)
    cdef Scope closure(self, Scope scope, qualifier)
    cpdef tuple generic(self, Scope scope, goal, Py_ssize_t size)
    cdef tuple part(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple pair(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple injection(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple new(self, Scope scope, goal, Py_ssize_t size)
    cdef stated(self, Scope scope, reference)
    cdef cell(self, Scope scope, contents)
    cdef tuple subject(self, Scope scope, Py_ssize_t size)
    cpdef tuple let(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple named(self, Scope scope, tuple made, goal, Py_ssize_t size)
    cpdef tuple redex(self, Scope scope, goal, Py_ssize_t size)
    cpdef tuple coerced(self, Scope scope, Py_ssize_t size)
    @cython.locals(each=Variable)
    cpdef tuple use(self, Scope scope, goal, Py_ssize_t size)
    @cython.locals(small=Py_ssize_t)
    cpdef tuple eliminate(self, Scope scope, tuple made, goal, Py_ssize_t size)
    cdef tuple case(self, Scope scope, subject, tuple types, goal, Py_ssize_t size)

cdef bint _can_be_used(type_) except -1
