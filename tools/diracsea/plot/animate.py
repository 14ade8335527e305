"""A film of a run's snapshots."""

from pathlib import Path

from matplotlib.animation import FFMpegWriter, PillowWriter

from ..run import DataError, Run
from .field import View, colour_label, draw_field, value_range
from .style import page

FRAMES_PER_SECOND = 8


def animate(run: Run, path: Path, view: View = View()) -> None:
    """Writes a GIF, or an MP4 where ffmpeg is installed. All frames share one scale."""
    suffix = path.suffix.lower()
    if suffix not in (".gif", ".mp4"):
        raise DataError(f"cannot make a film called {path.name}: end its name in .gif or .mp4")
    if suffix == ".mp4" and not FFMpegWriter.isAvailable():
        raise DataError("an MP4 needs ffmpeg: install it, or end the film's name in .gif")
    snapshots = run.snapshots()
    if not snapshots:
        raise DataError(f"{run.directory} has no snapshots: set output.snapshots_every")
    snapshots = [snapshot for snapshot in snapshots if view.has_field(snapshot)] or snapshots
    view = view.facing(snapshots[len(snapshots) // 2])
    limits = value_range(snapshots, view)
    figure, (axes,) = page(1, 1, 6, 5)
    writer = (PillowWriter if suffix == ".gif" else FFMpegWriter)(fps=FRAMES_PER_SECOND)
    image = draw_field(axes, run, snapshots[0], view, limits)
    if image is not None:
        figure.colorbar(image, ax=axes, label=colour_label(snapshots[0], view))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or the panel would move from frame to frame
    with writer.saving(figure, str(path), dpi=100):
        for snapshot in snapshots:
            axes.clear()
            draw_field(axes, run, snapshot, view, limits)
            writer.grab_frame()
