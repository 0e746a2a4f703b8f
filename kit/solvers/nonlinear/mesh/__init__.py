"""Time iteration on an unfolded mesh, for models whose policies fold.

Where falling prices cause the losses that lower prices, one inherited state has several
equilibria, and outcomes jump where one of them vanishes. But fix the outcome, and the inherited
state that leads to it is unique. So the nodes fix outcomes, and solve for that state.

Read `iteration` first. `plan` and `source` turn a model into a node's equations, `nodes` solves
them, `cells` selects among the equilibria and integrates, and `paths` simulates.
"""
