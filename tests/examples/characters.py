"""Runs avatar, estimate, jiggle, cape and hand on small characters, and checks what they write with NumPy. The argument is the
folder of the programs."""

import gzip
import json
import os
import pathlib
import struct
import subprocess
import sys
import tempfile
import unittest

try:
    import numpy as np
    from scipy.spatial.transform import Rotation
except ImportError:
    sys.exit(77)  # ctest then lists the test as skipped.

PROGRAMS = pathlib.Path(sys.argv.pop(1))
DATA = pathlib.Path(os.environ.get("SUPPLE_CORPUS", "missing")) / "data/rigs"
SMALL = ["--vertices", 1000]
QUADRUPED = ["--rig", "quadruped", "--vertices", 600]
needs_corpus = unittest.skipUnless(DATA.exists(), "SUPPLE_CORPUS is not set")


def read_obj(path):
    """Vertices, and the polygons of each group."""
    vertices, groups, name = [], {}, ""
    for words in map(str.split, path.read_text().splitlines()):
        if words[:1] == ["v"]:
            vertices.append(list(map(float, words[1:4])))
        elif words[:1] == ["g"]:
            name = words[1]
        elif words[:1] == ["f"]:
            groups.setdefault(name, []).append([int(word.split("/")[0]) - 1 for word in words[1:]])
    return np.array(vertices), groups


def makehuman():
    """The MakeHuman body and its CMU rig, as the arrays of SMPL's layout."""
    folder = DATA / "makehuman"
    vertices, groups = read_obj(folder / "base.obj")
    faces = np.array([[p[0], p[k], p[k + 1]] for p in groups["body"] for k in range(1, len(p) - 1)])
    count = faces.max() + 1
    bones = json.loads((folder / "rig.cmu_mb.json").read_text())
    names = [name for name in bones if not bones[name]["parent"]]
    for name in names:
        names += [child for child in bones if bones[child]["parent"] == name]
    weights, regressor = np.zeros((len(vertices), len(names))), np.zeros((len(names), count))
    for name, pairs in json.loads((folder / "weights.cmu_mb.json").read_text())["weights"].items():
        for vertex, weight in pairs:
            weights[vertex, names.index(name)] = weight
    for row, name in zip(regressor, names):
        head = bones[name]["head"]
        marks = np.unique(groups[head["cube_name"]]) if "cube_name" in head else head.get("vertex_indices", [head.get("vertex_index")])
        offsets = vertices[:count] - vertices[marks].mean(0)
        near = np.argsort(np.linalg.norm(offsets, axis=1))[:300]
        row[near] = np.linalg.pinv(np.c_[offsets[near], np.ones(300)].T)[:, 3]
    shapes = np.zeros((len(vertices), 3, 2))
    for k, target in enumerate(["universal-male-young-averagemuscle-maxweight", "caucasian-male-young"]):
        rows = np.loadtxt(gzip.open(folder / f"targets/{target}.target.gz"))
        shapes[rows[:, 0].astype(int), :, k] = rows[:, 1:]
    parents = [2**32 - 1] + [names.index(bones[name]["parent"]) for name in names[1:]]
    return dict(v_template=vertices[:count], f=faces.astype(np.uint32), weights=weights[:count], J_regressor=regressor,
                shapedirs=shapes[:count], kintree_table=np.array([parents, range(len(names))], np.uint32))


def worm(rings=16, around=16):
    """A tube of three joints in SMPL's layout, with a shape and with pose blend shapes."""
    random = np.random.default_rng(0)
    t, angle = np.meshgrid(np.linspace(0.15, np.pi - 0.15, rings), np.arange(around) * 2 * np.pi / around, indexing="ij")
    radius = 0.25 * np.sqrt(np.sin(t))
    vertices = np.r_[np.stack([radius * np.sin(angle), 0.8 * np.cos(t), radius * np.cos(angle)], -1).reshape(-1, 3), [[0, 0.82, 0], [0, -0.82, 0]]]
    at = lambda ring, k: ring * around + k % around
    faces = [face for k in range(around) for face in ([rings * around, at(0, k), at(0, k + 1)], [rings * around + 1, at(rings - 1, k + 1), at(rings - 1, k)])]
    for ring in range(rings - 1):
        for k in range(around):
            faces += [[at(ring, k), at(ring + 1, k), at(ring + 1, k + 1)], [at(ring, k), at(ring + 1, k + 1), at(ring, k + 1)]]
    near = lambda heights, width: np.exp(-(((vertices[:, 1:2] - np.array(heights)) / width) ** 2))
    weights, regressor = near([-0.45, 0, 0.45], 0.25), near([-0.6, -0.2, 0.2], 0.1).T
    return dict(v_template=vertices, f=np.array(faces), weights=weights / weights.sum(1, keepdims=True),
                J_regressor=regressor / regressor.sum(1, keepdims=True), shapedirs=0.1 * vertices[:, :, None],
                posedirs=0.1 * vertices[:, :, None] * random.normal(size=18) * [[[0.1], [0], [0.1]]],
                kintree_table=np.array([[-1, 0, 1], [0, 1, 2]]), bs_style=np.array([{}], object))


