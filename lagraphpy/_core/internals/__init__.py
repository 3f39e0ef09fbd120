"""The one package that touches python-graphblas's internals and the C library.

Importing it wraps python-graphblas's functions for a C call, for counting entries, for updating
a scalar and for getting a vector's handle. While nobody listens and nothing is held, they do what
they did before. The first statement that waits also wraps the handles of matrices and scalars.
No class gains an attribute.
"""

from graphblas.core.dtypes import DataType
from graphblas.core.mask import Mask
from graphblas.core.matrix import TransposedMatrix
from graphblas.core.operator import Monoid, OpBase, Semiring, TypedOpBase
from graphblas.core.utils import output_type

from . import printing  # noqa: F401
from .arrays import Loan, array_at, give, keeps_bitmap, loan_of, peek, sampler, store_as, take
from .calls import (
    Call,
    IndexArray,
    Listener,
    PythonCall,
    allocate,
    index_array,
    is_everything,
    make_call,
    tell_dimension,
)
from .deferred import (
    backlogs,
    catch_up,
    copy_sparsity_control,
    is_dropped,
    is_recording,
    settle,
    watch_handles,
)
from .descriptions import Operands, described_call
from .elsewhere import Home, count, hold, home_of, keeper_of, release, stand_in
from .listeners import forced_reduction, listener, listening
from .objects import (
    SHAPE_FIELDS,
    Cell,
    Copy,
    adopt,
    counter,
    has_user_type,
    is_adopted,
    is_cast,
    is_literal,
    owner,
    setter,
    takes_user_type,
    temporary,
)
from .operators import builtin_name, is_anonymous, registered_code
from .registrations import registrations

__all__ = [
    "SHAPE_FIELDS",
    "Call",
    "Cell",
    "Copy",
    "DataType",
    "Home",
    "IndexArray",
    "Listener",
    "Loan",
    "Mask",
    "Monoid",
    "OpBase",
    "Operands",
    "PythonCall",
    "Semiring",
    "TransposedMatrix",
    "TypedOpBase",
    "adopt",
    "allocate",
    "array_at",
    "backlogs",
    "builtin_name",
    "catch_up",
    "copy_sparsity_control",
    "count",
    "counter",
    "described_call",
    "forced_reduction",
    "give",
    "has_user_type",
    "hold",
    "home_of",
    "index_array",
    "is_adopted",
    "is_anonymous",
    "is_cast",
    "is_dropped",
    "is_everything",
    "is_literal",
    "is_recording",
    "keeper_of",
    "keeps_bitmap",
    "listener",
    "listening",
    "loan_of",
    "make_call",
    "output_type",
    "owner",
    "peek",
    "registered_code",
    "registrations",
    "release",
    "sampler",
    "setter",
    "settle",
    "stand_in",
    "store_as",
    "take",
    "takes_user_type",
    "tell_dimension",
    "temporary",
    "watch_handles",
]
