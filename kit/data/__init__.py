"""The series that ship with the kit, your own files, and FRED."""

from kit.data.download import fred
from kit.data.reader import read_series
from kit.data.shipped import load, sources

__all__ = ["fred", "load", "read_series", "sources"]
