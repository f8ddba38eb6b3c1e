/* The trace of a block, from moshbrac's C interface. It compiles as C++ too. */
#include <moshbrac.h>

static PyObject *trace(PyObject *self, PyObject *args)
{
    int nq, L, status;
    double co, si, total = 0;
    (void)self;
    if (!PyArg_ParseTuple(args, "iidd", &nq, &L, &co, &si)) return NULL;

    const Py_ssize_t dim = moshbrac_block_dim(nq, L);
    double *block = (double *)PyMem_Malloc(dim * dim * sizeof(double));
    if (block == NULL) return PyErr_NoMemory();
    Py_BEGIN_ALLOW_THREADS
    status = moshbrac_fill_block(nq, L, co, si, block);
    Py_END_ALLOW_THREADS
    for (Py_ssize_t i = 0; status == MOSHBRAC_STATUS_OK && i < dim; i++)
        total += block[i * dim + i];
    PyMem_Free(block);
    if (status != MOSHBRAC_STATUS_OK) {
        PyErr_SetString(PyExc_ValueError, moshbrac_status_message(status));
        return NULL;
    }
    return PyFloat_FromDouble(total);
}

static PyMethodDef methods[] = {
    {"trace", trace, METH_VARARGS, "trace(nq, L, co, si)"},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "block_trace", NULL, -1, methods, NULL, NULL, NULL, NULL,
};

PyMODINIT_FUNC PyInit_block_trace(void)
{
    return moshbrac_import() == 0 ? PyModule_Create(&definition) : NULL;
}
