"""The global solver: time iteration on expectations stored over end-of-period states.

Read `iteration` first: it is the algorithm. Its three steps are in `sweep`, `expectations` and
`convergence`. `plan` and `source` turn a model into a node's equations, and `newton` solves them.
`mesh` is another layout of the nodes, for models whose policies fold.
"""
