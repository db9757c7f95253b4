# C types for bookkeeping.py, used only when it is compiled.

cdef object t, CO, CONTRA, OMNI

cpdef bint is_affine(kind, valuation, tuple arguments=*) except -1
cpdef bint below(context, lower, upper) except -1
cpdef kind_of(context, type_)
cpdef head_of(type_)
cpdef variance_of(context, operator)
cpdef normal(context, type_)
cpdef inside(context, binder)
cpdef instance(context, binder, argument)
cpdef bint fits(context, left, right, variance=*) except -1
