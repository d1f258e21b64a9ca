"""An explorer as a page without a kernel: plain controls, and a file of frames for teachkit.js."""

import hashlib
import itertools
import json
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from teachkit.core.plotting import ORANGE
from teachkit.teaching import markup
from teachkit.teaching.controls import Choice, Slider, position

if TYPE_CHECKING:
    from teachkit.teaching.explorer import Explorer


def page(explorer: "Explorer", first: str, folder: Path) -> str:
    """Write the frames into `folder`, and return the HTML that switches between them."""
    key = _write_frames(explorer, folder)
    controls = [_control(control, explorer._frames[name]) for name, control in explorer.controls.items()]
    if explorer._samples > 1:
        controls.append('<button type="button" class="tk-button tk-resample">New sample</button>')
    body = (
        f'<div data-tk-frames="{key}" data-tk-samples="{explorer._samples}">'
        f'<div class="tk-controls">{"".join(controls)}</div>{first}'
        '<div class="tk-status" role="status"></div></div>'
    )
    return markup.card("explorer", body, colour=ORANGE)


def _write_frames(explorer: "Explorer", folder: Path) -> str:
    """Frames run through the controls in order, the sample fastest. A repeated panel is stored once."""
    images: dict[str, int] = {}
    frames = []
    for *values, sample in itertools.product(*explorer._frames.values(), range(explorer._samples)):
        _, panels = explorer._panels(dict(zip(explorer.controls, values, strict=True)), sample, effort=6)
        frames.append([images.setdefault(panel, len(images)) for panel in panels])
    content = json.dumps({"images": list(images), "frames": frames}, separators=(",", ":"))
    key = hashlib.sha256(content.encode()).hexdigest()[:16]
    # A script, because a page opened from disk may not fetch JSON.
    (folder / f"{key}.js").write_text(f'teachkit.addFrames("{key}",{content});\n', encoding="ascii")
    return key


def _control(control: Slider | Choice, values: tuple[Any, ...]) -> str:
    texts = [control._text(value) for value in values]
    start = position(values, control.value)
    if isinstance(control, Slider):
        field = (
            f'<input type="range" min="0" max="{len(values) - 1}" value="{start}" autocomplete="off" '
            f'aria-valuetext="{texts[start]}" data-tk-texts="{escape(json.dumps(texts))}">'
            f'<span class="tk-value" aria-hidden="true">{texts[start]}</span>'
        )
    else:
        options = (f"<option{' selected' * (i == start)}>{escape(t)}</option>" for i, t in enumerate(texts))
        field = f'<select autocomplete="off">{"".join(options)}</select>'
    return f'<label class="tk-control"><span>{escape(control.label)}</span>{field}</label>'
