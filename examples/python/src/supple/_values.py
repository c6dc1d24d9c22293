"""Errors, and the checking of what users pass."""

import os
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Floats: TypeAlias = NDArray[np.float32]
Ints: TypeAlias = NDArray[np.int32]
Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Path | bytes

_Kind = TypeVar("_Kind", bound="Owner")


class Error(Exception):
    """What supple raises. The message names the file, element or option at fault."""

    __module__ = "supple"


class Cancelled(Error):
    """A progress callback returned False."""

    __module__ = "supple"


class Owner:
    """An object of the C library, which lives as long as this or any array that looks into it."""

    _handle: _core.Handle

    @classmethod
    def _of(cls: type[_Kind], handle: _core.Handle) -> _Kind:
        result = cls.__new__(cls)
        result._handle = handle
        return result


def handle_of(value: Owner, kind: type[Owner], name: str) -> _core.Handle:
    if not isinstance(value, kind):
        raise Error(f"{name} must be a {kind.__name__}, but is a {type(value).__name__}")
    return value._handle


def _shaped(values: ArrayLike, shape: tuple[int, ...], kinds: str, name: str) -> NDArray[Any]:
    """A length of -1 in `shape` is any. `kinds` are NumPy's letters for the types that will do."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise Error(f"{name} is not an array: {error}") from None
    if array.size == 0 and shape[0] == -1:
        return np.empty((0, *shape[1:]))
    if array.dtype.kind not in kinds:
        raise Error(f"{name} must hold {'numbers' if 'f' in kinds else 'integers'}, but holds {array.dtype}")
    if array.ndim != len(shape) or any(want not in (-1, has) for want, has in zip(shape, array.shape, strict=True)):
        raise Error(f"{name} must have the shape {str(shape).replace('-1', 'n')}, but has {array.shape}")
    return array


def floats(values: ArrayLike, shape: tuple[int, ...], name: str) -> Floats:
    return np.ascontiguousarray(_shaped(values, shape, "fiu", name), np.float32)


def ints(values: ArrayLike, shape: tuple[int, ...], name: str) -> Ints:
    array = _shaped(values, shape, "iu", name)
    result = np.ascontiguousarray(array, np.int32)
    if not np.array_equal(array, result):
        raise Error(f"{name} holds an index that is too large")
    return result


def vector(values: ArrayLike, name: str) -> list[float]:
    result: list[float] = floats(values, (3,), name).tolist()
    return result


def pose_numbers(pose: ArrayLike) -> list[float]:
    """A position and a quaternion x y z w, from those, from a position alone, or from a 4 by 4 matrix."""
    try:
        array = np.asarray(pose, np.float64)
    except (TypeError, ValueError) as error:
        raise Error(f"the pose is not an array of numbers: {error}") from None
    if array.shape in ((3,), (7,)):
        return [*array.tolist(), 0.0, 0.0, 0.0, 1.0][:7]
    if array.shape != (4, 4):
        raise Error(f"a pose has the shape (3,), (7,) or (4, 4), and not {array.shape}")
    turn = array[:3, :3]
    rigid = np.allclose(turn.T @ turn, np.eye(3), atol=1e-3) and np.allclose(array[3], (0, 0, 0, 1))
    if not rigid or np.linalg.det(turn) < 0:
        raise Error("the pose is not rigid: it scales, shears or mirrors, or is transposed")
    # The entries of 4 q q^T are sums of the rotation's. Its longest row is the best multiple of q (Shepperd 1978).
    outer = np.empty((4, 4))
    outer[:3, :3] = turn + turn.T + (1 - np.trace(turn)) * np.eye(3)
    outer[3, :3] = outer[:3, 3] = (turn - turn.T)[(2, 0, 1), (1, 2, 0)]
    outer[3, 3] = 1 + np.trace(turn)
    row = outer[np.argmax(np.diag(outer))]
    return [*array[:3, 3].tolist(), *(row / np.linalg.norm(row)).tolist()]


def path_bytes(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise Error(f"{path!r} is not a path")
    return encoded


def source_of(source: Source, name: str = "memory") -> tuple[bytes, bytes | None]:
    if isinstance(source, bytes | bytearray | memoryview):
        return path_bytes(name), bytes(source)
    return path_bytes(source), None
