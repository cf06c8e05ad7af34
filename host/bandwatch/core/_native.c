/* device/c for Python. pipeline.py is its only caller, and passes contiguous, aligned arrays. */
#include <Python.h>
#include <string.h>

#include "bw_stage.h"

#define STAGE(name) extern const bw_stage_type bw_stage_##name;
BW_STAGES
#undef STAGE
#define STAGE(name) &bw_stage_##name,
static const bw_stage_type *const types[] = {BW_STAGES NULL};

typedef struct {
    bw_node node;
    int32_t *model;
    uint64_t *memory;
} opened;

static void release(opened *self)
{
    if (!self) return;
    PyMem_Free(self->model);
    PyMem_Free(self->memory);
    PyMem_Free(self);
}

static void release_capsule(PyObject *capsule)
{
    release(PyCapsule_GetPointer(capsule, "bw_node"));
}

static PyObject *open_model(PyObject *Py_UNUSED(module), PyObject *packed)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(packed, &bytes, &size) < 0) return NULL;

    const size_t words = size % 4 ? 0 : (size_t)size / 4;
    opened *self = PyMem_Calloc(1, sizeof *self);
    bw_status status = BW_NO_MEMORY;
    if (self && (self->model = PyMem_Malloc(4 * words))) {
        memcpy(self->model, bytes, 4 * words);
        status = bw_open(&self->node, self->model, words, types, NULL, 0);
        if (status == BW_NO_MEMORY && (self->memory = PyMem_Malloc(self->node.memory_bytes))) {
            status = bw_open(&self->node, self->model, words, types, self->memory, self->node.memory_bytes);
        }
    }
    if (status != BW_OK) {
        release(self);
        return status == BW_NO_MEMORY ? PyErr_NoMemory() : PyErr_Format(PyExc_ValueError, "%d", (int)status);
    }
    return Py_BuildValue("Niin", PyCapsule_New(self, "bw_node", release_capsule), (int)self->node.channels,
                         (int)self->node.value_count, (Py_ssize_t)self->node.memory_bytes);
}

/* Push frames until they run out or `rows` is full. Returns (frames taken, rows written). */
static PyObject *push(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule;
    Py_buffer frames, rows;
    if (!PyArg_ParseTuple(arguments, "Oy*w*", &capsule, &frames, &rows)) return NULL;

    opened *self = PyCapsule_GetPointer(capsule, "bw_node");
    size_t taken = 0, written = 0;
    if (self) {
        bw_node *node = &self->node;
        const size_t channels = (size_t)node->channels, row_bytes = 2 * (size_t)node->value_count;
        const size_t count = (size_t)frames.len / (4 * channels), room = (size_t)rows.len / row_bytes;
        Py_BEGIN_ALLOW_THREADS
        while (taken < count && written < room) {
            taken += bw_push(node, (const int32_t *)frames.buf + taken * channels, count - taken);
            if (node->ready) memcpy((char *)rows.buf + row_bytes * written++, node->values, row_bytes);
        }
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&frames);
    PyBuffer_Release(&rows);
    return self ? Py_BuildValue("nn", (Py_ssize_t)taken, (Py_ssize_t)written) : NULL;
}

static PyObject *reset(PyObject *Py_UNUSED(module), PyObject *capsule)
{
    opened *self = PyCapsule_GetPointer(capsule, "bw_node");
    if (!self) return NULL;
    bw_reset(&self->node);
    return Py_BuildValue("");
}

/* A copy of one stage's state. */
static PyObject *state(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    PyObject *capsule;
    int index;
    if (!PyArg_ParseTuple(arguments, "Oi", &capsule, &index)) return NULL;
    const opened *self = PyCapsule_GetPointer(capsule, "bw_node");
    if (!self) return NULL;

    const bw_node *node = &self->node;
    if (index < 0 || index >= node->stage_count) return PyErr_Format(PyExc_IndexError, "no stage %d", index);
    const char *start = node->stages[index].state;
    const char *end = index + 1 < node->stage_count ? node->stages[index + 1].state : (char *)node->values;
    return PyBytes_FromStringAndSize(start, end - start);
}

static PyMethodDef methods[] = {
    {"open", open_model, METH_O, NULL},
    {"push", push, METH_VARARGS, NULL},
    {"reset", reset, METH_O, NULL},
    {"state", state, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void)
{
    return PyModule_Create(&definition);
}
