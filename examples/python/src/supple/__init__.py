"""Real-time soft bodies with detailed contact, in float and 3D. Units are SI, and y is up. See docs/python.md.

>>> toy = supple.prepare(supple.Mesh.block((0.1, 0.1, 0.1), (6, 6, 6)))
>>> world = supple.World(gravity=(0, -9.81, 0))
>>> floor, body = world.add(supple.Collider.plane()), world.add(toy, pose=(0, 0.2, 0))
>>> world.step(1 / 60)
>>> world.vertices(body)
"""

from . import _core
from ._batch import Batch, BatchStep, Channel
from ._character import CHARACTER_METHODS, Character, Rig
from ._core import Report
from ._mesh import Collider, Mesh
from ._model import METHODS, Cable, Cavity, Material, Model, Patch, prepare
from ._recording import Recording
from ._sensor import TactileImage, TactileSensor
from ._values import Cancelled, Error
from ._world import Body, Bulk, Contact, Energies, Hit, World, Wrench

__all__ = [
    "CHARACTER_METHODS",
    "METHODS",
    "Batch",
    "BatchStep",
    "Body",
    "Bulk",
    "Cable",
    "Cancelled",
    "Cavity",
    "Channel",
    "Character",
    "Collider",
    "Contact",
    "Energies",
    "Error",
    "Hit",
    "Material",
    "Mesh",
    "Model",
    "Patch",
    "Recording",
    "Report",
    "Rig",
    "TactileImage",
    "TactileSensor",
    "World",
    "Wrench",
    "instructions",
    "prepare",
    "set_thread_count",
]


def set_thread_count(count: int) -> None:
    """Limits the threads that one call works on. Zero is one for each core. No result depends on it."""
    _core.set_thread_count(count)


def instructions() -> str:
    """The instruction set in use: "avx2" or "baseline"."""
    return _core.instructions()
