"""Runs the quickest scene of the handles example. The argument is the program."""

import json
import pathlib
import subprocess
import sys
import tempfile
import unittest

PROGRAM = sys.argv.pop(1)


class Handles(unittest.TestCase):
    def test_the_auxetic_sheet_widens_only_when_corrected(self):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([PROGRAM, "--out", folder, "--scene", "auxetic", "--steps", "200", "--epochs", "100"], check=True)
            report = json.loads((pathlib.Path(folder) / "report.json").read_text())
        self.assertGreater(report["poisson_linear"], 0)
        self.assertLess(report["poisson_full"], -0.3)
        self.assertAlmostEqual(report["poisson_corrected"] / report["poisson_full"], 1, delta=0.1)

    def test_a_recording_that_is_too_short_is_refused(self):
        result = subprocess.run([PROGRAM, "--steps", "5"], capture_output=True, text=True)
        self.assertEqual(result.returncode, 2)
        self.assertIn("--steps must be at least 100", result.stderr)


unittest.main()
