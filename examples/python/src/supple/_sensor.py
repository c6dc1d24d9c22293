"""Tactile images."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._model import Model
from ._values import Floats, Owner, handle_of, pose_numbers, vector
from ._world import Body, World


class TactileImage(NamedTuple):
    """Each is (rows, columns), and its pixels follow the material. The depth is in m, and the others are in Pa."""

    depth: Floats
    pressure: Floats
    shear_across: Floats
    shear_up: Floats


class TactileSensor(Owner):
    """A rectangle on a flat part of a model's surface at rest, which feels the tools of a body of that model."""

    def __init__(
        self, model: Model, centre: ArrayLike, across: ArrayLike, up: ArrayLike, columns: int = 64, rows: int = 64
    ) -> None:
        """Its columns run along `across`, and its rows along `up`, each of which is a whole side."""
        window = vector(centre, "the centre"), vector(across, "across"), vector(up, "up")
        self._handle = _core.sensor_create(handle_of(model, Model, "the model"), *window, columns, rows)
        self._shape = (len(TactileImage._fields), rows, columns)

    def read(self, world: World, body: Body, mount: ArrayLike = (0, 0, 0)) -> TactileImage:
        """`mount` is the pose that the body's pins have been moved to."""
        images = np.empty(self._shape, np.float32)
        _core.sensor_read(self._handle, handle_of(world, World, "the world"), body, pose_numbers(mount), images)
        return TactileImage(*images)
