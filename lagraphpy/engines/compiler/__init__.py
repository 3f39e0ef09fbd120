"""From statements to loops in one intermediate representation (IR), for every device.

=================  =================================================================================
`expressions`      The IR's expressions, which simplify as they are built.
`ir`               Its statements: loops, conditions, stores, atomics and appends.
`arithmetic`       GraphBLAS's operators as expressions.
`signature`        Vector statements on numbered slots, with the facts that a kernel may rely on.
`effects`          GraphBLAS's rules for masks and accumulators, at one index.
`fusion`           Which statements share a loop, and which indices that loop visits.
`formats`          How each vector is stored for those loops.
`interface`        What a device must know in order to call their kernel.
`vector_loops`     Those loops as IR.
`row_signature`    A matrix product and the statements that can follow it row by row.
`row_loops`        Those as IR.
`rewrites`         Rewrites of the IR that any device may use.
`prefetch`         The rewrites that ask for memory before it is needed.
`python`           The IR as Python, which `step.kernel` shows.
=================  =================================================================================
"""
