"""The global solver: time iteration on expectations stored over end-of-period states.

Read `iteration` first: it is the algorithm. `plan` and `source` turn a model into a node's
equations, `node` solves them, and `expectations` integrates the result over tomorrow's shocks.
`mesh` is another layout of the nodes, for models whose policies fold.
"""
