"""A run as a GIF."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from glmm_matching import palette
from glmm_matching.model.scenario import Scenario
from glmm_matching.plots.floor_plan import FloorPlan, floor_plan
from glmm_matching.plots.history import Frame
from glmm_matching.plots.top_view import TopView

_MOST_FRAMES = 150
_LAST_FRAME_SECONDS = 1.5
# Humble's Pillow has these on the module itself.
_OCTREE = getattr(Image, "Quantize", Image).FASTOCTREE
_NO_DITHER = getattr(Image, "Dither", Image).NONE


def animation(scenario: Scenario, frames: Sequence[Frame], file: BinaryIO) -> None:
    """Write the frames at their true pace. Those of a long drive are thinned out."""
    stride = math.ceil(len(frames) / _MOST_FRAMES)
    decided = next((i for i, frame in enumerate(frames) if frame.status.best.certified), 0)
    head = decided if decided < _MOST_FRAMES else 0
    chosen = [*frames[:head], *frames[head:-1:stride], frames[-1]]
    seconds = [b.time - a.time for a, b in pairwise(chosen)] + [_LAST_FRAME_SECONDS]
    plan = floor_plan(scenario)
    # With one palette for all, each frame needs to hold only what has changed.
    colours = _picture(scenario, floor_plan(scenario), chosen).quantize(128, _OCTREE)
    pictures = (_picture(scenario, plan, chosen[: i + 1]) for i in range(len(chosen)))
    first, *rest = (each.quantize(palette=colours, dither=_NO_DITHER) for each in pictures)
    durations = [round(1000 * each) for each in seconds]
    first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _picture(scenario: Scenario, plan: FloorPlan | None, past: Sequence[Frame]) -> Image.Image:
    frame, figure = past[-1], Figure(figsize=(7 if plan and plan.is_wide else 5.4, 5.2), dpi=90)
    axes = figure.add_axes((0.13, 0.09, 0.83, 0.84))
    for name, colour in palette.of_robots(frame.poses).items():
        trail = np.array([each.poses[name][:2] for each in past])
        axes.plot(*trail.T, color=colour, linewidth=4, alpha=0.15)
    status = frame.status
    TopView(axes, replace(scenario, targets=status.targets), plan).draw(
        status.pairs | {name: {r.target: 1.0} for name, r in status.robots.items() if r.target},
        {name: pose.position for name, pose in frame.poses.items()},
        status.robots,
    )
    axes.set_title(f"{frame.time:4.1f} s   {status.headline}", loc="left", fontsize="medium")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
