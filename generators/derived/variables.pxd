# C types for variables.py, used only when it is compiled.
cimport cython

from generators.derived.logic cimport made, outline
from generators.derived.scopes cimport Context, Made, Places
from generators.derived.solving cimport Solver

cdef class Variable:
    cdef Made made
    cdef object head, used
    cdef double appeal
    cdef bint idle, declared

@cython.locals(each=Variable, total=double)
cpdef double appeal_of(list options) except? -1

cdef class Variables(Solver):
    cdef readonly object roles
    cdef object stale, _labels
    cdef dict yields, _checkers

    @cython.locals(context=Context, found=list)
    cdef list variables(self, family)
    cdef list _declared(self)
    @cython.locals(each=Variable)
    cdef list usable(self, Places places, may)
    @cython.locals(places=Places, each=Made, variable=Variable)
    cdef _look_up(self, family, names, list found)
    @cython.locals(index=Py_ssize_t)
    cdef Made _checked(self, plan, Places places, list args)
    @cython.locals(appeal=double, promise=double, stale=bint)
    cdef Variable _variable(self, Made found)
    @cython.locals(context=Context, chosen=Variable)
    cdef at_hand(self)
    @cython.locals(args=list, index=Py_ssize_t)
    cdef list open_goal(self, Places places)
    @cython.locals(each=Variable, remaining=double)
    cdef Variable appealing(self, list options)
    @cython.locals(each=Variable, chosen=Variable)
    cdef Made variable_for(self, Places places, list args, head, must, may)
    cdef bint meets(self, Made found, Places places, list args, must) except -1
