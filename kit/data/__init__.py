"""The series that ship with the kit."""

from kit.data.shipped import load, sources

__all__ = ["load", "sources"]
