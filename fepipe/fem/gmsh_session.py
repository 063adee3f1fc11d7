"""Borrowing gmsh, whose state is global, so that a caller's own use of it is left as it was."""

import ctypes
import locale
import os
import platform
import shutil
import signal
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.errors import FepipeError

_INSTALLERS = {
    "apt-get install": "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 "
    "libfontconfig1 libxinerama1 libgomp1",
    "dnf install": "mesa-libGLU mesa-libGL libXrender libXcursor libXfixes libXext libXft "
    "fontconfig libXinerama libgomp",
}
_OPTIONS = {
    "General.Terminal": 0,
    "General.Verbosity": 1,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 3,
}
_DEFAULTS = {
    "Geometry.ExactExtrusion": 1,
    "Geometry.ExtrudeReturnLateralEntities": 1,
    "Geometry.FirstEntityTag": 1,
    "Geometry.MatchGeomAndMesh": 0,
    "Geometry.OCCAutoFix": 1,
    "Geometry.OCCBooleanGlue": 0,
    "Geometry.OCCBooleanPreserveNumbering": 1,
    "Geometry.OCCBooleanSimplify": 1,
    "Geometry.OCCBoundsUseStl": 0,
    "Geometry.OCCParallel": 0,
    "Geometry.OldCircle": 0,
    "Geometry.ScalingFactor": 1,
    "Geometry.Tolerance": 1e-8,
    "Geometry.ToleranceBoolean": 0,
    "Mesh.Algorithm3D": 1,
    "Mesh.AlgorithmSwitchOnFailure": 1,
    "Mesh.AllowSwapAngle": 10,
    "Mesh.AngleToleranceFacetOverlap": 0.1,
    "Mesh.FirstElementTag": 1,
    "Mesh.FirstNodeTag": 1,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.HighOrderOptimize": 0,
    "Mesh.HighOrderThresholdMin": 0.1,
    "Mesh.HighOrderThresholdMax": 2,
    "Mesh.MaxIterDelaunay3D": 0,
    "Mesh.MaxNumThreads1D": 0,
    "Mesh.MaxNumThreads2D": 0,
    "Mesh.MaxNumThreads3D": 0,
    "Mesh.MaxRetries": 10,
    "Mesh.MeshOnlyEmpty": 0,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromParametricPoints": 0,
    "Mesh.MeshSizeFromPoints": 1,
    "Mesh.MinimumCircleNodes": 7,
    "Mesh.MinimumCurveNodes": 3,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.NbPartitions": 0,
    "Mesh.OldInitialDelaunay2D": 0,
    "Mesh.Optimize": 1,
    "Mesh.OptimizeNetgen": 0,
    "Mesh.OptimizeThreshold": 0.3,
    "Mesh.RandomFactor3D": 1e-12,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.Recombine3DAll": 0,
    "Mesh.RefineSteps": 10,
    "Mesh.Renumber": 1,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.SmoothRatio": 1.8,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.ToleranceEdgeLength": 0,
    "Mesh.ToleranceInitialDelaunay": 1e-12,
    "Mesh.TransfiniteTri": 0,
}
"""gmsh's own defaults of the other options that shape a mesh, which a caller may have changed."""
_BOX = [[f"General.{end}{axis}" for axis in "XYZ"] for end in ("Min", "Max")]
_lock = threading.Lock()


class MesherMissing(FepipeError):
    """gmsh's library cannot be loaded on this machine."""


@contextmanager
def _defer_ctrl_c() -> Iterator[None]:
    """Defer Ctrl-C until the block ends.

    Raised inside a callback from gmsh, it would be lost, and leave an element without a size.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(signal.SIGINT, None)


@contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """Put every signal's handler back after the block, which no signal interrupts.

    Python can set a handler only in the main thread, and cannot see one that was set in C.
    """
    if sys.platform == "win32":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    saved = {int(number): ctypes.create_string_buffer(512) for number in signal.valid_signals()}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, saved)
    known = [number for number, action in saved.items() if sigaction(number, None, action) == 0]
    try:
        yield
    finally:
        for number in known:
            sigaction(number, saved[number], None)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def library_advice() -> str:
    """Say how this system gets the libraries that gmsh needs."""
    again = "install it again for this Python: python -m pip install --force-reinstall gmsh"
    if platform.system() == "Windows":
        return f"Install Microsoft's Visual C++ Redistributable (x64), and {again}"
    if platform.system() == "Darwin":
        return f"Its library comes with its package, so {again}"
    commands = [f"sudo {tool} {names}" for tool, names in _INSTALLERS.items()]
    own = [command for command in commands if shutil.which(command.split()[1])]
    return f"Its libraries come with: {own[0]}" if own else f"On Debian, run: {commands[0]}"


def _started() -> Any:
    """Return gmsh, started. Starting it resets signals and the locale, and adds to two paths."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise MesherMissing(f"gmsh cannot start ({error}). {library_advice()}") from None
    if not gmsh.isInitialized():
        callers_locale = locale.setlocale(locale.LC_ALL)
        with _signal_handlers_kept():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        locale.setlocale(locale.LC_ALL, callers_locale)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)
    return gmsh


