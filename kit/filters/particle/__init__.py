"""The particle filter. `filter` is the algorithm; read it first."""
