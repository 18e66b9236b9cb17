"""Making a figure, and turning it into a file's bytes."""

import warnings
from io import BytesIO

from matplotlib import rc_context
from matplotlib.figure import Figure

from edatoolbox._text import one_line

MM = 1e3
"""Plots are in millimetres."""

PAD_COLOURS = ("#1f5fa8", "#d9661f")


def new_figure(width: float, height: float, title: str, name: str | None = None) -> Figure:
    """A figure of the given size in inches. The user's `name` is shown as plain text."""
    figure = Figure(figsize=(width, height), layout="constrained")
    label = one_line(name or "").strip()[:70]
    figure.suptitle(
        f"{label}: {title}" if label else title[0].upper() + title[1:], parse_math=False
    )
    return figure


def rendered(figure: Figure, file_format: str = "png") -> bytes:
    buffer = BytesIO()
    metadata = {"Software": None} if file_format == "png" else {"Date": None, "Creator": None}
    with warnings.catch_warnings(), rc_context({"svg.hashsalt": "edatoolbox"}):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(buffer, format=file_format, dpi=130, metadata=metadata)
    return buffer.getvalue()
