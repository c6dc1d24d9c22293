"""Preparing, saving and loading soft bodies."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _progress
from ._mesh import Collider, Mesh
from ._values import Error, Floats, Ints, Owner, Path, Source, floats, handle_of, ints, path_bytes, source_of

METHODS = (
    "multiscale_contact",
    "full_fem",
    "linear_subspace",
    "modal_subspace",
    "compliant_contact",
    "collider_descriptors",
    "contact_centric_learning",
    "handle_corrections",
)

_GEL = _core.default_material()


@dataclasses.dataclass(frozen=True)
class Material:
    """An isotropic material, by default a soft gel: Pa, a ratio, kg/m^3 and Pa s."""

    young: float = _GEL[0]
    poisson: float = _GEL[1]
    density: float = _GEL[2]
    viscosity: float = _GEL[3]


@dataclasses.dataclass(frozen=True)
class Cavity:
    """A pressure in a closed cavity. `greatest` is the most to prepare for, in Pa; by default one that bends far."""

    number: int = 0
    greatest: float = 0


@dataclasses.dataclass(frozen=True)
class Patch:
    """A pressure on some of the solid's `faces`, by their numbers."""

    faces: ArrayLike
    greatest: float = 0


@dataclasses.dataclass(frozen=True)
class Cable:
    """A cable through (n, 3) points of the body at rest, fixed to the first and the last. `greatest` is in N."""

    points: ArrayLike
    greatest: float = 0


class Model(Owner):
    """A soft body that has been prepared: see `prepare`. It never changes, serves any number of worlds, and pickles."""

    @classmethod
    def load(cls, source: Source) -> Model:
        """From a path or a file's bytes. The files are those of C++."""
        return cls._of(_core.model_load(source_of(source)))

    def save(self, path: Path) -> None:
        """Atomically: if it fails, an earlier file of that name stays whole."""
        _core.model_save(self._handle, path_bytes(path))

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        return _core.model_save(self._handle, b"")

    @property
    def method(self) -> str:
        """One of `METHODS`."""
        return _core.model_get(self._handle)[0]

    @property
    def mass(self) -> float:
        """In kg."""
        return _core.model_get(self._handle)[1]

    @property
    def actuator_count(self) -> int:
        """They are numbered from zero, in the order in which they were given."""
        return _core.model_get(self._handle)[2]

    @property
    def solid(self) -> Mesh:
        """The mesh that is simulated, at rest."""
        return Mesh._of(_core.model_solid(self._handle))

    def __reduce__(self) -> tuple[Callable[[bytes], Model], tuple[bytes]]:
        return Model.load, (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<Model of {self.mass:.3g} kg, by {self.method}>"


def _chosen(choice: ArrayLike, count: int, name: str) -> Ints:
    """Indices, from those or from a flag for each of `count`."""
    flags = np.asarray(choice)
    if flags.dtype != np.bool_:
        return ints(choice, (-1,), name)
    if flags.shape != (count,):
        raise Error(f"{name} must have {count} flags, but have the shape {flags.shape}")
    return np.flatnonzero(flags).astype(np.int32)


def _actuator(actuator: Cavity | Patch | Cable, solid: Mesh) -> tuple[int, int, Ints, Floats, float]:
    faces, points = np.empty(0, np.int32), np.empty((0, 3), np.float32)
    if isinstance(actuator, Cavity):
        return 0, actuator.number, faces, points, actuator.greatest
    if isinstance(actuator, Patch):
        return 1, 0, _chosen(actuator.faces, len(solid.faces), "a patch's faces"), points, actuator.greatest
    if isinstance(actuator, Cable):
        return 2, 0, faces, floats(actuator.points, (-1, 3), "a cable's points"), actuator.greatest
    raise Error(f"an actuator is a Cavity, a Patch or a Cable, and not a {type(actuator).__name__}")


def prepare(
    solid: Mesh,
    method: str = METHODS[0],
    *,
    material: Material | Sequence[Material] | None = None,
    pinned: ArrayLike = (),
    pin_groups: Sequence[ArrayLike] = (),
    actuators: Sequence[Cavity | Patch | Cable] = (),
    skin: Mesh | None = None,
    collider: Collider | None = None,
    modes: int = 0,
    contact_points: int = 0,
    handles: int = 0,
    presses: int = 0,
    epochs: int = 0,
    seed: int = 0,
    progress: _progress.Progress = None,
) -> Model:
    """Prepares a solid for one of `METHODS`. A count of zero stands for the method's default.

    Args:
        solid: A mesh of cells. For a surface, pass `surface.fill()`.
        method: Its case and punctuation do not matter.
        material: One for all, or one for each cell.
        pinned: The vertices that are held, as indices or as a flag for each. With none the body is loose.
        pin_groups: In place of that, several such sets, each of which `World.move_pins` moves on its own.
        actuators: What drives the body. See `World.actuate`.
        skin: What to draw, at rest. By default the surface that was filled, or the solid's boundary.
        collider: The tool that "contact_centric_learning" and "handle_corrections" learn their dent from.
        modes: Of multiscale contact. More follow a more varied motion, and a step costs as their square.
        contact_points: Of multiscale contact, for each tool. More show finer detail.
        handles: Of the methods that have point handles.
        presses: That a method learns from.
        epochs: Of its training.
        seed: Of all that is random in it.
        progress: Whether to show a bar; by default in a terminal or a notebook. Or a function of the stage, the work
            done and its total, which raises `Cancelled` here by returning False.
    """
    mesh = handle_of(solid, Mesh, "the solid")
    if len(pin_groups) > 0 and np.size(pinned) > 0:
        raise Error("give either pinned or pin_groups")
    groups = [_chosen(group, len(solid.vertices), "the pins") for group in list(pin_groups) or [pinned]]
    numbers = np.repeat(np.arange(len(groups), dtype=np.int32), [len(group) for group in groups])
    materials = [material] if isinstance(material, Material) else material or []
    arguments = (
        [(one.young, one.poisson, one.density, one.viscosity) for one in materials],
        np.stack([np.concatenate(groups), numbers]),
        [_actuator(actuator, solid) for actuator in actuators],
        [] if skin is None else [handle_of(skin, Mesh, "the skin")],
        [] if collider is None else [handle_of(collider, Collider, "the collider")],
        (modes, contact_points, handles, presses, epochs),
    )
    return Model._of(_progress.run(lambda tell: _core.model_prepare(mesh, method, *arguments, seed, tell), progress))
