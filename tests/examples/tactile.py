"""The example `tactile`, against a coarse full model. The argument is its program."""

import json
import pathlib
import subprocess
import sys
import tempfile
import unittest

PROGRAM = sys.argv.pop(1)


class Tactile(unittest.TestCase):
    def test_both_models_converge_and_the_ball_has_hertz_s_force_or_more(self):
        with tempfile.TemporaryDirectory() as folder:
            command = [PROGRAM, "--out", folder, "--cell", "0.7", "--points", "80", "--arrays"]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            self.assertEqual(result.returncode, 0, result.stderr)
            report = json.loads((pathlib.Path(folder) / "report.json").read_text())
            self.assertEqual(len(list(pathlib.Path(folder).glob("*.npy"))), 12)
        for tool in report["tools"].values():
            self.assertEqual(tool["unconverged"], {"multiscale": 0, "full": 0})
        # A half-space takes 0.057 N, and a bonded layer of this thickness 1.6 times that (Dimitriadis et al. 2002).
        # Friction adds at most 28%.
        self.assertTrue(0.085 < report["tools"]["ball"]["force"] < 0.125, report)

    def test_a_cell_out_of_range_is_refused(self):
        result = subprocess.run([PROGRAM, "--cell", "0"], capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 2)
        self.assertIn("--cell", result.stderr)


unittest.main()