def _restore_box(gmsh: Any, corners: list[list[float]]) -> None:
    """gmsh takes its default mesh size from the box of the last model that it synchronised."""
    gmsh.model.add("fepipe")
    for corner in corners:
        gmsh.model.geo.addPoint(*corner)
    gmsh.model.geo.synchronize()
    gmsh.model.remove()


@contextmanager
def gmsh_model(options: Mapping[str, float] | None = None) -> Iterator[Any]:
    """Yield an empty model, with fepipe's options and any further `options` set.

    The caller's own gmsh session gets back its model, options, size callback and bounding box.
    """
    with _defer_ctrl_c(), _lock:
        gmsh = _started()
        wanted = _DEFAULTS | _OPTIONS | dict(options or {})
        callers = {name: gmsh.option.getNumber(name) for name in wanted}
        changed = [name for name in wanted if wanted[name] != callers[name]]
        # The module holds only its latest callback, and the C library crashes on a freed one.
        callbacks = {name: each for name, each in vars(gmsh).items() if "api_callback" in name}
        corners = [list(map(gmsh.option.getNumber, corner)) for corner in _BOX]
        current = gmsh.model.getCurrent()
        for name in changed:
            gmsh.option.setNumber(name, wanted[name])
        gmsh.model.add("fepipe")
        try:
            yield gmsh.model
        finally:
            gmsh.model.remove()
            _restore_box(gmsh, corners)
            gmsh.model.setCurrent(current)
            vars(gmsh).update(callbacks)
            for name in changed:
                gmsh.option.setNumber(name, callers[name])


@contextmanager
def _stdout_silenced() -> Iterator[None]:
    """Discard what C libraries print in the block, which would spoil a command's JSON."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def set_options(options: Mapping[str, float]) -> None:
    """Change options of the open `gmsh_model`. They must be among those that it restores."""
    for name, value in options.items():
        _started().option.setNumber(name, value)


def write_model(path: Path) -> None:
    """Write the open `gmsh_model` as its ending says. OpenCASCADE prints whatever gmsh is told."""
    with _stdout_silenced():
        try:
            _started().write(str(path))
        except Exception as error:  # gmsh raises nothing more specific
            raise FepipeError(f"gmsh could not write the {path.stem}: {error}") from None


def step_bytes() -> bytes:
    """Return the open `gmsh_model` as a STEP file."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "section.step")
        write_model(path)
        return path.read_bytes()


def _grow_inward(model: Any, loops: Sequence[FloatArray], growth: float, largest: float) -> None:
    """Make the element size increase with the distance from each side.

    Left to interpolate between the sides, gmsh fills a steep grading with slivers.
    """
    corners = [loop @ np.array([1, 1j]) for loop in loops]
    starts = np.concatenate(corners)
    sides = np.concatenate([np.roll(loop, -1) for loop in corners]) - starts
    middles, lengths = starts + sides / 2, np.abs(sides)

    def size(_dim: int, _tag: int, x: float, y: float, _z: float, _size: float) -> float:
        sizes = lengths + growth * np.abs(middles - complex(x, y))
        return min(float(sizes[sizes.argmin()]), largest)

    model.mesh.setSizeCallback(size)


def triangulate(
    loops: Sequence[FloatArray], growth: float, largest: float
) -> tuple[FloatArray, IntArray]:
    """Fill polygons with triangles that grow from their sides, by `growth` per unit distance.

    The polygons' corners are the first vertices, in order, and no side is split.
    """
    with gmsh_model() as model:
        first, rings = 1, []
        for loop in loops:
            tags = list(range(first, first + len(loop)))
            for tag, (x, y) in zip(tags, loop.tolist(), strict=True):
                model.geo.addPoint(x, y, 0.0, tag=tag)
            for tag, following in zip(tags, [*tags[1:], first], strict=True):
                model.geo.addLine(tag, following, tag)
                model.geo.mesh.setTransfiniteCurve(tag, 2)
            rings.append(model.geo.addCurveLoop(tags))
            first += len(loop)
        try:
            model.geo.addPlaneSurface(rings)
            model.geo.synchronize()
            _grow_inward(model, loops, growth, largest)
            model.mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific
            raise FepipeError(f"gmsh could not mesh the outline: {error}") from None
        numbers, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
        triangles = model.mesh.getElementsByType(2)[1]
    order = np.argsort(numbers)
    vertices = coordinates.reshape(-1, 3)[order, :2]
    return vertices, np.searchsorted(numbers[order], triangles).reshape(-1, 3)
