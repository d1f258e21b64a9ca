"""Shrink a figure to a palette PNG."""

import base64
import io

import numpy as np
from PIL import Image, PngImagePlugin


def palette_png(encoded: str, colours: int) -> str:
    """A base64 PNG with at most this many colours, and with its text and resolution kept.

    Pillow's own methods merge a pale band into the white behind it, or tint thin lines. Here the palette
    grows from the picture's own colours, each time by the one whose absence shows most.
    """
    picture = Image.open(io.BytesIO(base64.b64decode(encoded)))
    pixels = np.array(picture.convert("RGBA")).view(np.uint32).ravel()
    packed, which, counts = np.unique(pixels, return_inverse=True, return_counts=True)
    shades = packed.view(np.uint8).reshape(-1, 4).astype(np.int32)
    palette: list[int] = []
    nearest = np.zeros(len(shades), dtype=np.uint8)
    error = np.full(len(shades), 4 * 256**2)
    while len(palette) < colours and error.any():
        pick = int(np.argmax(counts * error))
        distance = ((shades - shades[pick]) ** 2).sum(axis=1)
        nearest[distance < error] = len(palette)
        error = np.minimum(error, distance)
        palette.append(pick)

    small = Image.frombytes("P", picture.size, nearest[which].tobytes())
    mode = "RGB" if (shades[:, 3] == 255).all() else "RGBA"
    small.putpalette(shades[palette, : len(mode)].astype(np.uint8).tobytes(), mode)
    notes = PngImagePlugin.PngInfo()
    for key, value in getattr(picture, "text", {}).items():
        if key != "Software":  # names the version of matplotlib
            notes.add_text(key, value)
    buffer = io.BytesIO()
    small.save(buffer, "PNG", optimize=True, pnginfo=notes, dpi=picture.info.get("dpi"))
    return base64.b64encode(buffer.getvalue()).decode()