def smpl(body, beta, theta):
    """Equation (3.1), written apart from the library's. `theta` is a translation, and then a turn for each joint."""
    shaped = body["v_template"] + body["shapedirs"] @ beta
    joints = body["J_regressor"] @ shaped
    turns = Rotation.from_rotvec(theta[3:].reshape(-1, 3)).as_matrix()
    posed = shaped + body["posedirs"] @ (turns[1:] - np.eye(3)).ravel()
    rotations, places = [turns[0]], [joints[0] + theta[:3]]
    for joint, parent in list(enumerate(body["kintree_table"][0]))[1:]:
        rotations.append(rotations[parent] @ turns[joint])
        places.append(places[parent] + rotations[parent] @ (joints[joint] - joints[parent]))
    return sum(w[:, None] * ((posed - j) @ r.T + p) for w, j, r, p in zip(body["weights"].T, joints, rotations, places))


class Example(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def launch(self, program, *arguments):
        return subprocess.run([PROGRAMS / program, "--out", self.folder / "out", *map(str, arguments)], capture_output=True, text=True)

    def succeed(self, program, *arguments):
        result = self.launch(program, *arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertTrue((self.folder / "out/index.html").exists())
        return json.loads((self.folder / "out/report.json").read_text())

    def refuse(self, cause, program, *arguments):
        result = self.launch(program, *arguments)
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertIn(cause, result.stderr.splitlines()[-1])

    def measure(self, program, *arguments, most):
        """Checks the error and the liveliness, from the arrays."""
        report = self.succeed(program, "--arrays", *arguments)
        skinned, result, full = (np.load(self.folder / f"out/{name}.npy") for name in ("skinned", "result", "full"))
        distance = lambda frames: np.sqrt(((frames - full) ** 2).sum(-1).mean())
        self.assertAlmostEqual(distance(result) / distance(skinned), report["error"], 3)
        self.assertLess(report["error"], most)
        self.assertGreater(distance(skinned), 0.003 * np.ptp(skinned[0], axis=0).max())
        self.assertLess(np.abs(full - skinned).max(), 2 * np.ptp(skinned[0], axis=0).max())
        return report

    def save(self, name, arrays, save=np.savez):
        save(self.folder / name, **arrays)
        return self.folder / name


class Avatar(Example):
    def test_every_scene_runs_on_the_mannequin(self):
        report = self.measure("avatar", *SMALL, "--sheets", 1, "--seconds", 1.5, most=0.5)
        self.assertGreater(report["band_depth"], 0.004)

    def test_every_scene_runs_on_a_coarse_quadruped(self):
        report = self.measure("avatar", *QUADRUPED, "--sheets", 1, "--seconds", 1.5, most=0.45)
        self.assertEqual(report["skipped"], [])

    @needs_corpus
    def test_game_rigs_jiggle(self):
        gentle = self.measure("avatar", "--rig", DATA / "gltf/CesiumMan.glb", "--sheets", 1, "--motion-only", most=0.6)
        self.assertLess(gentle["stiffness"], 1)

    @needs_corpus
    def test_the_reduced_model_is_stable_on_a_skin_of_slivers(self):
        report = self.succeed("avatar", "--rig", DATA / "gltf/RiggedFigure.glb", "--motion", DATA / "bvh/cmu_jump.bvh", "--sheets", 1,
                              "--seconds", 1, "--motion-only", "--stiffness", 1, "--cubature", 4000)
        self.assertLess(report["error"], 0.5)

    @needs_corpus
    def test_makehuman_jumps(self):
        self.measure("avatar", "--rig", self.save("body.npz", makehuman()), "--shape", "1,1", "--motion", DATA / "bvh/cmu_jump.bvh",
                     "--sheets", 1, "--seconds", 1, "--motion-only", most=0.5)

    def test_a_rig_that_is_no_humanoid(self):
        self.measure("avatar", "--rig", self.save("worm.npz", worm(), np.savez_compressed), "--sheets", 1, "--seconds", 1, "--motion-only", most=0.6)

    def test_a_wrong_array_is_named(self):
        body = worm()
        for key, value, cause in [("weights", body["weights"][:, :2], '"weights" must have the shape (258, 3), but has (258, 2)'),
                                  ("posedirs", body["posedirs"][..., :9], '"posedirs" must have the shape (258, 3, 18)'),
                                  ("f", body["f"] + 1, '"f" must hold numbers from 0 to 257'),
                                  ("kintree_table", np.array([[-1, 2, 0], [0, 1, 2]]), "joint 1 must come after its parent")]:
            self.refuse(cause, "avatar", "--rig", self.save("bad.npz", {**body, key: value}))
        del body["J_regressor"]
        path = self.save("bad.npz", body)
        self.refuse('"J_regressor" is missing', "avatar", "--rig", path)
        path.write_bytes(path.read_bytes()[:-40])
        self.refuse("cut short", "avatar", "--rig", path)

    @needs_corpus
    def test_a_rig_without_skin_or_animation_is_named(self):
        glb = (DATA / "gltf/RiggedSimple.glb").read_bytes()
        (length,) = struct.unpack_from("<I", glb, 12)
        for key, cause in [("animations", "has no animation"), ("skins", "has no skin")]:
            document = json.loads(glb[20 : 20 + length])
            del document[key]
            for node in document["nodes"] if key == "skins" else []:
                node.pop("skin", None)
            text = json.dumps(document, separators=(",", ":")).encode()
            text += b" " * (-len(text) % 4)
            rest = struct.pack("<I", len(text)) + b"JSON" + text + glb[20 + length :]
            (self.folder / "rig.glb").write_bytes(glb[:8] + struct.pack("<I", 12 + len(rest)) + rest)
            self.refuse(cause, "avatar", "--rig", self.folder / "rig.glb")


class Estimate(Example):
    BRIEF = ["--seconds", 0.5, "--coarse-points", 2, "--points", 3]

    def test_the_error_falls_and_a_resumed_run_ends_the_same(self):
        common = ["estimate", "--rig", self.save("worm.npz", worm(10, 10)), "--longest-edge", 1, *self.BRIEF, "--off", 1.6, "--coarse-steps", 2]
        whole = self.succeed(*common, "--fine-steps", 2, "--threads", 1)
        self.assertGreater(whole["held_out_fall"], 0.6)
        checkpoint = ["--checkpoint", self.folder / "fit.safetensors"]
        self.succeed(*common, "--fine-steps", 0, *checkpoint)
        resumed = self.succeed(*common, "--fine-steps", 2, *checkpoint)
        self.assertEqual(resumed["errors"], whole["errors"])
        self.assertLess(whole["held_out_error"], whole["held_out_error_factors"])
        self.assertLess(resumed["simulations"], whole["simulations"] / 2)
        self.refuse("this checkpoint is for other captures", *common, "--noise", 0.2, *checkpoint)

    def test_captures_are_read_and_unposed_as_the_equation_has_it(self):
        body = worm(10, 10)
        poses = 0.5 * np.sin(np.arange(12)[:, None] * np.linspace(0.1, 0.3, 12))
        frames = np.array([smpl(body, np.array([1.5]), pose) for pose in poses])
        np.save(self.folder / "poses.npy", poses)
        common = ["estimate", "--rig", self.save("worm.npz", body), "--shape", 1.5, "--longest-edge", 1, *self.BRIEF, "--capture-poses", self.folder / "poses.npy", "--captures"]
        # NumPy's own skinning leaves no motion to explain.
        np.save(self.folder / "still.npy", frames)
        self.refuse("do not move against the skinned body", *common, self.folder / "still.npy")

        frames[:, :, 0] += 0.01 * np.sin(np.arange(12))[:, None]
        frames = frames.astype(np.float32)
        np.save(self.folder / "frames.npy", frames)
        (self.folder / "frames.pc2").write_bytes(struct.pack("<12siiffi", b"POINTCACHE2", 1, frames.shape[1], 0, 1, 12) + frames.tobytes())
        (self.folder / "series").mkdir()
        for number, frame in enumerate(frames):
            lines = [f"v {x:.9g} {y:.9g} {z:.9g}" for x, y, z in frame] + [f"f {a} {b} {c}" for a, b, c in body["f"] + 1]
            (self.folder / f"series/frame{number}.obj").write_text("\n".join(lines))
        steps = ["--factor-steps", 1, "--material-steps", 1, "--coarse-steps", 0, "--fine-steps", 0]
        errors = [self.succeed(*common, self.folder / name, *steps)["errors"] for name in ("frames.npy", "frames.pc2", "series")]
        self.assertEqual(errors[0], errors[1])
        self.assertEqual(errors[0], errors[2])
        np.save(self.folder / "other.npy", frames[:, :50])
        self.refuse("another topology: 50 vertices, and not 102", *common, self.folder / "other.npy")
        np.save(self.folder / "other.npy", frames[0])
        self.refuse("must be (frames, vertices, 3), but is (102, 3)", *common, self.folder / "other.npy")


class Jiggle(Example):
    def test_the_mannequin_and_its_stored_model(self):
        common = ["jiggle", *SMALL, "--cells", 6000, "--poses", 300, "--seconds", 1.5, "--model", self.folder / "flesh.safetensors"]
        report = self.measure(*common, most=0.45)
        self.assertLess(report["error"], report["error_without_springs"])
        self.assertLess(report["network_error"], 0.5)
        self.assertEqual(self.succeed(*common)["error"], report["error"])
        self.assertEqual((self.folder / "out/jiggle.glb").read_bytes()[:4], b"glTF")
        self.refuse("for another rig", *common[:1], *common[3:], "--vertices", 1300)

    def test_springs_are_fitted_to_a_cache(self):
        body = worm(10, 10)
        poses = 0.5 * np.sin(np.arange(20)[:, None] * np.linspace(0.1, 0.3, 12))
        np.save(self.folder / "poses.npy", poses)
        frames = np.array([smpl(body, np.zeros(1), pose) for pose in poses])
        np.save(self.folder / "frames.npy", frames)
        np.save(self.folder / "other.npy", frames[:, :50])
        common = ["jiggle", "--rig", self.save("worm.npz", body), "--cells", 1500, "--poses", 30, "--seconds", 0.5]
        cache = ["--cache-poses", self.folder / "poses.npy", "--cache"]
        # A cache without jiggle must explain the full model's less well than its own dynamics do.
        self.assertGreater(self.succeed(*common, *cache, self.folder / "frames.npy")["error"], self.succeed(*common)["error"])
        self.refuse("another topology", *common, *cache, self.folder / "other.npy")

    @needs_corpus
    def test_coarse_rigs_with_one_short_clip(self):
        for name in ("RiggedFigure.glb", "RiggedSimple.glb"):
            report = self.succeed("jiggle", "--rig", DATA / "gltf" / name, "--cells", 3000, "--poses", 80)
            self.assertLess(report["error"], 0.9)


class Cape(Example):
    BRIEF = ["cape", *SMALL, "--frames", 600, "--epochs", 6, "--seconds", 3]

    def check(self, report):
        self.assertLessEqual(report["max_rope_stretch"], 0.01)
        self.assertEqual(report["penetrating_fraction"], 0)

    def test_a_cape_and_its_stored_model(self):
        common = [*self.BRIEF, "--garment", "cape", "--garment-vertices", 300, "--model", self.folder / "cape.safetensors"]
        report = self.measure(*common, most=0.8)
        self.check(report)
        self.assertLess(report["error_from_embedded_bones"], 0.25)
        self.assertEqual(self.succeed(*common)["error"], report["error"])
        self.refuse("for another method", "jiggle", *SMALL, "--cells", 3000, "--model", self.folder / "cape.safetensors")

    def test_a_quadruped_gets_a_saddle_cloth(self):
        self.check(self.measure("cape", *QUADRUPED, "--frames", 300, "--epochs", 3, "--seconds", 2, "--garment-vertices", 200, most=0.6))

    @needs_corpus
    def test_the_motion_that_is_shown_is_never_trained_on(self):
        walk = DATA / "bvh/cmu_walk.bvh"
        self.refuse("must not be trained on", *self.BRIEF, "--motion", walk, "--train-motion", f"{DATA / 'bvh/cmu_06_08.bvh'},{walk}")

    @needs_corpus
    def test_a_skirt_from_a_file_in_a_captured_jump(self):
        self.check(self.measure(*self.BRIEF, "--garment", DATA / "garments/makehuman_skirt.obj", "--motion", DATA / "bvh/cmu_jump.bvh", most=0.6))


class Hand(Example):
    def test_turned_over_it_bears_the_ball_and_the_dent_brings_it_nearer_to_the_full_model(self):
        grip = self.succeed("hand", "--vertices", 2000, "--presses", 0, "--nodes", 600)["grips"]["ball"]
        for method in ("uncorrected", "multiscale", "full"):
            self.assertAlmostEqual(grip[method]["lift"] / (0.15 * 9.81), 1, delta=0.02)
        self.assertLess(grip["multiscale"]["error"], grip["uncorrected"]["error"])


unittest.main()
