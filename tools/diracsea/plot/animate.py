"""A film of a run's snapshots."""

from pathlib import Path

from matplotlib.animation import FFMpegWriter, PillowWriter

from ..run import DataError, Run, Snapshot
from .field import View, colour_label, draw_field, value_range
from .style import page
from .summary import snapshots_of
from .volume import draw_volume, middle_value, subject

FRAMES_PER_SECOND = 8


def animate(run: Run, path: Path, view: View = View(), in_3d: bool = False,
            level: float | None = None) -> None:
    """Writes a GIF, or an MP4 where ffmpeg is installed. All frames share one scale and slice."""
    suffix = path.suffix.lower()
    if suffix not in (".gif", ".mp4"):
        raise DataError(f"cannot make a film called {path.name}: end its name in .gif or .mp4")
    if suffix == ".mp4" and not FFMpegWriter.isAvailable():
        raise DataError("an MP4 needs ffmpeg: install it, or end the film's name in .gif")
    snapshots = snapshots_of(run)
    snapshots = [snapshot for snapshot in snapshots if view.has_field(snapshot)] or snapshots
    if not in_3d:
        view = view.suited_to(run).facing(snapshots[len(snapshots) // 2])
        limits = value_range(snapshots, view)
    elif level is None and subject(run, view) == "surface":
        level = middle_value(snapshots, view)
    figure, (axes,) = page(1, 1, 6, 5)

    def draw(snapshot: Snapshot) -> object:
        axes.clear()
        if not in_3d:
            return draw_field(axes, run, snapshot, view, limits)
        draw_volume(run, snapshot, view, level, axes)
        return None

    if (image := draw(snapshots[0])) is not None:
        figure.colorbar(image, ax=axes, label=colour_label(snapshots[0], view))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or the panel would move from frame to frame
    writer = (PillowWriter if suffix == ".gif" else FFMpegWriter)(fps=FRAMES_PER_SECOND)
    with writer.saving(figure, str(path), dpi=100):
        for snapshot in snapshots:
            draw(snapshot)
            writer.grab_frame()
