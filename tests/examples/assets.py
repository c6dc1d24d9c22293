"""Runs the examples on users' files: awkward meshes, other units and axes, and textures. The argument is the folder of
the programs."""

import json
import os
import pathlib
import shutil
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib

try:
    import numpy as np
except ImportError:
    sys.exit(77)  # ctest then lists the test as skipped.

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "examples/support"))
from browser import Browser, find_chromium

PROGRAMS = pathlib.Path(sys.argv.pop(1))
FAULTS = ROOT / "tests/io/faults"
DATA = pathlib.Path(os.environ.get("SUPPLE_CORPUS", "missing")) / "data"
needs_corpus = unittest.skipUnless(DATA.exists(), "SUPPLE_CORPUS is not set")

VALIDATE = """require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[1])))
  .then(({issues}) => console.log(JSON.stringify(issues.messages.filter((message) => message.severity < 2))))"""
HAS_VALIDATOR = shutil.which("node") and subprocess.run(["node", "-e", "require('gltf-validator')"], capture_output=True).returncode == 0

# How many of the canvas's pixels are clearly red, and clearly green.
COUNT = """(() => {
  viewer.draw();
  const {gl} = viewer.renderer, data = new Uint8Array(4 * gl.canvas.width * gl.canvas.height);
  gl.readPixels(0, 0, gl.canvas.width, gl.canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, data);
  return [0, 1].map((k) => data.filter((_, i) => i % 4 === 0 && data[i + k] > 60 + 3 * data[i + 1 - k]).length);
})()"""


def png(*pixels):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", len(pixels), 1, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(b"\0" + b"".join(pixels))) + chunk(b"IEND", b"")


