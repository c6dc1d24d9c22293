import numpy as np
import pytest

import supple
from supple import Batch, Collider


@pytest.mark.parametrize("threads", [1, 3])
def test_each_world_gives_the_bits_that_it_would_alone(scene, threads):
    world, _, body = scene
    ball = world.add(Collider.sphere(0.02), (0, 0.14, 0), mass=0.1)
    loads = np.random.default_rng(0).normal(size=(5, 6)).astype(np.float32) * (0.1, 1, 0.1, 0, 0, 0)
    batch = Batch(world, 5, actions=[(ball, "load")], results=[(body, "wrench"), (ball, "pose"), (body, "vertex", 7)])
    supple.set_thread_count(threads)
    results, converged, failed = batch.step(loads, 1 / 60, 12)
    supple.set_thread_count(0)
    assert not failed.any() and len(np.unique(results, axis=0)) == 5
    for load, row, flag in zip(loads, results, converged, strict=True):
        alone = world.copy()
        alone.set_load(ball, load[:3])
        reports = [alone.step(1 / 60) for _ in range(12)]
        assert np.array_equal(row, np.concatenate([*alone.wrench(body), alone.pose(ball), alone.vertices(body)[7]]))
        assert flag == all(report.converged for report in reports)


def test_a_reset_takes_the_chosen_worlds_to_their_starts(scene):
    world, _, body = scene
    batch = Batch(world, 3, results=[(body, "centre"), (body, "velocity")], starts=[(body, "place")])
    first = batch.step(None, 1 / 60, 10).results
    starts = np.tile([1, 2, 3, 0, 0, 0, 1], (3, 1))
    results = batch.reset([False, True, False], starts)
    assert np.array_equal(results[[0, 2]], first[[0, 2]])
    assert results[1] == pytest.approx([1, 2, 3, 0, 0, 0], abs=1e-5)
    assert batch[-2].bulk(body).centre == pytest.approx([1, 2, 3], abs=1e-5)
    batch.reset()
    assert np.array_equal(batch.step(None, 1 / 60, 10).results, first)


def test_one_failure_spares_the_others_and_bad_actions_touch_none(scene):
    world, floor, body = scene
    batch = Batch(world, 3, actions=[(floor, "pose")], results=[(body, "velocity")])
    actions = np.tile([0.0, 0, 0, 0, 0, 0, 1], (3, 1))
    actions[2, 6] = np.nan
    with pytest.raises(supple.Error, match="actions of world 2 are not finite"):
        batch.step(actions, 0.01)
    actions[2, 6] = 0
    with pytest.warns(RuntimeWarning, match="1 of 3 worlds failed, first world 2: .*quaternion"):
        results, converged, failed = batch.step(actions, 0.01)
    assert failed.tolist() == [False, False, True] and not converged[2]
    assert results[:, 1] == pytest.approx([-0.0981, -0.0981, 0], abs=1e-4)


def test_channels_that_cannot_work_are_refused_at_once(scene):
    world, floor, body = scene
    for channels in ({"actions": [(body, "wrench")]}, {"results": [(floor, "centre")]}, {"starts": [(body, "load")]}):
        with pytest.raises(supple.Error):
            Batch(world, 2, **channels)
    with pytest.raises(supple.Error, match=r"\(2, 7\)"):
        Batch(world, 2, actions=[(floor, "pose")]).step(np.zeros((7, 2)), 0.01)
