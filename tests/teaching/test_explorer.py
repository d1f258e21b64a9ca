import io
import json
from base64 import b64decode

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import teachkit as tk


@pytest.fixture(autouse=True)
def course_style():
    with plt.rc_context():
        tk.course_style()
        yield


def noise(ax, rng, scale):
    ax.plot(scale * rng.normal(size=5))
    if scale == 3:
        ax.set(yscale="symlog", facecolor="grey", title="Changed")
        ax.twinx()


def explorer(label="scale"):
    return tk.explore(scale=tk.Slider(label, 1, 3), samples=2, alt='A "line" <b>')(noise)


def test_slider_values():
    assert tk.Slider("φ", -0.2, 0.2, step=0.1).values == (-0.2, -0.1, 0, 0.1, 0.2)
    assert all(type(value) is int for value in tk.Slider("p", 0, 12, step=4).values)
    assert type(tk.Slider("p", 0, 1, step=0.5).values[0]) is float
    assert tk.Slider("T", values=[50, 25, 100]).value == 50
    assert tk.Slider("φ", 0, 1, step=0.01, value=0.3, frames=5)._frames == (0, 0.3, 0.5, 0.75, 1)
    assert tk.Slider("φ", 0, 1, step=0.01, value=0.3, frames=[0, 0.9])._frames == (0, 0.3, 0.9)


@pytest.mark.parametrize(
    ("declare", "cause"),
    [
        (lambda: tk.Slider("a", 1, 0), "low below high"),
        (lambda: tk.Slider("a", 0, 1, value=2), "outside"),
        (lambda: tk.Slider("a", 0, 1, step=1e-12), "at most"),
        (lambda: tk.Slider("a", 0, 1, log=True), "positive"),
        (lambda: tk.Choice("a", "xy"), "list"),
        (lambda: tk.explore(scale=(0, 1), alt="x")(noise), "tk.Slider"),
        (lambda: tk.explore(size=tk.Slider("a", 0, 1), alt="x")(noise), "scale"),
        (lambda: tk.explore(scale=tk.Slider("a", 0, 99, frames=50), alt="x")(noise), "150 frames"),
        (lambda: tk.explore(scale=tk.Slider("a", 0, 1), alt="")(noise), "alt"),
        (lambda: explorer().figure(size=1), "no control size"),
    ],
)
def test_a_bad_declaration_names_its_cause(declare, cause):
    with pytest.raises(tk.DataError, match=cause):
        declare()


def test_sliders_are_thinned_to_the_budget():
    fine = tk.Slider("x", 0, 1, step=0.01, value=0.37)
    frames = tk.explore(a=fine, b=fine, alt="x")(lambda ax, rng, a, b: None)._frames
    assert [len(values) for values in frames.values()] == [7, 7]
    assert {0, 0.37, 1} <= set(frames["a"])


def test_draws_stay_while_a_slider_moves_and_change_with_the_sample():
    one, two, other = (
        explorer().figure(sample, scale=scale).axes[0].lines[0].get_ydata()
        for sample, scale in [(0, 1), (0, 2), (1, 1)]
    )
    assert np.array_equal(2 * one, two) and not np.allclose(one, other)


def test_a_frame_is_the_same_whatever_was_drawn_before():
    shown = explorer()
    first, between, again = (shown._panels({"scale": scale}, 0)[1] for scale in (1, 3, 1))
    assert first == again != between
    assert not plt.get_fignums()


def test_nothing_is_cut_off():
    @tk.explore(a=tk.Slider("a", 0, 1), panels=3, alt="x")
    def crowded(axes, a):
        axes[0].barh(["a very long category", "b"], [1, 2])
        axes[0].set(title=r"A long title with $\alpha + \beta$ that cannot fit on one line", ylabel="kind")
        axes[1].twinx().set(ylabel="right", ylim=(0, 50000))
        axes[2].figure.colorbar(axes[2].imshow(np.eye(3)), ax=axes[2], label="height")

    for panel in crowded._panels({}, 0)[1]:
        grey = np.array(Image.open(io.BytesIO(b64decode(panel.split(",")[1]))).convert("L"))
        assert grey.min() < 100
        assert grey[[0, -1]].min() == grey[:, [0, -1]].min() == 255


def test_the_book_gets_frames_and_no_widget(tmp_path, monkeypatch):
    monkeypatch.setenv("TEACHKIT_STATIC_DIR", str(tmp_path))
    data, metadata = explorer("<script>")._repr_mimebundle_()
    assert set(data) == {"text/plain", "text/html", "image/png"}
    assert metadata == {"image/png": {"alt": 'A "line" <b>'}}
    assert "<script>" not in data["text/html"] and "<b>" not in data["text/html"]
    (file,) = tmp_path.iterdir()
    assert file.stem in data["text/html"]
    assert len(json.loads(file.read_text().partition(",")[2][:-3])["frames"]) == 3 * 2


def test_timing_separates_the_function_from_the_drawing():
    times = explorer().timing(repeats=1)
    assert set(times) == {"compute", "draw"} and min(times.values()) > 0


def test_show_gives_a_palette_png_with_its_text_and_closes_the_figure(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, **options: shown.append((data, options)))
    plt.plot([1, 2])
    tk.show("A line.")
    (data, options), (label, _) = shown
    assert 'aria-label="A line."' in label["text/html"]
    assert options["metadata"]["image/png"]["alt"] == "A line."
    assert Image.open(io.BytesIO(b64decode(data["image/png"]))).mode == "P"
    with pytest.raises(tk.DataError, match="no figure"):
        tk.show("Nothing.")
