"""Solvers. None of them knows a paper."""
