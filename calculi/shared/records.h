/* Making and reading records without the interpreter: named tuples, dataclasses and nodes.

   A class's layout is kept in its `tp_cache`, which CPython owns and frees but never uses. Neither
   that nor `tp_vectorcall` is inherited, so a subclass goes the ordinary way, as does any call
   that these functions are unsure of. Errors therefore come from Python's own code. */

#ifndef QUALCHECK_RECORDS_H
#define QUALCHECK_RECORDS_H

#include <Python.h>
#include <structmember.h>

typedef struct {
    newfunc allocate; /* as these two were when it was laid out, to tell if they are patched */
    initproc initialise;
    Py_ssize_t count;
    Py_ssize_t offsets[1];
} Layout;

/* `tp_cache` is a tuple: the layout as bytes, the last fields' defaults, and a node's shape. */
#define LAYOUT(type) ((Layout *)PyBytes_AS_STRING(PyTuple_GET_ITEM((type)->tp_cache, 0)))
#define DEFAULTS(type) PyTuple_GET_ITEM((type)->tp_cache, 1)
#define SHAPE(type) PyTuple_GET_ITEM((type)->tp_cache, 2)
#define SLOT(record, offset) (*(PyObject **)((char *)(record) + (offset)))

static PyObject *call_as_usual(PyObject *cls, PyObject *const *given, Py_ssize_t count,
                               PyObject *keywords) {
    PyObject *positional = PyTuple_New(count), *named = keywords ? PyDict_New() : NULL;
    PyObject *made = NULL;
    if (!positional || (keywords && !named)) goto done;
    for (Py_ssize_t at = 0; at < count; at++) PyTuple_SET_ITEM(positional, at, Py_NewRef(given[at]));
    for (Py_ssize_t at = 0; keywords && at < PyTuple_GET_SIZE(keywords); at++)
        if (PyDict_SetItem(named, PyTuple_GET_ITEM(keywords, at), given[count + at])) goto done;
    if (Py_EnterRecursiveCall("")) goto done;
    made = Py_TYPE(cls)->tp_call(cls, positional, named);
    Py_LeaveRecursiveCall();
done:
    Py_XDECREF(positional);
    Py_XDECREF(named);
    return made;
}

static inline int suffices(PyTypeObject *type, Py_ssize_t count) {
    Py_ssize_t missing = LAYOUT(type)->count - count;
    return missing == 0 || (missing > 0 && missing <= PyTuple_GET_SIZE(DEFAULTS(type)));
}

static inline void fill(PyObject *record, PyObject *const *given, Py_ssize_t count) {
    Layout *layout = LAYOUT(Py_TYPE(record));
    PyObject *defaults = DEFAULTS(Py_TYPE(record));
    Py_ssize_t first = layout->count - PyTuple_GET_SIZE(defaults);
    for (Py_ssize_t at = 0; at < layout->count; at++) {
        PyObject *value = at < count ? given[at] : PyTuple_GET_ITEM(defaults, at - first);
        Py_XSETREF(SLOT(record, layout->offsets[at]), Py_NewRef(value));
    }
}

static PyObject *construct(PyObject *cls, PyObject *const *given, size_t flags, PyObject *keywords) {
    static PyObject *nothing;
    PyTypeObject *type = (PyTypeObject *)cls;
    Layout *layout = LAYOUT(type);
    Py_ssize_t count = PyVectorcall_NARGS(flags);
    PyObject *made;
    if (keywords || !suffices(type, count) || type->tp_new != layout->allocate
        || type->tp_init != layout->initialise)
        return call_as_usual(cls, given, count, keywords);
    if (PyType_FastSubclass(type, Py_TPFLAGS_TUPLE_SUBCLASS)) {
        made = type->tp_alloc(type, layout->count);
#if PY_VERSION_HEX >= 0x030E0000
        if (made) ((PyTupleObject *)made)->ob_hash = -1;
#endif
    } else {
        if (!nothing && !(nothing = PyTuple_New(0))) return NULL;
        made = type->tp_new(type, nothing, NULL);
    }
    if (made) fill(made, given, count);
    return made;
}

