"""Where a section is, and how it is turned."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _pickles
from ._arguments import Array, optional

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation


class Pose:
    """The position and orientation of a section in lab axes, or those of an array of sections.

    For an array, each attribute has the array's shape in front of its own.
    """

    __slots__ = ("_numbers",)

    def __init__(self, numbers: Array) -> None:
        self._numbers = numbers

    @classmethod
    def _of(cls, position: Any, quaternion: Any, rotation: Any) -> Pose:
        return cls(np.concatenate([position, quaternion, np.reshape(rotation, (*np.shape(position)[:-1], 9))], axis=-1))

    @classmethod
    def _of_samples(cls, fields: dict[str, Any]) -> Pose:
        if "position" not in fields:
            raise AttributeError("poses")
        return cls._of(fields["position"], fields["quaternion"], _native.matrices(fields["quaternion"]))

    @property
    def position(self) -> Array:
        """The centre of the section: (3,)."""
        return self._numbers[..., :3]

    @property
    def quaternion(self) -> Array:
        """The orientation as (w, x, y, z), with the sign that is reached continuously from the base: (4,)."""
        return self._numbers[..., 3:7]

    @property
    def rotation(self) -> Array:
        """The orientation as a matrix, whose columns are the directors d1, d2 and d3: (3, 3)."""
        return self._numbers[..., 7:].reshape(*self._numbers.shape[:-1], 3, 3)

    @property
    def tangent(self) -> Array:
        """The director d3, which is the tangent unless the rod is sheared: (3,)."""
        return self.rotation[..., 2]

    @property
    def transform(self) -> Array:
        """The homogeneous matrix from the section's frame to the lab's: (4, 4)."""
        matrix = np.zeros((*self._numbers.shape[:-1], 4, 4))
        matrix[..., :3, :3], matrix[..., :3, 3], matrix[..., 3, 3] = self.rotation, self.position, 1.0
        return matrix

    def to_scipy(self) -> Rotation:
        """The orientation as a `scipy.spatial.transform.Rotation`. Before SciPy 1.17, that has only one axis."""
        kind, quaternion = optional("scipy.spatial.transform", "`to_scipy`").Rotation, np.roll(self.quaternion, -1, -1)
        has_axes = hasattr(kind, "shape") or quaternion.ndim < 3
        rotation: Rotation = kind.from_quat(quaternion if has_axes else quaternion.reshape(-1, 4))
        return rotation

    def __len__(self) -> int:
        if self._numbers.ndim == 1:
            raise TypeError("a single pose has no length")
        return len(self._numbers)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: int | slice) -> Pose:
        if self._numbers.ndim == 1 or isinstance(index, tuple):
            raise TypeError("only an array of poses has entries, along its first axis")
        return Pose(self._numbers[index])

    def __repr__(self) -> str:
        if self._numbers.ndim > 1:
            return f"<Pose of {' x '.join(map(str, self._numbers.shape[:-1]))} sections>"
        return f"Pose(position={brief(self.position)}, quaternion={brief(self.quaternion)})"

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Pose:
        return cls._of(state["position"], state["quaternion"], state["rotation"])

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: getattr(self, name).tolist() for name in ("position", "quaternion", "rotation")}
        return _pickles.reduce(self, state)


def brief(vector: Array) -> str:
    """Six significant digits of each number."""
    return f"[{', '.join(f'{number:.6g}' for number in vector)}]"
