"""Declaring a model, and what follows from the declaration alone."""
