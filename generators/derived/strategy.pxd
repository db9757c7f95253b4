# C types for strategy.py, used only when it is compiled.
cimport cython

from generators.derived.control cimport Control
from generators.derived.logic cimport Unknown, head_of, is_known, outline, resolved, shallow
from generators.derived.menus cimport Rules, Socket, Weights
from generators.derived.scopes cimport Context, Made, Places
from generators.derived.stock cimport Stock
from generators.derived.variables cimport Variable

cdef class Strategy(Control):
    cdef double reserve
    cdef object inhabited, widening, latest
    cdef bint frugal
    cdef Py_ssize_t spine
    cdef list refused
    cdef dict stocks

    cdef _reset(self, choices, Py_ssize_t size, bint runtime)
    @cython.locals(context=Context)
    cdef Made _small_term(self, Places places, known, tuple names, choices)
    cpdef invent(self, sort, size=*)
    cdef feature(self, option)
    @cython.locals(found=Made, late=list, frugal=bint)
    cpdef Made prove(self, Places places, list args, must, may, Py_ssize_t size, bint direct)
    cdef bint _is_inhabited(self, Places places, list args, may) except -1
    @cython.locals(rules=Rules, menu=Weights, values=Weights, found=Made, e=Variable, room=Py_ssize_t)
    cdef Made _move(self, Places places, list args, must, may, Py_ssize_t size, bint direct)
    cdef Made _by_widening(self, Rules rules, Places places, list args, must, may, Py_ssize_t size)
    @cython.locals(menu=Weights, stock=Stock, found=Made, simple=bint, grown=bint, named=bint, using_up=bint, constants=bint)
    cdef Made _small(self, Rules rules, Places places, list args, head, must, may, Py_ssize_t size, bint direct)
    @cython.locals(found=Made, effort=double, refused=list)
    cdef Made _backward(self, Weights menu, Places places, list args, must, may, Py_ssize_t size, bint direct=*)
    @cython.locals(socket=Socket, found=Made)
    cdef Made _applied(self, Places places, list args, may, Py_ssize_t most)
    @cython.locals(stock=Stock, found=Made)
    cpdef Made value(self, Places places, may, Py_ssize_t size)

cdef bint _may_be_empty(hint, barren) except -1
