"""A Matplotlib figure as PNG bytes."""

from io import BytesIO

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from kit.classroom import style


def to_png(figure: Figure, *, small: bool) -> bytes:
    """Quick to make for a slider, or `small` to store in a notebook."""
    canvas = figure.canvas
    if not isinstance(canvas, FigureCanvasAgg):
        canvas = FigureCanvasAgg(figure)
    with mpl.rc_context(style.SETTINGS):
        canvas.draw()
    image, file = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), BytesIO()
    if small:
        image.quantize(256).save(file, "png", optimize=True)
    else:
        image.save(file, "png", compress_level=1)
    return file.getvalue()
