"""A PDF file, as another program renders it, is the picture that Lepage draws."""

import subprocess

import numpy as np
import pypdfium2
from conftest import LEPAGE
from PIL import Image, ImageFilter


def test_a_pdf_looks_like_the_png(tmp_path):
    problem = subprocess.run([LEPAGE, "example", "column"], capture_output=True, check=True).stdout
    options = "trace - --vary P=0:7 --shapes 1@3,1@7 --dpi 192 -o figure.pdf -o figure.png".split()
    subprocess.run([LEPAGE, *options], input=problem, cwd=tmp_path, capture_output=True, check=True)
    drawn = Image.open(tmp_path / "figure.png").convert("RGB")
    rendered = pypdfium2.PdfDocument(tmp_path / "figure.pdf")[0].render(scale=192 / 72).to_pil().convert("RGB")
    assert np.abs(np.subtract(drawn.size, rendered.size)).max() <= 1
    # Edges are smoothed differently.
    own, other = (
        np.asarray(image.resize(drawn.size).filter(ImageFilter.GaussianBlur(3)), float) for image in (drawn, rendered)
    )
    assert np.abs(own - other).max() < 0.25 * np.abs(own - 255).max()
