"""What `--mesh` means in three dimensions."""

from typing import NamedTuple


class Settings(NamedTuple):
    """`order` is the elements' degree in plan. `coarseness` scales their size there, and
    `rim_coarseness` the thinnest layer along a rim. `disc_sides` is a multiple of four."""

    order: int
    coarseness: float
    rim_coarseness: float
    disc_sides: int


SETTINGS = {
    "draft": Settings(2, 1.0, 1.0, 32),
    "normal": Settings(3, 1.0, 1.0, 40),
    "fine": Settings(3, 0.65, 0.4, 64),
}
