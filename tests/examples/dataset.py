"""Runs dataset alone, under MPI and interrupted, and then trains on its shards with compare. The arguments are the two."""

import json
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
import xml.etree.ElementTree

try:
    import numpy as np
except ImportError:
    sys.exit(77)  # ctest then lists the test as skipped.
try:
    sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "examples/python"))
    import supple_torch
except ImportError:
    supple_torch = None

DATASET, COMPARE = sys.argv.pop(1), sys.argv.pop(1)
TETRAHEDRON = "v 0 0 0\nv {} 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def run(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True)


def files(folder):
    return {path.name: path.read_bytes() for path in [folder / "manifest.json", *folder.glob("shard-*.npy")]}


class DataSetTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = pathlib.Path(folder.name)
        (cls.folder / "library").mkdir()
        for length in (1, 2):
            (cls.folder / f"library/{length}.obj").write_text(TETRAHEDRON.format(length))
        cls.scene = ["--cells", 3000, "--presses", 192, "--library", cls.folder / "library"]
        cls.whole = cls.folder / "whole"
        cls.report = cls.succeed(cls.whole, DATASET, *cls.scene)
        cls.compared = cls.compare("compared", "--methods", "descriptors,compliance", "--arrays")

    @classmethod
    def succeed(cls, out, *command):
        result = run(*command, "--out", out)
        assert result.returncode == 0, result.stderr
        return json.loads((out / "report.json").read_text())

    @classmethod
    def compare(cls, name, *arguments):
        stores = ["--data", cls.whole, "--cache", cls.folder / "cache", "--models", cls.folder / "models"]
        brief = ["--count", 3, "--poses", 5, "--frames", 8, "--epochs", 8]
        return cls.succeed(cls.folder / name, COMPARE, *cls.scene, *stores, *brief, *arguments)["methods"]

    def refuse(self, cause, *command):
        result = run(*command)
        self.assertEqual((result.returncode, len(result.stderr.splitlines())), (2, 1), result.stderr)
        self.assertIn(cause, result.stderr)

    @unittest.skipUnless(shutil.which("mpirun"), "Open MPI is not installed")
    def test_two_ranks_make_the_same_data_set(self):
        os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        launch = ["mpirun", "--oversubscribe", "--mca", "plm", "isolated", "-n", 2]
        report = self.succeed(self.folder / "ranks", *launch, DATASET, *self.scene, "--threads", 1)
        self.assertEqual((report["job"], report["written"]), ("0/2", 3))
        self.assertTrue(files(self.folder / "ranks") == files(self.whole))

    def test_slurm_and_pmix_give_the_rank(self):
        for variables, job in (("SLURM_JOB_ID=7 SLURM_STEP_ID=0 SLURM_PROCID=1 SLURM_NTASKS=3", "1/3"),
                               ("PMIX_RANK=2 SLURM_STEP_NUM_TASKS=4 SLURM_NTASKS=9", "2/4"),
                               ("SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=3", "0/1")):  # A batch script, without srun.
            with tempfile.TemporaryDirectory() as out:
                shutil.copytree(self.whole, out, dirs_exist_ok=True)
                result = run("env", *variables.split(), DATASET, *self.scene, "--out", out)
                self.assertRegex(result.stdout, f"Job +{job}\n", result.stderr)

    def test_a_run_that_is_killed_resumes_to_the_same_data_set(self):
        out = self.folder / "killed"
        with subprocess.Popen(list(map(str, [DATASET, *self.scene, "--threads", 1, "--out", out]))) as process:
            while process.poll() is None and not list(out.glob("shard-*.npy")):
                time.sleep(0.001)
            process.kill()
        report = self.succeed(out, DATASET, *self.scene)
        self.assertGreater(report["kept"], 0)
        self.assertEqual(report["kept"] + report["written"], 6)
        self.assertTrue(files(out) == files(self.whole))

    @unittest.skipUnless(supple_torch, "PyTorch is not installed")
    def test_pytorch_reads_the_samples_and_rewrites_a_model(self):
        shards = list(supple_torch.read_shards(self.whole))
        self.assertEqual(sum(len(shard["force"]) for shard in shards), 384 - self.report["unconverged"])
        arrays, notes = supple_torch.read_safetensors(self.folder / "models/descriptors.safetensors")
        for shard in shards:
            rotations = shard["pose"][:, :, :3]
            np.testing.assert_allclose(rotations.det(), 1, atol=1e-5)
            self.assertEqual(shard["displacements"][:, arrays["body.pinned"].flatten().long()].abs().max(), 0)
            self.assertGreater(shard["displacements"].abs().max(), 1e-3)

        supple_torch.Mlp.get(arrays, notes, "dent.network").put(arrays, notes, "dent.network")
        supple_torch.write_safetensors(self.folder / "models/descriptors.safetensors", arrays, notes)
        again = self.compare("again", "--methods", "descriptors")
        self.assertEqual(again["descriptors"]["field_error"], self.compared["descriptors"]["field_error"])

    def test_the_comparison_follows_from_its_arrays(self):
        linear = np.load(self.folder / "compared/linear.npy")
        for name in ("descriptors", "compliance"):
            scores = np.load(self.folder / f"compared/{name}.npy")
            self.assertEqual(len(scores), 15)
            for column, key in ((3, "field_error"), (4, "tracking_error")):
                self.assertAlmostEqual(self.compared[name][key], np.sqrt(scores[:, column].sum() / linear[:, column].sum()))
                self.assertLess(self.compared[name][key], 0.9)
        plot = xml.etree.ElementTree.parse(self.folder / "compared/depth.svg")
        self.assertIn("compliance", "".join(plot.getroot().itertext()))

    def test_a_bent_and_twisted_body_is_dented(self):
        brief = ["--cells", 3000, "--count", 2, "--poses", 6, "--methods", "compliance"]
        report = self.succeed(self.folder / "bent", COMPARE, *brief, "--bend", 30, "--twist", 30)
        self.assertLess(report["methods"]["compliance"]["field_error"], 0.7)

    def test_bad_input_is_named(self):
        self.refuse("--shard must be i/n", DATASET, "--shard", "2/2", "--out", self.folder / "refused")
        self.refuse("differs in: seed", DATASET, *self.scene, "--seed", 2, "--out", self.whole)
        self.refuse("no such folder", DATASET, *self.scene[:4], "--library", "absent", "--out", self.folder / "refused")
        self.refuse("no method 'magic'", COMPARE, "--methods", "magic", "--out", self.folder / "refused")


unittest.main()
