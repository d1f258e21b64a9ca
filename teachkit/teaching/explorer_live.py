"""An explorer as ipywidgets."""

from html import escape
from typing import TYPE_CHECKING, Any

from teachkit.teaching.controls import Slider, position

if TYPE_CHECKING:
    from teachkit.teaching.explorer import Explorer


def view(explorer: "Explorer", first: str) -> dict[str, Any]:
    """The part of a notebook output that shows the widget; empty if ipywidgets is not installed."""
    try:
        import ipywidgets as widgets
    except ImportError:
        return {}

    picture = widgets.HTML(first)
    inputs = {}
    sample = 0
    for name, control in explorer.controls.items():
        # A choice is a row of buttons, because JupyterLab takes the arrow keys away from a drop-down list.
        is_slider = isinstance(control, Slider)
        inputs[name] = (widgets.SelectionSlider if is_slider else widgets.ToggleButtons)(
            options=[control._text(value) for value in control.values],
            index=position(control.values, control.value),
            description=control.label,
            style={"description_width": "initial"} | ({} if is_slider else {"button_width": "auto"}),
            layout={
                "width": "400px" if is_slider else "auto",
                "max_width": "98%",
                "margin": "2px 16px 2px 0",
            },
        )

    def redraw(_: object) -> None:
        values = {name: explorer.controls[name].values[widget.index] for name, widget in inputs.items()}
        try:
            canvas, panels = explorer._panels(values, sample)
            picture.value = canvas.html(panels, explorer.alt)
        except Exception as error:  # a callback's traceback would go to a log that nobody reads
            picture.value = f'<p role="alert">These settings cannot be drawn: {escape(repr(error))}</p>'

    def resample(button: object) -> None:
        nonlocal sample
        sample += 1
        redraw(button)

    row = list(inputs.values())
    for widget in row:
        widget.observe(redraw, "index")
    if explorer._random:
        row.append(widgets.Button(description="New sample"))
        row[-1].on_click(resample)
    box = widgets.VBox(
        [widgets.Box(row, layout={"flex_flow": "row wrap", "align_items": "flex-end"}), picture]
    )
    box.add_class("tk-explorer")
    return {key: value for key, value in box._repr_mimebundle_().items() if key != "text/plain"}
