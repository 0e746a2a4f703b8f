"""Figures, sliders, exercise checks and the course's files."""
