"""Soft and rigid bodies that all touch in one implicit step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, NewType, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._mesh import Collider, Mesh
from ._model import Model
from ._values import Error, Floats, Owner, Source, floats, pose_numbers, source_of, vector

Body = NewType("Body", int)
Drive: TypeAlias = Literal["pressure", "volume", "gas", "tension", "length"]

DRIVES = {"pressure": 0, "volume": 1, "gas": 2, "tension": 3, "length": 4}
_PHASES = ("began", "lasts", "ended")
_ALL = 0xFFFFFFFF
_ZERO = (0.0, 0.0, 0.0)


class Wrench(NamedTuple):
    """In N and N m."""

    force: Floats
    torque: Floats


class Bulk(NamedTuple):
    """A body as a whole: its centre of mass, that one's velocity, and the angular momentum about it."""

    mass: float
    centre: Floats
    velocity: Floats
    angular_momentum: Floats


class Energies(NamedTuple):
    """In J. Gravity's is zero for a mass at the origin."""

    kinetic: float
    gravitational: float
    strain: float


class Contact(NamedTuple):
    """What two bodies did to each other in the last step. `force` is on the first, at the centre of pressure."""

    first: Body
    second: Body
    phase: str  # "began", "lasts" or "ended".
    force: Floats
    place: Floats
    normal_force: float


class Hit(NamedTuple):
    """Where a ray enters a body."""

    body: Body
    distance: float
    place: Floats
    normal: Floats


def _vectors(numbers: Sequence[float]) -> Floats:
    return np.array(numbers, np.float32).reshape(-1, 3)


def number_of(quantity: str, numbers: dict[str, int]) -> int:
    if quantity not in numbers:
        raise Error(f"no quantity is called {quantity!r}; there are: {', '.join(numbers)}")
    return numbers[quantity]


