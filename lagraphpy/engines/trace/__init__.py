"""Taking statements down, and knowing when a record still holds.

For a step, `bytecode` finds what its code reads, `guards` what that is bound to, and `tape` the
statements that it makes. `records` keeps those for later calls. For `nonblocking`, `queue` holds
back each statement that `conformance` has found no error in, while `pace` says that this pays.
`sequences` keeps what it has learned of them. Both use `restatements`.
"""