class Assets(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.out = self.folder / "out"

    def launch(self, program, *arguments):
        return subprocess.run([PROGRAMS / program, "--out", self.out, "--arrays", *map(str, arguments)], capture_output=True, text=True)

    def succeed(self, program, *arguments):
        result = self.launch(program, *arguments)
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads((self.out / "report.json").read_text())

    def open_glb(self, name):
        """Its JSON, once Khronos's validator has found neither an error nor cause for a warning."""
        with self.subTest("the validator"):
            if not HAS_VALIDATOR:
                self.skipTest("NODE_PATH has no gltf-validator")
            self.assertEqual(json.loads(subprocess.check_output(["node", "-e", VALIDATE, self.out / name])), [])
        glb = (self.out / name).read_bytes()
        return json.loads(glb[20 : 20 + struct.unpack_from("<I", glb, 12)[0]])

    def test_a_piece_without_pins_is_named(self):
        result = self.launch("sag", "--mesh", FAULTS / "stray_tet.msh")
        self.assertEqual(result.returncode, 2)
        self.assertIn("piece 2 of 2 has no pins: it has 4 vertices", result.stderr)

    def test_bricks_and_quadratic_cells_bend_as_beam_theory_says(self):
        theory = 1.5 * 1000 * 9.81 * 0.1**4 / (1e7 * 0.01**2)  # q L^4 / 8 E I.
        for mesh, pins, poisson, vertices in (("beam_hex.msh", "pins_commas.txt", 0.49, 189),
                                              ("beam_quadratic.msh", "beam_quadratic_pins.txt", 0.3, 44)):
            report = self.succeed("sag", "--mesh", FAULTS / mesh, "--pinned", FAULTS / pins, "--young", 1e7, "--poisson", poisson)
            self.assertAlmostEqual(report["drop"] / theory, 1, delta=0.1)
            self.assertEqual(np.load(self.out / "displacement.npy").shape, (vertices, 3))

    def test_units_and_axes_change_only_how_it_is_written(self):
        def sag(points, *options):
            nodes = "".join(f"{k + 1}, {x}, {y}, {z}\n" for k, (x, y, z) in enumerate(points))
            (self.folder / "a.inp").write_text(f"*NODE\n{nodes}*ELEMENT, TYPE=C3D4\n1, 1, 2, 3, 4\n*NSET, NSET=base\n1, 2, 4\n")
            report = self.succeed("sag", "--mesh", self.folder / "a.inp", "--pinned", "base", "--young", 1e6, *options)
            return np.load(self.out / "displacement.npy"), " ".join(report["warnings"])

        points = np.array([[0, 0, 0], [0.1, 0, 0], [0.1, 0.2, 0.1], [0, 0, 0.3]])
        to_z_up = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
        plain, _ = sag(points)
        for unit, metres in (("mm", 1e-3), ("in", 0.0254)):
            other, warnings = sag(points @ to_z_up / metres, "--units", unit, "--up", "z")
            np.testing.assert_allclose(other, plain @ to_z_up / metres, rtol=1e-5)
            self.assertNotIn("--units", warnings)
        self.assertIn("give --units", sag(points * 100)[1])

    def test_a_cube_in_millimetres_is_poked_with_newtons(self):
        quick = ["--mesh", FAULTS / "cube_mm.obj", "--young", 5e4, "--method", "geometric", "--cells", 8000, "--poses", 1]
        report = self.succeed("poke", *quick, "--units", "mm")
        self.assertTrue(4.5 < report["peak_force"]["full"] < 18, report)  # A finer mesh gives 9 N.
        self.assertAlmostEqual(np.ptp(np.load(self.out / "rest.npy")), 100, delta=0.1)
        self.open_glb("poke.glb")

    def test_a_texture_is_drawn_and_written(self):
        lines = (FAULTS / "cube_mm.obj").read_text().splitlines()
        faces = ["f " + " ".join(f"{v}/{1 + k // 4}" for v in line.split()[1:]) for k, line in enumerate(lines[-6:])]
        (self.folder / "a.obj").write_text("\n".join(["mtllib a.mtl", "usemtl </script>", "vt .25 0", "vt .75 0", *lines[:-6], *faces]))
        (self.folder / "a.mtl").write_text("newmtl </script>\nmap_Kd a.png\n")
        (self.folder / "a.png").write_bytes(png(b"\xff\0\0", b"\0\xff\0"))
        self.succeed("sag", "--mesh", self.folder / "a.obj", "--units", "mm")
        self.assertEqual(self.open_glb("sag.glb")["materials"][0]["name"], "</script>")
        if find_chromium():
            with Browser(900, 700) as browser:
                browser.open(self.out / "index.html")
                browser.evaluate("viewer.open(0).then(() => { byId('field').checked = false; viewer.camera.azimuth = -40; })")
                self.assertGreater(min(browser.evaluate(COUNT)), 2000)
                self.assertEqual((browser.errors, browser.evaluate("viewer.renderer.gl.getError()")), ([], 0))

    @needs_corpus
    def test_a_pneumatic_finger_meshed_anew_sags_between_the_shipped_mesh_and_quadratic_cells(self):
        def drop(mesh, points):
            np.savetxt(self.folder / "pins.txt", np.flatnonzero(points[:, 0] > -10), "%d")
            return self.succeed("sag", "--mesh", mesh, "--pinned", self.folder / "pins.txt", "--units", "mm", "--young", 1e6)["drop"]

        shipped = DATA / "tets/pneunet_finger_10k.vtk"
        words = shipped.read_text().split("POINTS")[1].split()
        # Linear cells are too stiff. With the shipped cells made quadratic (C3D10, NLGEOM), CalculiX 2.20 gives 16.21 mm.
        stiffest = drop(shipped, np.array(words[2 : 2 + 3 * int(words[0])], float).reshape(-1, 3))
        for cells in (20_000, 40_000):
            self.assertEqual(self.succeed("tetmesh", "--mesh", shipped, "--cells", cells)["warnings"], [])
            found = drop(self.out / "solid.msh", np.load(self.out / "rest.npy"))
            self.assertTrue(stiffest < found < 16.21e-3, found)

    @needs_corpus
    def test_a_rig_in_other_units_and_axes_is_skinned_as_its_file_says(self):
        def skinned(*options):
            self.succeed("avatar", "--rig", DATA / "rigs/gltf/CesiumMan.glb", "--sheets", 1, "--motion-only", "--stiffness", 1,
                         "--seconds", 0.2, *options)
            self.open_glb("avatar.glb")
            return np.load(self.out / "skinned.npy")

        np.testing.assert_allclose(skinned("--units", "cm", "--up", "z"), skinned(), atol=1e-5)

    @needs_corpus
    def test_a_character_comes_back_with_its_own_vertices_and_texture(self):
        self.succeed("jiggle", "--rig", DATA / "rigs/gltf/CesiumMan.glb", "--cells", 2000, "--poses", 40, "--epochs", 5)
        glb = self.open_glb("jiggle.glb")
        (primitive,) = glb["meshes"][0]["primitives"]
        self.assertEqual(glb["accessors"][primitive["attributes"]["TEXCOORD_0"]]["count"], 3273)
        self.assertIn("baseColorTexture", glb["materials"][primitive["material"]]["pbrMetallicRoughness"])
        self.assertEqual(len(glb["skins"]), 1)


unittest.main()