/* `slots` are the fields' descriptors. If any is not a plain slot, the class is left as it is. */
static int lay_out(PyObject *cls, PyObject *slots, PyObject *defaults, PyObject *shape) {
    PyTypeObject *type = (PyTypeObject *)cls;
    Py_ssize_t count = PyTuple_GET_SIZE(slots);
    if (!Py_IS_TYPE(cls, &PyType_Type) || type->tp_cache || PyTuple_GET_SIZE(defaults) > count)
        return 0;
    for (Py_ssize_t at = 0; at < count; at++) {
        PyObject *slot = PyTuple_GET_ITEM(slots, at);
        if (!Py_IS_TYPE(slot, &PyMemberDescr_Type) || !PyType_IsSubtype(type, PyDescr_TYPE(slot))
            || ((PyMemberDescrObject *)slot)->d_member->type != T_OBJECT_EX)
            return 0;
    }
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, sizeof(Layout) + count * sizeof(Py_ssize_t));
    if (!bytes || !(type->tp_cache = Py_BuildValue("NOO", bytes, defaults, shape))) return -1;
    Layout *layout = LAYOUT(type);
    *layout = (Layout){type->tp_new, type->tp_init, count};
    for (Py_ssize_t at = 0; at < count; at++)
        layout->offsets[at] = ((PyMemberDescrObject *)PyTuple_GET_ITEM(slots, at))->d_member->offset;
    type->tp_vectorcall = construct;
    return 0;
}

/* An item of a named tuple as a slot, which the interpreter reads with no call. */
static PyObject *item_slot(PyObject *cls, PyObject *name, Py_ssize_t at) {
    const char *spelling = PyUnicode_AsUTF8(name);
    if (!spelling) return NULL;
    /* A descriptor does not own its definition, so this is never freed. */
    PyMemberDef *member = PyMem_Malloc(sizeof(PyMemberDef) + strlen(spelling) + 1);
    if (!member) return PyErr_NoMemory();
    Py_ssize_t offset = offsetof(PyTupleObject, ob_item) + at * sizeof(PyObject *);
    *member = (PyMemberDef){strcpy((char *)(member + 1), spelling), T_OBJECT_EX, offset, READONLY};
    return PyDescr_NewMember((PyTypeObject *)cls, member);
}

/* The rest are for nodes. */

static inline int take(PyObject *node, PyObject *values) {
    if (!Py_TYPE(node)->tp_cache || !suffices(Py_TYPE(node), PyTuple_GET_SIZE(values))) return 0;
    fill(node, &PyTuple_GET_ITEM(values, 0), PyTuple_GET_SIZE(values));
    return 1;
}

static inline PyObject *shape_of(PyObject *node) {
    PyTypeObject *type = Py_TYPE(node);
    return Py_NewRef(type->tp_cache ? SHAPE(type) : Py_None);
}

/* Borrowed, or NULL if the field must be read as an attribute. */
static inline PyObject *field_of(PyObject *node, Py_ssize_t at) {
    PyTypeObject *type = Py_TYPE(node);
    if (!type->tp_cache || (size_t)at >= (size_t)LAYOUT(type)->count) return NULL;
    return SLOT(node, LAYOUT(type)->offsets[at]);
}

#define has_field(node, at) (field_of(node, at) != NULL)
#define get_field(node, at) Py_NewRef(field_of(node, at))

static inline PyObject *make(PyObject *cls, PyObject *values) {
    PyObject *items = PySequence_Fast(values, "a node's fields must be a sequence");
    if (!items) return NULL;
    Py_ssize_t count = PySequence_Fast_GET_SIZE(items);
    PyObject *made = PyObject_Vectorcall(cls, PySequence_Fast_ITEMS(items), count, NULL);
    Py_DECREF(items);
    return made;
}

#define equal(one, other) PyObject_RichCompareBool(one, other, Py_EQ)

/* Never 0 or -1, which stand for no hash yet and for an error. */
static inline Py_hash_t mixed(Py_hash_t so_far, Py_hash_t more) {
    uint64_t bits = ((uint64_t)so_far ^ (uint64_t)more) * 0x9E3779B97F4A7C15u;
    Py_hash_t hash = (Py_hash_t)(bits ^ bits >> 29);
    return hash == 0 || hash == -1 ? 1 : hash;
}

#endif
