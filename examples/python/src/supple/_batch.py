"""Many worlds in one call."""

import operator
import warnings
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._values import Error, Floats, Owner, floats, handle_of
from ._world import DRIVES, Body, World, number_of

_OF_BODIES = ("pose", "place", "pins", "twist", "load", "wrench", "centre", "velocity", "vertex")
_QUANTITIES = DRIVES | {name: number for number, name in enumerate(_OF_BODIES, 16)}


class Channel(NamedTuple):
    """A quantity of a body, as some columns of a batch's arrays. A plain tuple does too.

    To set or read: "pressure", "volume", "tension" or "length" of the actuator `number` (1 column), and "pose" (7).
    To set: "gas" (1), "place" (7), "pins" of the group `number` (7), "twist" (6) and "load" (6).
    To read: "wrench" (6), "centre" (3), "velocity" (3), and the drawn "vertex" `number` (3).
    """

    body: Body
    quantity: str
    number: int = 0


_Channels: TypeAlias = Sequence[tuple[Body, str] | tuple[Body, str, int]]


class BatchStep(NamedTuple):
    """A row for each world. One that failed stands where its last good step left it, and has results of zero."""

    results: Floats
    converged: NDArray[np.bool_]
    failed: NDArray[np.bool_]


class Batch(Owner):
    """Copies of a world, which one call steps across the cores. Each gives the bits that it would alone."""

    def __init__(
        self, world: World, count: int, *, actions: _Channels = (), results: _Channels = (), starts: _Channels = ()
    ) -> None:
        """`actions` are set before each step, `results` are read after each, and `starts` are set after a reset."""
        if count < 1:
            raise Error(f"a batch needs at least one world, and not {count}")
        named = [[Channel(*channel) for channel in given] for given in (actions, results, starts)]
        channels = [[(body, number_of(name, _QUANTITIES), number) for body, name, number in one] for one in named]
        self._handle = _core.batch_create(handle_of(world, World, "the world"), count, channels)
        self._count, self.action_width, self.result_width, self.start_width = _core.batch_get(self._handle)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, number: int) -> World:
        """One of the batch's own worlds, to look at or to change."""
        return World._of(_core.batch_world(self._handle, range(self._count)[operator.index(number)]))

    def step(self, actions: ArrayLike | None, seconds: float, steps: int = 1) -> BatchStep:
        """Sets the actions, a row for each world, and takes so many steps. A world that fails gives a warning."""
        rows = np.empty((self._count, 0)) if actions is None else actions
        given = floats(rows, (self._count, self.action_width), "the actions")
        results = np.empty((self._count, self.result_width), np.float32)
        converged, failed, message = _core.batch_step(self._handle, given, seconds, steps, results)
        if message:
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return BatchStep(results, np.array(converged), np.array(failed))

    def reset(self, which: ArrayLike | None = None, starts: ArrayLike | None = None) -> Floats:
        """Takes worlds back to the one that the batch was made from, and returns the results of all.

        `which` has a flag for each world, or their numbers, and is by default all. `starts` has a row for every world.
        """
        flags = np.full(self._count, which is None)
        if which is not None and np.size(which) > 0:
            try:
                flags[np.asarray(which)] = True
            except IndexError as error:
                raise Error(f"these are not worlds of a batch of {self._count}: {error}") from None
        shape = (self._count, self.start_width)
        given = np.empty(0, np.float32) if starts is None else floats(starts, shape, "the starts")
        results = np.empty((self._count, self.result_width), np.float32)
        _core.batch_reset(self._handle, flags, given, results)
        return results
