import pytest

from circiso.reports import canvas


@pytest.fixture
def blank_plots(monkeypatch):
    def drawn(draw, height_in, title, image_format):
        if image_format == "svg":
            return b'<svg xmlns="http://www.w3.org/2000/svg" width="70" height="20"/>'
        return real(lambda figure: None, 0.1, [], image_format)

    real = canvas.drawn
    monkeypatch.setattr(canvas, "drawn", drawn)
