"""Meshes and colliders."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _progress
from ._values import Error, Floats, Ints, Owner, Source, floats, handle_of, ints, source_of, vector

_EXACT = -1


class Mesh(Owner):
    """A surface of triangles, or a solid of tetrahedra. It never changes, and its arrays are read-only views."""

    def __init__(self, vertices: ArrayLike, elements: ArrayLike) -> None:
        """`vertices` is (n, 3). `elements` is (m, 3) for triangles, or (m, 4) for tetrahedra."""
        points = floats(vertices, (-1, 3), "the vertices")
        if np.shape(elements)[1:] == (4,):
            self._handle = _core.mesh_from_cells(points, ints(elements, (-1, 4), "the cells"))
        else:
            self._handle = _core.mesh_from_faces(points, ints(elements, (-1, 3), "the faces"))

    @classmethod
    def read(cls, source: Source, *, scale: float = 1, name: str = "memory") -> Mesh:
        """From a path or a file's bytes, checked and repaired. A `scale` of 0.001 turns millimetres into metres.

        Bytes of a format that has no mark of its own, such as OBJ, need a `name` with its extension.
        """
        return cls._of(_core.mesh_read(source_of(source, name), scale))

    @classmethod
    def block(cls, size: ArrayLike, bricks: ArrayLike = (8, 8, 8)) -> Mesh:
        """A solid box about the origin, of so many bricks along each axis."""
        return cls._of(_core.mesh_block(vector(size, "the size"), *ints(bricks, (3,), "the bricks").tolist()))

    @classmethod
    def sphere(cls, radius: float) -> Mesh:
        """The surface of a ball about the origin."""
        return cls._of(_core.mesh_sphere(radius))

    @classmethod
    def finger(cls, ribs: int = 7) -> Mesh:
        """A solid pneumatic finger along x, from x = 0. A pressure in its one cavity bends it towards -y."""
        return cls._of(_core.mesh_finger(ribs))

    def fill(self, cells: int = 4000) -> Mesh:
        """This surface as a solid of about so many cells. A model of that draws this surface, vertex for vertex."""
        return self._of(_progress.run(lambda _: _core.mesh_fill(self._handle, cells), False))

    @property
    def vertices(self) -> Floats:
        """(n, 3)"""
        return _core.mesh_get(self._handle)[0]

    @property
    def faces(self) -> Ints:
        """(m, 3): the triangles, or a solid's boundary."""
        return _core.mesh_get(self._handle)[1]

    @property
    def cells(self) -> Ints:
        """(m, 4), and empty for a surface."""
        return _core.mesh_get(self._handle)[2]

    @property
    def warnings(self) -> list[str]:
        """A sentence for each thing that reading or filling changed."""
        return _core.mesh_get(self._handle)[3].splitlines()

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.vertices)} vertices, {len(self.faces)} faces and {len(self.cells)} cells>"


class Collider(Owner):
    """The shape of a rigid body, about its own origin."""

    def __init__(self, mesh: Mesh, *, resolution: int | None = None, exact: bool = False) -> None:
        """A grid of distances to a mesh, with `resolution` cells along its longest side.

        If `exact`, it is the mesh's own distance, which keeps sharp edges and is slower to ask.
        """
        if resolution is not None and (exact or resolution < 1):
            raise Error("a resolution must be positive, and an exact collider has none")
        self._handle = _core.collider_from_mesh(handle_of(mesh, Mesh, "the mesh"), _EXACT if exact else resolution or 0)

    @classmethod
    def plane(cls) -> Collider:
        """All that is below y = 0."""
        return cls._of(_core.collider_plane())

    @classmethod
    def sphere(cls, radius: float) -> Collider:
        """A ball."""
        return cls._of(_core.collider_sphere(radius))

    @classmethod
    def box(cls, size: ArrayLike, rounding: float = 0) -> Collider:
        """A box of that outer size, whose edges are rounded to a radius."""
        return cls._of(_core.collider_box(vector(size, "the size"), rounding))

    @classmethod
    def capsule(cls, radius: float, length: float) -> Collider:
        """All within `radius` of a segment along y."""
        return cls._of(_core.collider_capsule(radius, length))
