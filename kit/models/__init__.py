"""One file a model: parameters and equations, nothing else."""
