import copy
import os
import pathlib
import threading
import time

import numpy as np
import pytest

import supple
from supple import Collider, Mesh, World


def play(world, steps, seconds=1 / 60):
    for _ in range(steps):
        world.step(seconds)


@pytest.mark.skipif("SUPPLE_FROM_CPP" not in os.environ, reason="tests/c/against_cpp.cpp has not been run")
def test_the_bits_are_those_of_cpp(toy):
    folder = pathlib.Path(os.environ["SUPPLE_FROM_CPP"])
    assert toy.to_bytes() == (folder / "toy.safetensors").read_bytes()
    world = World(gravity=(0, -9.81, 0))
    world.add(Collider.plane())
    body = world.add(toy, (0, 0.08, 0), velocity=(0.1, 0, 0), spin=(0, 1, 2))
    world.add(Collider.sphere(0.02), (0.02, 0.2, 0), mass=0.1)
    play(world, 60)
    assert world.vertices(body).tobytes() == np.load(folder / "toy.npy").tobytes()


def test_the_floor_bears_the_weight(scene):
    world, floor, body = scene
    play(world, 120)
    weight = 9.81 * 1000 * 0.1 * 0.06 * 0.08
    (contact,) = world.contacts()
    assert (contact.first, contact.second, contact.phase) == (floor, body, "lasts")
    assert contact.force[1] == pytest.approx(-weight, rel=0.02)
    assert world.wrench(body).force[1] == pytest.approx(weight, rel=0.02)
    assert world.energies().gravitational == pytest.approx(weight * world.bulk(body).centre[1], rel=1e-3)
    hit = world.cast_ray(np.add(world.bulk(body).centre, (0, 1, 0)), (0, -1, 0))
    assert hit.body == body and hit.place[1] == pytest.approx(0.06, abs=0.003)
    assert world.cast_ray((0, 1, 0), (0, 1, 0)) is None


def test_a_load_on_a_box_gives_newtons_and_eulers_accelerations():
    world = World()
    box = world.add(Collider.box((0.1, 0.2, 0.3)), mass=2)
    world.set_load(box, (4, 0, 0), (0, 0, 0.01))
    world.step(0.01)
    assert world.bulk(box).velocity == pytest.approx([0.02, 0, 0], abs=1e-6)
    inertia = 2 * (0.1**2 + 0.2**2) / 12
    assert 2 * world.pose(box)[5] == pytest.approx(0.01 / inertia * 0.01**2, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_a_matrix_moves_vertices_as_it_says(seed):
    turn, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = turn * np.linalg.det(turn), (1, 2, 3)
    world = World()
    box = world.add(Collider.box((1, 2, 3)), pose)
    assert world.vertices(box) == pytest.approx(world.mesh(box).vertices @ pose[:3, :3].T + (1, 2, 3), abs=1e-5)


def test_a_pressure_on_its_end_shortens_a_bar_as_hooke_says():
    bar = Mesh.block((0.02, 0.08, 0.02), (2, 6, 2))
    top = (bar.vertices[bar.faces][:, :, 1] > 0.0399).all(axis=1)
    material, base = supple.Material(young=1e6, poisson=0), bar.vertices[:, 1] < -0.0399
    world = World(max_iterations=20, residual=1e-3)
    body = world.add(supple.prepare(bar, "FullFem", material=material, pinned=base, actuators=[supple.Patch(top)]))
    world.actuate(body, "pressure", 1e3)
    play(world, 5, 1)
    assert world.actuation(body, "pressure") == 1e3
    assert 0.04 - world.vertices(body)[:, 1].max() == pytest.approx(0.08 * 1e3 / 1e6, rel=0.02)


def test_a_state_and_a_copy_go_on_alike(scene):
    world, _, body = scene
    play(world, 8)
    state, twin = world.save_state(), copy.deepcopy(world)
    play(world, 8)
    later = world.vertices(body)
    world.restore_state(state)
    for one in (world, twin):
        play(one, 8)
        assert np.array_equal(one.vertices(body), later)


def test_arrays_outlive_what_they_came_from(toy, live_objects):
    before = live_objects()
    world = World(gravity=(0, -9.81, 0))
    body = world.add(toy)
    view, snapshot = Mesh.block((2, 2, 2), (1, 1, 1)).vertices, world.vertices(body)
    kept = snapshot.copy()
    world.step(0.1)
    del world
    assert live_objects() == before + 1
    assert (np.abs(view) == 1).all() and not view.flags.writeable and not view.flags.owndata
    assert np.array_equal(snapshot, kept)
    del view
    assert live_objects() == before


def test_a_step_releases_the_gil_and_keeps_other_threads_out_of_its_world(scene):
    world, floor, _ = scene
    world.set_options(sleep_speed=0)
    refusals = []

    def call_until_refused(call):
        end = time.monotonic() + 60
        while not refusals and time.monotonic() < end:
            try:
                call()
            except supple.Error as error:
                refusals.append(str(error))

    # Moving a body holds the GIL, so the two calls can only meet if the step lets go of it.
    other = threading.Thread(target=call_until_refused, args=[lambda: world.move_to(floor, (0, 0, 0))])
    other.start()
    call_until_refused(lambda: world.step(1 / 60))
    other.join()
    assert refusals[0] == "the world is in use by another call"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda world, floor, body: world.step(float("nan")), "time step"),
        (lambda world, floor, body: world.move_to(body, (0, 0, 0)), "is soft"),
        (lambda world, floor, body: world.place(body, np.diag([1, 1, -1, 1])), "not rigid"),
        (lambda world, floor, body: world.place(body, (0, 0, 0, 0, 0, 0, 0)), "length one"),
        (lambda world, floor, body: world.place(body, (0, 0)), r"not \(2,\)"),
        (lambda world, floor, body: world.tie(floor, body, [(1e30, 0, 0)]), "too large"),
        (lambda world, floor, body: World().remove(body), "another world"),
        (lambda world, floor, body: (world.remove(floor), world.wrench(floor)), "not in the world"),
        (lambda world, floor, body: world.actuate(body, "pressure", 1), "actuator"),
        (lambda world, floor, body: world.actuate(body, "heat", 1), "there are: pressure"),
        (lambda world, floor, body: world.add(Collider.plane(), mass=1), "no mass"),
        (lambda world, floor, body: world.add(Mesh.sphere(1)), "not from a Mesh"),
        (lambda world, floor, body: world.set_options(gravty=1), "no option 'gravty'"),
        (lambda world, floor, body: world.restore_state(b"nonsense, and more"), "safetensors"),
    ],
)
def test_wrong_calls_name_their_cause(scene, call, cause):
    with pytest.raises(supple.Error, match=cause):
        call(*scene)
    scene[0].step(1 / 60)


def test_a_recording_keeps_text_as_text(scene):
    world, floor, body = scene
    recording = supple.Recording(world, [floor, body], title='</script><b>"')
    with pytest.raises(supple.Error, match="no frames"):
        recording.html()
    recording.take({"<i>": 1})
    with pytest.raises(supple.Error, match="same curves"):
        recording.take()
    assert "<b>" not in recording.html() and "<i>" not in recording.html() and "<script src" not in recording.html()
    assert recording._repr_html_().count("<") == 2
