# C types for records.py, used only when it is compiled.

cdef extern from "calculi/shared/records.h":
    int lay_out(cls, tuple slots, tuple defaults, shape) except -1
    object item_slot(cls, name, Py_ssize_t at)
    bint take(node, tuple values)
    object shape_of(node)
    bint has_field(node, Py_ssize_t at)
    object get_field(node, Py_ssize_t at)
    object make(cls, values)
    bint equal(one, other) except -1
    Py_hash_t mixed(Py_hash_t so_far, Py_hash_t more)
