"""The hot-spot stress at one toe and along a seam."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from fepipe.joints.figures import extrapolation
from fepipe.report.canvas import Drawing
from fepipe.report.formatting import figure
from fepipe.report.style import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, operating_point, or_gaps
from fepipe.structures.result import Damages, HotSpotResult, SeamCases


@Drawing
def hot_spot_path(axes: Axes, result: HotSpotResult) -> None:
    """Another solver's stress on the rule's path, at the worst point of the seam."""
    is_deep = result.profile is not None and result.profile.path == "depth"
    if result.profile:
        axes.plot(result.profile.distance, result.profile.stress, color=BLUE, label="In the model")
    readings = [(each.distance, each.stress) for each in result.readings]
    extrapolation(axes, readings, result.hot_spot, figure(result.hot_spot, "MPa"))
    axes.set_xlabel("Depth under the toe (mm)" if is_deep else "Distance from the toe (mm)")
    axes.set_ylabel("Stress (MPa)" if result.step is not None else "Stress range (MPa)")


@Drawing
def hot_spot_along_seam(axes: Axes, result: HotSpotResult) -> None:
    """The structural stresses at each point of the toe line."""
    along = [point.position for point in result.points]
    for key, name, look in (
        ("hot_spot", "Normal to the toe", {"color": BLUE, "zorder": 3}),
        ("effective", "Effective", {"color": ORANGE, "ls": "--"}),
        ("parallel", "Parallel to the toe", {"color": GREEN, "ls": "-.", "lw": 1}),
        ("shear", "Shear", {"color": GREY, "ls": ":", "lw": 1}),
    ):
        values = [getattr(point, key) for point in result.points]
        if any(value is not None for value in values):
            axes.plot(along, or_gaps(values), label=name, **look)
    operating_point(axes, result.position, result.hot_spot, "Worst point", INK)
    axes.set_xlabel("Position along the seam (mm)")
    axes.set_ylabel("Stress (MPa)" if result.step is not None else "Stress range (MPa)")


def _along_each_face(
    axes: Axes, seam: SeamCases, values: Sequence[float | None], label: str, colour: str
) -> None:
    """Draw one value of every toe point, with a shell's bottom face dashed."""
    faces = list(dict.fromkeys(point.surface for point in seam.points))
    for number, face in enumerate(faces):
        along = [point.position for point in seam.points[number :: len(faces)]]
        name = f"{label}, {face} face" if len(faces) > 1 else label
        shown = or_gaps(list(values[number :: len(faces)]))
        axes.plot(along, shown, color=colour, ls="--" if number else "-", label=name)
    axes.set_xlabel("Position along the seam (mm)")


@Drawing
def cases_along_seam(axes: Axes, seam: SeamCases) -> None:
    """The hot-spot stress of the first few load cases at each point of the toe line."""
    for number, (step, colour) in enumerate(zip(seam.load_steps, COLOURS, strict=False)):
        stresses = [point.hot_spot[number] for point in seam.points]
        _along_each_face(axes, seam, stresses, f"Step {step}", colour)
    axes.set_ylabel("Hot-spot stress (MPa)")


@Drawing
def damage_along_seam(axes: Axes, seam: SeamCases, damages: Damages) -> None:
    """The share of each toe point's life that one block takes."""
    for (method, shares), colour in zip(damages.items(), COLOURS, strict=False):
        _along_each_face(axes, seam, shares, method, colour)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Life used per block")
