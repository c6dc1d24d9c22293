"""Frames for the page that all of supple's examples write. viewer/decode.js reads what this encodes."""

import base64
import html
import itertools
import json
import math
import pathlib
import re
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._character import Character
from ._values import Error, Floats, Ints, Path
from ._world import Body, World

_VIEWER = pathlib.Path(__file__).parent / "viewer"
_COLOURS = (0xF0A05A, 0x6FA8E8, 0x72C49A, 0xB08BDB, 0xE5776E)
_GREY = 0xAEB6C2
_LEVELS = 16384  # Of a position, across its drawing.


def _store(values: ArrayLike, stride: int, order: int, texts: list[str]) -> dict[str, int]:
    """`order` rounds of differences at a distance of `stride`, zigzag, base-128 digits, deflate and base64."""
    numbers = np.array(values, np.int64).ravel()
    for _ in range(order):
        numbers[stride:] = numbers[stride:] - numbers[:-stride]
    rests = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers)[:, None] >> np.arange(0, 35, 7)
    digits = (rests % 128 + 128 * (rests >= 128)).astype(np.uint8)
    texts.append(base64.b64encode(zlib.compress(digits[(rests > 0) | (np.arange(5) == 0)].tobytes())).decode())
    return {"text": len(texts) - 1, "count": len(numbers), "stride": stride, "order": order}


def _drawing(frames: NDArray[Any], faces: ArrayLike, colour: int, texts: list[str]) -> dict[str, object]:
    frames = np.asarray(frames[:1] if (frames == frames[0]).all() else frames, np.float64)
    offsets = frames - frames[0, 0]
    step = max(np.ptp(frames, axis=1).max() / _LEVELS, np.abs(offsets).max() * 2**-24) or 1.0
    stride, order = (frames[0].size, 2) if len(frames) > 1 else (3, 1)
    array = _store(np.rint(offsets / step), stride, order, texts)
    return {
        "colour": colour,
        "opacity": 1,
        "flat": False,
        "wireframe": False,
        "corners": 3,
        "vertices": frames.shape[1],
        "faces": _store(faces, 3, 1, texts),
        "positions": {"origin": frames[0, 0].tolist(), "step": float(step), "array": array},
        "poses": [],
        "paint": None,
        "field": _store((), 1, 1, texts),
    }


def _plane(poses: Floats, others: Floats) -> NDArray[np.float64]:
    """For each of a plane's poses, the corners of a square in it, under the points of the `others`."""
    low, high = others.min(axis=0), others.max(axis=0)
    x, y, z, w = poses[:, 3:].T.astype(np.float64)
    along = np.stack([1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)], axis=1)
    across = np.stack([2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)], axis=1)
    axes = np.stack([along, across], axis=1)
    middle = np.einsum("fij,fj->fi", axes, (low + high) / 2 - poses[:, :3])
    corners = middle[:, None] + 0.7 * (high - low).max() * np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)])
    return np.asarray(poses[:, None, :3] + corners @ axes, np.float64)


def _viewer() -> str:
    def inline(match: re.Match[str]) -> str:
        tag = "style" if match[1] else "script"
        return f"<{tag}>\n{(_VIEWER / (match[1] or match[2])).read_text('utf-8')}</{tag}>"

    links = r'<link rel="stylesheet" href="(.*?)">|<script src="(.*?)"></script>'
    return re.sub(links, inline, (_VIEWER / "index.html").read_text("utf-8"))


class Recording:
    """Some bodies of a world, or some characters, frame by frame. As the last line of a notebook's cell, it plays.

    >>> recording = supple.Recording(world, [floor, toy])
    >>> for _ in range(120):
    ...     world.step(1 / 60)
    ...     recording.take({"Force, N": world.wrench(toy).force[1]})
    >>> recording.save("toy.html")
    """

    def __init__(
        self,
        source: World | Character | Sequence[Character],
        bodies: Sequence[Body] = (),
        *,
        frames_per_second: float = 60,
        title: str = "supple",
    ) -> None:
        """`source` is a world, of which it follows the `bodies`, or characters."""
        if not 0 < frames_per_second < math.inf:
            raise Error(f"the frames per second must be positive and finite, but are {frames_per_second}")
        self._world = source if isinstance(source, World) else None
        self._bodies = list(bodies)
        self._characters = [] if isinstance(source, World) else [source] if isinstance(source, Character) else source
        meshes = [source.mesh(body) for body in bodies] if isinstance(source, World) else []
        self._faces: list[Ints] = [mesh.faces for mesh in meshes + [one.mesh() for one in self._characters]]
        if not any(len(faces) for faces in self._faces):
            raise Error("a recording needs a character, or a world and a body that is not a plane")
        self._frames: list[list[Floats]] = []
        self._curves: dict[str, list[float]] = {}
        self._rate = float(frames_per_second)
        self._title = title

    def __len__(self) -> int:
        return len(self._frames)

    def take(self, curves: Mapping[str, float] | None = None) -> None:
        """Adds a frame, and a value to each of the curves that are plotted under it."""
        values = {str(label): float(value) for label, value in (curves or {}).items()}
        if (self._frames and values.keys() != self._curves.keys()) or not all(map(math.isfinite, values.values())):
            raise Error("each frame needs a finite value for the same curves")
        frame = [one.vertices() for one in self._characters]
        if (world := self._world) is not None:
            pairs = zip(self._bodies, self._faces, strict=True)
            frame = [world.vertices(body) if len(faces) else world.pose(body) for body, faces in pairs]
        self._frames.append(frame)
        for label, value in values.items():
            self._curves.setdefault(label, []).append(value)

    def html(self) -> str:
        """The page, which needs no other file. Positions keep 14 bits of their body's size."""
        if not self._frames:
            raise Error("the recording has no frames: call take() after each step")
        texts: list[str] = []
        parts = [(np.array(own), faces) for *own, faces in zip(*self._frames, self._faces, strict=True)]
        points = np.concatenate([frames.reshape(-1, 3) for frames, faces in parts if len(faces)])
        colours = itertools.cycle(_COLOURS)
        drawings = [
            _drawing(frames, faces, next(colours), texts)
            if len(faces)
            else _drawing(_plane(frames, points), (0, 1, 2, 0, 2, 3), _GREY, texts)
            for frames, faces in parts
        ]
        curves = zip(self._curves.items(), itertools.cycle(_COLOURS))
        scene = {
            "name": "",
            "panels": [{"label": "", "note": "", "drawings": drawings}],
            "frames": len(self),
            "rate": self._rate,
            "legend": {"label": "", "low": 0, "high": 1, "shown": False},
            "plot": {"label": "", "curves": [{"label": k, "colour": c, "values": v} for (k, v), c in curves]},
            "view": {"azimuth": 30, "elevation": 20, "zoom": 1, "frame": 0, "playing": True},
        }
        page = {"title": self._title, "caption": "", "facts": [], "scenes": [scene], "arrays": texts}
        # Without a "<", nothing in the data can end its script element.
        return _viewer().replace("@PAGE@", json.dumps(page).replace("<", "\\u003c"), 1)

    def save(self, path: Path) -> None:
        """Writes that page."""
        pathlib.Path(path).write_text(self.html(), "utf-8")

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 720px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html())}"></iframe>'
