import os
import pathlib
import pickle
import signal
import threading

import numpy as np
import pytest

import supple
from supple import Collider, Mesh, Model, World

STORED = pathlib.Path(__file__).parents[1] / "frozen/stored/0.1"


@pytest.mark.parametrize("method", supple.METHODS)
def test_each_method_is_prepared_stored_and_pressed(method, solid, tmp_path):
    tool = Collider(Mesh.sphere(0.02), resolution=16)
    base = solid.vertices[:, 1] < -0.029
    model = supple.prepare(solid, method, pinned=base, collider=tool, handles=8, presses=40, epochs=1)
    model.save(tmp_path / "é.safetensors")
    forces = []
    for one in (model, Model.load(tmp_path / "é.safetensors")):
        assert one.method == method
        world = World(max_iterations=10)
        ball = world.add(tool, (0.01, 0.051, 0))
        world.add(one, tools=[ball])
        for height in np.linspace(0.05, 0.044, 7):
            world.move_to(ball, (0.01, height, 0))
            world.step(0.1)
        forces.append(world.wrench(ball).force[1])
    hertz = 4 / 3 * 2e4 / (1 - 0.4**2) * 0.02**0.5 * 0.006**1.5
    assert 0 < forces[0] < 10 * hertz  # A coarse mesh and a subspace are stiffer than the half-space.
    assert forces[1] == pytest.approx(forces[0], rel=1e-3)


def test_a_released_model_of_another_dimension_or_kind_is_refused_by_name():
    with pytest.raises(supple.Error, match=r"rope_cloth\.safetensors: .*none of the named methods"):
        Model.load(STORED / "rope_cloth.safetensors")


def test_a_filled_surface_is_drawn_vertex_for_vertex_and_pickles():
    ball = Mesh.sphere(0.03)
    soup = Mesh(ball.vertices[ball.faces].reshape(-1, 3), np.arange(ball.faces.size).reshape(-1, 3))
    model = pickle.loads(pickle.dumps(supple.prepare(soup.fill(600))))
    assert model.mass == pytest.approx(1000 * 4 / 3 * np.pi * 0.03**3, rel=0.1)
    world = World()
    body = world.add(model, (1, 2, 3))
    assert np.array_equal(world.mesh(body).faces, soup.faces)
    assert world.vertices(body) == pytest.approx(np.add(soup.vertices, (1, 2, 3)), abs=1e-5)


def test_arrays_of_any_type_order_and_orientation_go_in(solid):
    mesh = Mesh(np.asfortranarray(solid.vertices, np.float64), solid.cells[:, [1, 0, 2, 3]].astype(np.uint16))
    assert np.array_equal(mesh.vertices, solid.vertices)
    assert supple.prepare(mesh, "full_fem").mass == pytest.approx(0.48)
    text = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
    assert Mesh.read(text, name="corner.obj", scale=2).vertices.max() == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda solid: Mesh(solid.vertices, solid.cells + 1), "uses vertex 120, but there are 120"),
        (lambda solid: Mesh(solid.vertices, solid.cells.astype(np.int64) + 2**32), "too large"),
        (lambda solid: Mesh(solid.vertices, solid.cells / 2), "integers"),
        (lambda solid: Mesh(solid.vertices.T, solid.cells), r"\(n, 3\)"),
        (lambda solid: Mesh(solid.vertices * np.nan, solid.cells), "not finite"),
        (lambda solid: Mesh.read("no such file.stl"), "no such file.stl"),
        (lambda solid: supple.prepare(Mesh.sphere(1)), "fill it first"),
        (lambda solid: supple.prepare(solid, "magic"), "there are: multiscale_contact"),
        (lambda solid: supple.prepare(solid, "handle_corrections"), "needs one"),
        (lambda solid: supple.prepare(solid, pinned=[True]), "120 flags"),
        (lambda solid: supple.prepare(solid, actuators=[supple.Cavity()]), "no cavity 0"),
        (lambda solid: supple.prepare(solid, material=supple.Material(poisson=0.5)), "Poisson"),
    ],
)
def test_wrong_input_names_its_cause(solid, call, cause):
    with pytest.raises(supple.Error, match=cause):
        call(solid)


def test_progress_is_shown_and_cancels(solid, capsys, live_objects):
    supple.prepare(solid, progress=True)
    assert "subspace" in capsys.readouterr().err
    before, threads = live_objects(), []
    with pytest.raises(supple.Cancelled, match="subspace"):
        supple.prepare(solid, progress=lambda *_: bool(threads.append(threading.current_thread())))
    assert threads == [threading.current_thread()] and live_objects() == before


def test_ctrl_c_returns_before_the_work_does_and_stops_it():
    stages = []

    def interrupt_soon(stage, done, total):
        stages.append((stage, done))
        threading.Timer(0.001, os.kill, [os.getpid(), signal.SIGINT]).start()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        supple.prepare(Mesh.block((1, 1, 1), (12, 12, 12)), progress=interrupt_soon)
    signal.signal(signal.SIGINT, before)
    (worker,) = [thread for thread in threading.enumerate() if thread.name == "supple"]
    worker.join()
    assert stages == [("subspace", 0)]


@pytest.mark.parametrize("method", supple.CHARACTER_METHODS)
def test_each_character_follows_its_root(method, tmp_path):
    rig = supple.Rig.mannequin(1000).animate()
    resolution, samples = (100, 40) if method == "rope_cloth" else (1500, 8)
    character = supple.Character(rig, method, resolution=resolution, samples=samples, epochs=1)
    start, posture = character.vertices(), rig.rest
    posture[rig.parents.index(-1), 0] += 2
    character.teleport(posture)
    assert character.vertices() == pytest.approx(np.add(start, (2, 0, 0)), abs=1e-3)
    character.teleport(rig.sample(0, 0))
    character.move_to(rig.sample(0, 1 / 30))
    twin = character.copy()
    for one in (character, twin):
        one.step(1 / 30)
    assert np.array_equal(twin.vertices(), character.vertices())
    assert np.linalg.norm(twin.normals(), axis=1) == pytest.approx(1, abs=1e-4)
    with pytest.raises(supple.Error, match="joints"):
        character.move_to(posture[1:])
    character.save(tmp_path / "model")
    loaded = supple.Character.load((tmp_path / "model").read_bytes())
    assert loaded.rig.joints == rig.joints and loaded.vertices() == pytest.approx(start, abs=1e-5)
