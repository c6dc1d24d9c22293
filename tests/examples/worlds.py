"""The examples `pile`, `grasp`, `haptics` and `fingertip`. The argument is their folder."""

import itertools
import json
import pathlib
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest

try:
    import numpy as np
except ImportError:
    sys.exit(77)

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "examples/support"))
from browser import Browser, find_chromium

FOLDER = pathlib.Path(sys.argv.pop(1))


def write_brick(path, sides):
    corners = [" ".join(map(str, np.multiply(corner, sides))) for corner in itertools.product((0, 1), repeat=3)]
    faces = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    path.write_text("".join(f"v {corner}\n" for corner in corners) + "".join(f"f {face}\n" for face in faces))


class Worlds(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_example(self, name, *options):
        command = [FOLDER / name, "--out", self.folder, *options]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def report_of(self, name, *options):
        result = self.run_example(name, *options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads((self.folder / "report.json").read_text())

    def wait_for(self, browser, script):
        for _ in range(1200):
            if browser.evaluate(script):
                return
            time.sleep(0.05)
        self.fail(f"it never held that {script}")

    def test_copies_of_a_mesh_in_millimetres_come_to_rest_in_the_bin(self):
        write_brick(self.folder / "brick.obj", (90, 40, 60))
        options = ["--mesh", self.folder / "brick.obj", "--units", "mm", "--cells", "1500", "--count", "6", "--arrays"]
        report = self.report_of("pile", *options)
        frames, faces = np.load(self.folder / "frames.npy"), np.load(self.folder / "faces.npy")
        self.assertEqual((frames.shape[1], frames.shape[3], faces.max() + 1), (6, 3, frames.shape[2]))
        volume = np.linalg.det(frames[0, 0][faces].astype(float)).sum() / 6e9
        self.assertAlmostEqual(report["weight"] / (6 * 1000 * 9.81 * volume), 1, delta=1e-3)
        self.assertAlmostEqual(report["floor_force"] / report["weight"], 1, delta=0.01)
        self.assertEqual(report["awake"], 0)
        self.assertGreater(frames[..., 1].min(), -0.02 * 60)
        self.assertLess(abs(frames[-1, ..., 1].min()), 0.02 * 60)
        self.assertEqual((self.folder / "pile.glb").read_bytes()[:4], b"glTF")

    def test_bad_counts_and_meshes_are_named(self):
        for options, cause in ((["--count", "0"], "--count"), (["--mesh", "none.stl"], "none.stl")):
            result = self.run_example("pile", *options)
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)

    @unittest.skipUnless(find_chromium(), "needs Chromium")
    def test_the_mouse_picks_a_toy_up_and_lets_it_go(self):
        command = [FOLDER / "pile", "--live", "--count", "1", "--cells", "800", "--threads", "1", "--out", self.folder]
        process = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(process.send_signal, signal.SIGINT)
        browser = self.enterContext(Browser(640, 640))
        browser.open(re.search(r"http://\S+", process.stdout.readline())[0])
        self.wait_for(browser, "viewer.awake === 0")
        toy = browser.evaluate("""(() => {
            const {camera, panels: [{shapes, element}]} = viewer, points = shapes[0].sample(0, 1e6);
            const middle = [0, 1, 2].map((k) => points.reduce((sum, point) => sum + point[k], 0) / points.length);
            const [x, y, z] = camera.modelView(middle.map((value) => [0, 0, 0, value])).slice(12);
            const pixel = -2 * z * Camera.SLOPE / camera.zoom / camera.height, box = element.getBoundingClientRect();
            return {x: box.left + box.width / 2 + x / pixel, y: box.bottom - camera.height / 2 - y / pixel};
        })()""")

        def mouse(kind, up):
            held = 0 if kind == "mouseReleased" else 1
            where = {"x": toy["x"], "y": toy["y"] - up}
            browser.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, buttons=held, **where)

        lowest = "Math.min(...viewer.panels[0].shapes[0].sample(0, 1e6).map((point) => point[1]))"
        mouse("mousePressed", 0)
        self.wait_for(browser, "viewer.grip?.holds")
        mouse("mouseMoved", 150)
        self.wait_for(browser, f"{lowest} > 0.02")
        mouse("mouseReleased", 150)
        self.wait_for(browser, f"{lowest} < 0.001")
        self.assertEqual(browser.evaluate("viewer.camera.elevation"), 25)

    def test_the_gripper_lifts_shakes_and_holds_both_things(self):
        report = self.report_of("grasp")
        for thing in (report["fruit"], report["can"]):
            self.assertGreater(thing["lifted"], 0.07)
            self.assertLess(abs(thing["slipped"]), 0.005)
            self.assertAlmostEqual(thing["carried"] / thing["weight"], 1, delta=0.02)

    def test_the_scripted_hand_feels_a_force_and_gains_no_energy(self):
        report = self.report_of("haptics")
        self.assertGreater(report["max_force"], 1)
        self.assertLess(report["work_on_hand"], 0)
        self.assertEqual(self.run_example("haptics", "--stiffness", "0").returncode, 2)

    def test_the_motors_of_mujoco_bear_the_force_on_the_fingertip(self):
        report = self.report_of("fingertip")
        if report["skipped"]:
            self.skipTest("needs MuJoCo")
        self.assertGreater(report["force"], 0.1)
        self.assertAlmostEqual(report["motors_force"] / report["force"], 1, delta=0.02)


unittest.main()
