import io

import numpy as np
import pytest
from matplotlib.image import imsave

from circiso.reports import canvas


@pytest.fixture
def blank_plots(monkeypatch):
    png = io.BytesIO()
    imsave(png, np.ones((2, 2, 3)), format="png")
    images = {
        "svg": b'<svg xmlns="http://www.w3.org/2000/svg" width="70" height="20"/>',
        "png": png.getvalue(),
    }
    monkeypatch.setattr(canvas, "drawn", lambda *arguments: images[arguments[-1]])
