"""Refusing work that would not fit in memory."""

import psutil

from kit.errors import TooLargeError


def require_memory(numbers: float, what: str, remedy: str) -> None:
    """Check, before allocating, that this many double-precision numbers would fit."""
    needed, free = 8 * numbers, psutil.virtual_memory().available if numbers > 1e7 else 1e9
    if needed > free:
        raise TooLargeError(
            f"{what} needs about {needed / 1e9:,.1f} GB, and {free / 1e9:.1f} GB is free. {remedy}"
        )
