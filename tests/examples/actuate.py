"""The example `actuate`, on a hollow block. The argument is its program."""

import itertools
import json
import pathlib
import subprocess
import sys
import tempfile
import unittest

try:
    import numpy as np
except ImportError:
    sys.exit(77)

PROGRAM = sys.argv.pop(1)


def write_block(folder, hollow):
    """A bar of 12 x 4 x 3 bricks, clamped at x = 0, with a cavity above its axis. Returns its vertices."""
    counts = (12, 4, 3)
    points = np.array(list(itertools.product(*(range(n + 1) for n in counts))))
    number = {tuple(point): k + 1 for k, point in enumerate(points)}
    cells = []
    for brick in itertools.product(*map(range, counts)):
        if hollow and 0 < brick[0] < 11 and brick[1:] == (2, 1):
            continue
        for order in itertools.permutations(np.eye(3, dtype=int)):
            corners = np.cumsum([brick, *order], axis=0)[[0, 1, 2, 3] if np.linalg.det(order) > 0 else [1, 0, 2, 3]]
            cells.append([number[tuple(corner)] for corner in corners])
    lines = ["MeshVersionFormatted 1", "Dimension 3", "Vertices", len(points), *(f"{x / 100} {y / 100} {z / 100} 0" for x, y, z in points)]
    lines += ["Tetrahedra", len(cells), *(" ".join(map(str, [*cell, 0])) for cell in cells), "End"]
    (folder / "bar.mesh").write_text("\n".join(map(str, lines)))
    np.savetxt(folder / "pins.txt", np.flatnonzero(points[:, 0] == 0), "%d")
    return points / 100


def run(folder, *options):
    command = [PROGRAM, "--mesh", folder / "bar.mesh", "--pinned", folder / "pins.txt", "--young", "1e5", "--out", folder]
    return subprocess.run([*command, *options], capture_output=True, text=True, check=False)


class Actuate(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_the_reduced_bar_bends_away_from_its_cavity_as_the_full_one_does(self):
        rest = write_block(self.folder, hollow=True)
        result = run(self.folder, "--pressure", "3e4", "--arrays")
        self.assertEqual(result.returncode, 0, result.stderr)
        full, reduced = (np.load(self.folder / f"{name}.npy") - rest for name in ("full", "reduced"))
        self.assertLess(full[rest[:, 0] > 0.11, 1].mean(), 0)
        self.assertLess(np.abs(reduced - full).max(), 0.05 * np.abs(full).max())
        self.assertGreater(json.loads((self.folder / "report.json").read_text())["step_ms"]["reduced"], 0)

    def test_a_burst_and_a_missing_cavity_are_named(self):
        for hollow, cause in ((True, "bursts"), (False, "no closed cavity")):
            write_block(self.folder, hollow)
            result = run(self.folder, "--pressure", "1e6")
            self.assertEqual(result.returncode, 2)
            self.assertIn(cause, result.stderr)


unittest.main()
