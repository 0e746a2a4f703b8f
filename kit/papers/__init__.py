"""The five papers. Their experiments use only the kit's public names, as your own can."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
