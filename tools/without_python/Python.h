/* All that platform.h needs of Python, for check_platform.c. */
#define _GNU_SOURCE
#include <stddef.h>

typedef int PyGILState_STATE;
int PyGILState_Ensure(void), PyErr_CheckSignals(void);
void PyGILState_Release(int);
