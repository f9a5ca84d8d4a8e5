"""A second picture of a figure, laid out for a phone."""

import hashlib
import re
import textwrap
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure, SubFigure

WIDTH = 4.0  # inches: a phone shows about 90 pixels of each
_LABELLED_WIDTH = 5.0  # words inside a plot need room, or they run into each other
_TITLE_LETTERS = 36


def file_name(wide_png: bytes) -> str:
    """Named after the wide picture, so that the Sphinx extension can pair them."""
    return f"{hashlib.sha256(wide_png).hexdigest()}.png"


def save(figure: Figure, path: Path) -> None:
    """Stack the panels, or narrow a plain plot, in place. A diagram keeps its shape."""
    places = [spec for ax in figure.axes if (spec := ax.get_subplotspec())]
    order = sorted({place.num1 for place in places})
    panels = len(order)
    has_labels = panels == 1 and any(ax.texts for ax in figure.axes)
    if not panels or (has_labels and not figure.axes[0].axison):
        return
    column = figure.add_gridspec(panels, 1, hspace=0.12)
    for ax in figure.axes:
        if place := ax.get_subplotspec():
            ax.set_subplotspec(column[order.index(place.num1)])
            ax.title.set_wrap(True)
    for text in figure.texts:
        text.set_wrap(True)
    _fit_legends(figure)
    rows = places[0].get_gridspec().nrows
    width = _LABELLED_WIDTH if has_labels else WIDTH
    figure.set_size_inches(width, panels / rows * figure.get_figheight() * 0.9 + 0.3)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=170, bbox_inches="tight", metadata={"Software": None})


def fit_words(figure: Figure) -> None:
    """Break the titles and the legend of an experiment that is drawn `WIDTH` wide."""
    for ax in figure.axes:
        lines = ax.get_title().split("\n")
        ax.title.set_text("\n".join(map(_broken, lines)))
    _fit_legends(figure)


def _broken(line: str) -> str:
    """After a clause if possible, so that a number stays with its name."""
    if len(line) <= _TITLE_LETTERS:
        return line
    clauses = re.sub(r"(?<![,:;.]) ", "\N{NO-BREAK SPACE}", line)
    if max(map(len, clauses.split(" "))) <= _TITLE_LETTERS:
        line = clauses
    return textwrap.fill(line, _TITLE_LETTERS, break_on_hyphens=False)


def legend_entries(figure: Figure | SubFigure) -> dict[str, Any]:
    """What is drawn in any panel, by its label."""
    return {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }


def _fit_legends(figure: Figure) -> None:
    drawn = legend_entries(figure)  # a legend's own handles have lost their error bars
    legends, figure.legends = figure.legends, []
    for legend in legends:
        labels = [text.get_text() for text in legend.texts]
        columns = 2 if max(map(len, labels), default=0) < 17 else 1
        pairs = zip(labels, legend.legend_handles, strict=True)
        handles: list[Any] = [drawn.get(label, handle) for label, handle in pairs]
        figure.legend(handles, labels, loc="outside lower center", ncols=columns)
