"""Rigs, and the flesh or cloth that follows them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _progress
from ._mesh import Mesh
from ._values import Floats, Owner, Path, Source, floats, handle_of, path_bytes, source_of

CHARACTER_METHODS = ("spring_flesh", "rope_cloth", "soft_avatar", "soft_skeleton")


class Rig(Owner):
    """A skinned character and its animations.

    A posture is (joints, 10): each joint's position, quaternion x y z w and scale, within its parent.
    """

    @classmethod
    def read(cls, source: Source) -> Rig:
        """From the path or the bytes of a glTF or GLB file."""
        return cls._of(_core.rig_read(source_of(source)))

    @classmethod
    def mannequin(cls, vertices: int = 4200) -> Rig:
        """A generated person of 1.75 m."""
        return cls._of(_core.rig_mannequin(vertices))

    def animate(self, motion: Source | None = None) -> Rig:
        """The same rig with one more animation: that of a BVH or glTF file, or ten generated seconds."""
        return self._of(_core.rig_animate(self._handle, [] if motion is None else [source_of(motion)]))

    def sample(self, animation: int, seconds: float) -> Floats:
        """The posture at a time of the animation of that number."""
        return np.array(_core.rig_sample(self._handle, animation, seconds), np.float32)

    @property
    def joints(self) -> list[str]:
        """Their names."""
        return [name for name, _, _ in _core.rig_get(self._handle)[0]]

    @property
    def parents(self) -> list[int]:
        """For each joint an earlier one, or -1."""
        return [parent for _, parent, _ in _core.rig_get(self._handle)[0]]

    @property
    def rest(self) -> Floats:
        """The posture at rest."""
        return np.array([rest for _, _, rest in _core.rig_get(self._handle)[0]], np.float32)

    @property
    def animations(self) -> list[tuple[str, float]]:
        """The name of each, and its duration in seconds."""
        return _core.rig_get(self._handle)[1]


class Character(Owner):
    """Flesh or cloth that follows a rig's postures, outside any world."""

    def __init__(
        self,
        rig: Rig,
        method: str = CHARACTER_METHODS[0],
        *,
        garment: Mesh | None = None,
        resolution: int = 0,
        samples: int = 0,
        epochs: int = 0,
        seed: int = 0,
        progress: _progress.Progress = None,
    ) -> None:
        """Prepares one of `CHARACTER_METHODS`. A count of zero stands for the method's default.

        Args:
            rig: What it follows.
            method: Its case and punctuation do not matter.
            garment: Of rope cloth: a sheet, to hang by its top edge on the rig at rest. By default a cape.
            resolution: The cells that spring flesh learns from, or the vertices of that cape.
            samples: The postures or frames that those two learn from.
            epochs: Of their training.
            seed: Of all that is random in it.
            progress: As for `prepare`.
        """
        own = handle_of(rig, Rig, "the rig")
        sheets = [] if garment is None else [handle_of(garment, Mesh, "the garment")]
        counts = (resolution, samples, epochs)
        self._handle = _progress.run(
            lambda tell: _core.character_prepare(own, method, sheets, counts, seed, tell), progress
        )

    @classmethod
    def load(cls, source: Source) -> Character:
        """A character of any method, from a path or a file's bytes."""
        return cls._of(_core.character_load(source_of(source)))

    def save(self, path: Path) -> None:
        """Its model, without its motion."""
        _core.character_save(self._handle, path_bytes(path))

    def copy(self) -> Character:
        """An independent one, which shares all that was prepared."""
        return self._of(_core.character_copy(self._handle))

    def __copy__(self) -> Character:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Character:
        return self.copy()

    @property
    def rig(self) -> Rig:
        """What it follows."""
        return Rig._of(_core.character_rig(self._handle))

    def move_to(self, posture: ArrayLike, morphs: ArrayLike = ()) -> None:
        """The next step takes it to a posture, with the weights of its first morph targets."""
        self._pose(posture, morphs, at_once=False)

    def teleport(self, posture: ArrayLike, morphs: ArrayLike = ()) -> None:
        """Puts it there at once, and still."""
        self._pose(posture, morphs, at_once=True)

    def _pose(self, posture: ArrayLike, morphs: ArrayLike, at_once: bool) -> None:
        joints, weights = floats(posture, (-1, 10), "the posture"), floats(morphs, (-1,), "the morph weights")
        _core.character_pose(self._handle, joints.tolist(), weights.tolist(), at_once)

    def step(self, seconds: float) -> _core.Report:
        """It releases the GIL."""
        return _core.character_step(self._handle, seconds)

    def mesh(self) -> Mesh:
        """Its surface as it is now."""
        return Mesh._of(_core.character_mesh(self._handle))

    def vertices(self) -> Floats:
        """That mesh's vertices, as a read-only view. Later steps leave it alone."""
        return self.mesh().vertices

    def normals(self) -> Floats:
        """Their unit normals."""
        result = np.empty_like(self.vertices())
        _core.character_normals(self._handle, result)
        return result
