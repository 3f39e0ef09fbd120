"""Importing this initializes python-graphblas, unless the program has done so.

The first use of `graphblas.Matrix` would do the same, but after that `graphblas.init` always
raises. After an explicit call, it accepts another that asks for the same backend and mode.
"""

import graphblas

if graphblas.backend is None:
    graphblas.init("suitesparse", blocking=None)  # non-blocking, or as the C library already runs
elif graphblas.backend != "suitesparse":
    raise ImportError(
        f"lagraphpy needs SuiteSparse's extensions, which the backend {graphblas.backend!r} of "
        'python-graphblas hides: call graphblas.init("suitesparse") instead'
    )
