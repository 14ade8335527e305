"""What every picture must satisfy, and ways to find its panels."""

import re

import numpy as np
from matplotlib.text import Text


def panel(figure, title):
    found, = [axes for axes in figure.axes if axes.get_title() == title]
    return found


def maps(figure):
    return [axes for axes in figure.axes if axes.images]


def curves(axes):
    return {line.get_label(): line.get_ydata() for line in axes.lines}


def words(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_visible()]


def assert_fit_to_show(figure):
    """Every panel has ink inside its frame, and no legend or label lies on one, or off the page."""
    figure.canvas.draw()
    renderer = figure.canvas.get_renderer()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    frames = [axes.get_window_extent(renderer) for axes in figure.axes]
    for axes, frame in zip(figure.axes, frames):
        left, bottom, right, top = frame.padded(-2).extents.astype(int)
        assert (pixels[bottom:top, left:right] < 200).any(), f"'{axes.get_title()}' is empty"
        if not axes.axison:  # a view in three dimensions labels its own box
            continue
        assert axes.get_xlabel() and axes.get_ylabel()
        low, high = axes.get_xlim()
        ticks = sorted(tuple(text.get_window_extent(renderer).intervalx)
                       for text in axes.get_xticklabels(which="both")
                       if text.get_text() and low <= text.get_position()[0] <= high)
        assert all(one[1] < other[0] for one, other in zip(ticks, ticks[1:])), "ticks collide"
        for bar in axes.child_axes:
            ticks = sorted(tuple(text.get_window_extent(renderer).intervaly)
                           for text in bar.get_yticklabels()
                           if bar.get_ylim()[0] <= text.get_position()[1] <= bar.get_ylim()[1])
            assert all(one[1] < other[0] for one, other in zip(ticks, ticks[1:])), "ticks collide"
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    labels = [text for axes in figure.axes for part in (axes, *axes.child_axes)
              for text in (part.title, part.xaxis.label, part.yaxis.label,
                           part.yaxis.get_offset_text()) if text.get_text()]
    artists = [*legends, *labels, *figure.texts]
    boxes = [artist.get_window_extent(renderer).padded(-1) for artist in artists]
    for index, (artist, box) in enumerate(zip(artists, boxes)):
        assert not any(box.overlaps(other) for other in frames + boxes[:index]), artist
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), artist
    for text in words(figure):
        assert not re.search(r'[{}"\[\]]', re.sub(r"\$\\(mathdefault|times).*\$", "", text)), text
