"""crisiskit: models of financial crises and of the policies against them.

__init__.pyi lists the public names, for editors too. Each loads on first use, so importing the kit
is instant.
"""

import lazy_loader

from kit import aliases  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
