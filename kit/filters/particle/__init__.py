"""The particle filter. `swarm` is the algorithm; read it first."""
