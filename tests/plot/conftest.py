from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from pitoolbox.plot.style import off_screen


@pytest.fixture
def legible():
    """Draw a figure, and fail if two labels overlap or one runs off the page."""

    def check(draw):
        ax = off_screen(draw)
        canvas = FigureCanvasAgg(ax.figure)
        canvas.draw()
        texts = [*ax.texts, *(ax.get_legend().texts if ax.get_legend() else ())]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=False)
            texts += [axis.label, *(text for at, text in ticks if low <= at <= high)]
        boxes = [
            (text.get_text(), Text.get_window_extent(text, canvas.get_renderer()).padded(-0.5))
            for text in texts
            if text.get_text()
        ]
        assert [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)] == []
        page = ax.figure.bbox.padded(1)
        assert [
            t for t, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))
        ] == []
        return ax

    return check