class World(Owner):
    """Bodies that touch each other. Their ids hold in the world and in its copies.

    A pose is a position, that and a quaternion x y z w, or a 4 by 4 matrix. A world serves one call at a time, and
    raises `Error` on another thread's. Separate worlds step side by side, since a step releases the GIL.
    """

    def __init__(self, gravity: ArrayLike = _ZERO, **options: float) -> None:
        """See `set_options`."""
        self._handle = _core.world_create()
        self.set_options(gravity, **options)

    def set_options(self, gravity: ArrayLike | None = None, **options: float) -> None:
        """Changes those that are given, and wakes all bodies.

        Args:
            gravity: In m/s^2.
            points: The most at which two bodies press on each other. More follow a wide contact closer.
            max_iterations: Of Newton's method. More converge in more of the violent steps.
            max_sweeps: Over the contact points in each iteration. Likewise.
            residual: The unbalanced force that counts as converged, as a share of a body's largest load.
            sleep_speed: In sizes of a body per second. Slower ones fall asleep, and zero keeps all awake.
            budget: The work after which a step iterates no further. Take it from `Report.work`; zero is no bound.
        """
        own = _core.world_get_options(self._handle)
        if gravity is not None:
            own.gravity = vector(gravity, "gravity")
        for name, value in options.items():
            if not hasattr(own, name):
                raise Error(f"a world has no option {name!r}")
            setattr(own, name, value)
        _core.world_set_options(self._handle, own)

    def copy(self) -> World:
        """An independent world, which shares all that was prepared."""
        return self._of(_core.world_copy(self._handle))

    def __copy__(self) -> World:
        return self.copy()

    def __deepcopy__(self, memo: object) -> World:
        return self.copy()

    def add(
        self,
        shape: Model | Collider,
        pose: ArrayLike = _ZERO,
        *,
        mass: float = 0,
        velocity: ArrayLike = _ZERO,
        spin: ArrayLike = _ZERO,
        friction: float = 0.5,
        damping: float = 0,
        groups: int = 1,
        touches: int = _ALL,
        self_contact: bool = True,
        tools: Sequence[Body] = (),
    ) -> Body:
        """Adds a soft body or a rigid one.

        Args:
            shape: A model or a collider.
            pose: Where it starts.
            mass: Of a rigid body, in kg. With none it is fixed, or driven by `move_to`.
            velocity: In m/s.
            spin: In rad/s.
            friction: Coulomb's coefficient. A pair has the geometric mean of its two.
            damping: Drag in proportion to mass, in 1/s.
            groups: Two bodies touch if each has a bit of `groups` among those that the other `touches`.
            touches: See `groups`.
            self_contact: Whether a soft body touches itself.
            tools: Rigid bodies without a mass, which a soft body's method serves with its fine points or learned dent.
        """
        if not isinstance(shape, Model | Collider):
            raise Error(f"a body is made from a Model or a Collider, and not from a {type(shape).__name__}")
        twist = vector(velocity, "the velocity") + vector(spin, "the spin")
        options = (friction, damping, groups, touches, mass, bool(self_contact), tools)
        is_soft = isinstance(shape, Model)
        return Body(_core.world_add(self._handle, shape._handle, is_soft, pose_numbers(pose), twist, *options))

    def remove(self, body: Body) -> None:
        """Takes a body out, with its contacts and ties."""
        _core.body_remove(self._handle, body)

    def step(self, seconds: float) -> _core.Report:
        """One step of backward Euler. If it fails it raises, and the world is as it was."""
        return _core.world_step(self._handle, seconds)

    def place(self, body: Body, pose: ArrayLike) -> None:
        """Puts a body there at once, still and in its rest shape."""
        _core.body_place(self._handle, body, pose_numbers(pose))

    def move_to(self, body: Body, pose: ArrayLike) -> None:
        """The next step takes a rigid body without a mass there, and it pushes what is in its way."""
        _core.body_move_to(self._handle, body, pose_numbers(pose))

    def move_pins(self, body: Body, pose: ArrayLike, group: int = 0) -> None:
        """The next step takes a group of a soft body's pins to `pose` times their places at rest."""
        _core.body_move_pins(self._handle, body, group, pose_numbers(pose))

    def set_velocity(self, body: Body, velocity: ArrayLike, spin: ArrayLike = _ZERO) -> None:
        """Of a loose soft body, or a rigid one with a mass."""
        _core.body_set_velocity(self._handle, body, vector(velocity, "the velocity") + vector(spin, "the spin"))

    def set_load(self, body: Body, force: ArrayLike, torque: ArrayLike = _ZERO) -> None:
        """On a rigid body with a mass, about its centre. It stays until it is changed."""
        _core.body_set_load(self._handle, body, vector(force, "the force") + vector(torque, "the torque"))

    def set_force(self, body: Body, vertex: int, force: ArrayLike) -> None:
        """On a vertex of a soft body's `Model.solid`. It stays until it is changed."""
        _core.body_set_force(self._handle, body, vertex, vector(force, "the force"))

    def actuate(self, body: Body, quantity: Drive, value: float, actuator: int = 0) -> None:
        """Sets a pressure, a liquid's volume, a cable's tension or its length. "gas" seals air in at that pressure."""
        _core.actuator_set(self._handle, body, actuator, number_of(quantity, DRIVES), value)

    def actuation(self, body: Body, quantity: Drive, actuator: int = 0) -> float:
        """What a pressure, a volume, a tension or a length came to in the last step."""
        return _core.actuator_get(self._handle, body, actuator, number_of(quantity, DRIVES))

    def attach(self, soft: Body, carrier: Body) -> None:
        """Puts all of a soft body's pins on a rigid body, where they are now. Both feel it."""
        _core.body_attach(self._handle, soft, carrier)

    def detach(self, soft: Body) -> None:
        """Leaves its pins where they are."""
        _core.body_detach(self._handle, soft)

    def tie(self, first: Body, second: Body, points: ArrayLike = ()) -> None:
        """Joins two bodies nearest to (n, 3) points, or with none, wherever they touch now."""
        _core.body_tie(self._handle, first, second, floats(points, (-1, 3), "the points"))

    def untie(self, first: Body, second: Body) -> None:
        """Undoes `tie`."""
        _core.body_untie(self._handle, first, second)

    def set_touching(self, first: Body, second: Body, touching: bool) -> None:
        """Whether two bodies that their groups let touch do so."""
        _core.body_set_touching(self._handle, first, second, bool(touching))

    def cast_ray(self, origin: ArrayLike, direction: ArrayLike, groups: int = _ALL) -> Hit | None:
        """The nearest surface that a ray enters, of the bodies that have a bit of `groups`."""
        ray = vector(origin, "the origin"), vector(direction, "the direction")
        body, distance, place, normal = _core.world_cast_ray(self._handle, *ray, groups)
        return Hit(Body(body), distance, *_vectors(place + normal)) if body else None

    def pick(self, hit: Hit, frequency: float = 6) -> Body:
        """Adds a hand that holds a body by a spring of so many Hz. `move_to` drags it, and `remove` lets go."""
        return Body(_core.body_pick(self._handle, hit.body, vector(hit.place, "the place"), frequency))

    def pose(self, body: Body) -> Floats:
        """A rigid body's position, and its quaternion x y z w."""
        return np.array(_core.body_pose(self._handle, body), np.float32)

    def bulk(self, body: Body) -> Bulk:
        """Of a loose soft body, or a rigid one with a mass."""
        mass, *rest = _core.body_bulk(self._handle, body)
        return Bulk(mass, *_vectors(rest))

    def wrench(self, body: Body) -> Wrench:
        """What all others exerted on a body in the last step, about its origin, or the middle of a soft one's box."""
        return Wrench(*_vectors(_core.body_wrench(self._handle, body)))

    def is_asleep(self, body: Body) -> bool:
        """A body that sleeps costs nothing, until it is touched or changed."""
        return _core.body_is_asleep(self._handle, body)

    def contacts(self) -> list[Contact]:
        """The pairs that touch, or that ceased to in the last step. Tools, ties and pins are not among them."""
        return [
            Contact(Body(first), Body(second), _PHASES[phase], _vectors(force)[0], _vectors(place)[0], normal_force)
            for first, second, phase, force, place, normal_force in _core.world_contacts(self._handle)
        ]

    def energies(self) -> Energies:
        """Of all bodies."""
        return Energies(*_core.world_energies(self._handle))

    def mesh(self, body: Body) -> Mesh:
        """The surface that is drawn of a body, at rest. A plane's is empty."""
        return Mesh._of(_core.body_mesh(self._handle, body))

    def vertices(self, body: Body) -> Floats:
        """Where that mesh's vertices are now. The array is yours, and later steps leave it alone."""
        return self._drawn(body, normals=False)

    def normals(self, body: Body) -> Floats:
        """Their unit normals."""
        return self._drawn(body, normals=True)

    def _drawn(self, body: Body, normals: bool) -> Floats:
        result = np.empty_like(self.mesh(body).vertices)
        _core.body_vertices(self._handle, body, normals, result)
        return result

    def save_state(self) -> bytes:
        """All that stepping changes."""
        return _core.world_save_state(self._handle, b"")

    def restore_state(self, source: Source) -> None:
        """Into a world to which the same bodies were added in the same way. One that is refused changes nothing."""
        _core.world_restore_state(self._handle, source_of(source))
