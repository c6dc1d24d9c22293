import gc

import pytest

import supple


@pytest.fixture(scope="session")
def solid():
    return supple.Mesh.block((0.1, 0.06, 0.08), (5, 3, 4))


@pytest.fixture(scope="session")
def toy(solid):
    return supple.prepare(solid)


@pytest.fixture
def scene(toy):
    """A world, its floor, and a toy 5 cm above that."""
    world = supple.World(gravity=(0, -9.81, 0))
    return world, world.add(supple.Collider.plane()), world.add(toy, (0, 0.08, 0))


@pytest.fixture
def live_objects():
    def count():
        gc.collect()
        return supple._core.count_objects()

    return count
