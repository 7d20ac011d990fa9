"""Turn panels into a picture. A panel is any function that draws on Matplotlib axes."""

from __future__ import annotations

import base64
import html
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .style import RC_PARAMS, WIDTH_INCHES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel = Callable[["Axes"], object]
DPI = 130
CSS_PIXELS_PER_INCH = 105
DIAGRAM_DPI = 230  # two dots to a CSS pixel
DIAGRAM_CSS_PIXELS_PER_INCH = 115


@dataclass(frozen=True)
class Diagram:
    """A panel with a size of its own, in inches, at which it is drawn when it is alone."""

    draw: Panel
    width: float
    height: float
    has_axes: bool = False  # whether to leave room for ticks and their labels

    def __call__(self, ax: Axes) -> None:
        """Draw on ``ax``."""
        self.draw(ax)


@dataclass(frozen=True)
class Picture:
    """A PNG on white, which stays legible in a dark theme, and its alt text."""

    png: bytes
    alt: str
    width: int = round(WIDTH_INCHES * CSS_PIXELS_PER_INCH)  # on the page, in CSS pixels
    centred: bool = False

    @property
    def uri(self) -> str:
        """The picture as a data URI."""
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"

    def __repr__(self) -> str:
        return f"[Figure: {self.alt}]"

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        return self.png, {"width": self.width, "alt": self.alt}

    def _repr_html_(self) -> str:
        centring = ";display:block;margin-left:auto;margin-right:auto" if self.centred else ""
        return (
            f'<img class="finwin-figure" src="{self.uri}" alt="{html.escape(self.alt)}" '
            f'style="width:{self.width}px;max-width:100%{centring}">'
        )


def _lone_diagram(panels: Sequence[Panel]) -> Diagram | None:
    return panels[0] if len(panels) == 1 and isinstance(panels[0], Diagram) else None


def _figure(panels: Sequence[Panel], height: float) -> Figure:
    from matplotlib.figure import Figure

    if not panels or not all(map(callable, panels)):
        raise ValueError("Give at least one panel: a Chart, or a function that draws on axes.")
    if diagram := _lone_diagram(panels):
        figure = Figure(figsize=(diagram.width, diagram.height), dpi=DIAGRAM_DPI)
        if diagram.has_axes:
            figure.set_layout_engine("constrained")
        diagram(figure.add_subplot() if diagram.has_axes else figure.add_axes((0, 0, 1, 1)))
        return figure
    figure = Figure(figsize=(WIDTH_INCHES, height), dpi=DPI, layout="constrained")
    for n, panel in enumerate(panels, start=1):
        panel(figure.add_subplot(1, len(panels), n))
    return figure


def show(*panels: Panel, alt: str, height: float = 3.2) -> Picture:
    """Draw panels side by side.

    Args:
        *panels: Each is a :class:`Chart`, or any function that draws on Matplotlib axes.
        alt: Describes the picture, for a reader who cannot see it.
        height: In inches. A diagram shown alone has its own size, and ignores this.

    Returns:
        The picture. End a notebook's cell with it.

    >>> from finwin_tutorial.display import Chart, show
    >>> show(Chart("m", "value").line([1, 2], [0.8, 4.5]), alt="The value rises.")
    [Figure: The value rises.]
    """
    import matplotlib.style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    with matplotlib.style.context(["default", RC_PARAMS]):
        canvas = FigureCanvasAgg(_figure(panels, height))
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    # A palette makes the file a third of the size. Quantising leaves white slightly grey.
    quantised = image.quantize(128, Image.Quantize.FASTOCTREE)
    palette = quantised.getpalette() or []
    for i in range(0, len(palette), 3):
        if min(palette[i : i + 3]) >= 250:
            palette[i : i + 3] = [255] * 3
    quantised.putpalette(palette)
    buffer = io.BytesIO()
    quantised.save(buffer, "png")
    if diagram := _lone_diagram(panels):
        width = round(diagram.width * DIAGRAM_CSS_PIXELS_PER_INCH)
        return Picture(buffer.getvalue(), alt, width, centred=True)
    return Picture(buffer.getvalue(), alt)


def export(panels: Sequence[Panel], file_format: str) -> bytes:
    """Return ``panels`` as a file in a format that Matplotlib writes, such as ``"svg"``."""
    import matplotlib.style

    buffer = io.BytesIO()
    with matplotlib.style.context(["default", RC_PARAMS]):
        _figure(panels, 4).savefig(buffer, format=file_format)
    return buffer.getvalue()
