"""What each front door lets in, and what the compiled library refuses to link with.

The arguments are the compiler, the compiled library, and the flags that it was built with.
"""

import pathlib
import platform
import subprocess
import sys
import tempfile
import unittest

COMPILER, LIBRARY, *FLAGS = sys.argv[1:]
DOORS = pathlib.Path(__file__).resolve().parents[2] / "include/supple/methods"
AVATARS = {"soft_avatar.hpp", "soft_skeleton.hpp"}
HEAVY = {
    "Spectra": "/Spectra/",
    "sparse Cholesky": "/sparse_cholesky.ipp",
    "JSON": "/nlohmann/json.hpp",
    "xtensor": "/xtensor/",
    "nanoflann": "/nanoflann.hpp",
    "tinygltf": "/tiny_gltf.h",
}


def compile_text(text, *flags):
    command = [COMPILER, "-std=c++20", *FLAGS, "-xc++", "-", "-xnone", *flags]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


class Headers(unittest.TestCase):
    def reached(self, headers, *flags):
        run = compile_text("".join(f"#include <supple/{header}>\n" for header in headers), "-M", *flags)
        self.assertEqual(run.returncode, 0, run.stderr)
        return {name for name, mark in HEAVY.items() if mark in run.stdout}

    def test_a_door_reaches_nothing_that_prepares_a_model(self):
        doors = [f"methods/{path.name}" for path in DOORS.iterdir() if path.name not in AVATARS]
        self.assertGreaterEqual(len(doors), 9)
        for door in [*doors, "any_simulator.hpp"]:
            self.assertEqual(self.reached([door]), set(), door)

    def test_an_avatar_is_made_through_its_door_and_so_reaches_the_solvers(self):
        for door in AVATARS:
            self.assertLessEqual(self.reached([f"methods/{door}"]), {"Spectra", "sparse Cholesky", "nanoflann"})

    def test_training_brings_in_what_a_door_left_out(self):
        reached = self.reached(["methods/modal_subspace.hpp", "train/train.hpp"])
        self.assertLessEqual({"Spectra", "sparse Cholesky"}, reached)

    def test_with_the_compiled_library_nothing_heavy_is_read(self):
        headers = ["supple.hpp", "any_simulator.hpp", "io/read.hpp", "deformer/methods.hpp"]
        self.assertEqual(self.reached(headers, "-DSUPPLE_COMPILED"), set())

    def test_another_instruction_set_fails_to_link(self):
        if platform.machine() != "x86_64" or "__AVX__" not in compile_text("", "-dM", "-E").stdout:
            self.skipTest("the library has no wider packs than the default")
        program = "#include <supple/core/pack.hpp>\nint main() { return 0; }\n"
        with tempfile.TemporaryDirectory() as folder:
            link = ["-DSUPPLE_COMPILED", "-O2", "-Wl,--gc-sections", LIBRARY, "-o", f"{folder}/program"]
            same = compile_text(program, *link)
            other = compile_text(program, "-mno-avx", *link)
        self.assertEqual(same.returncode, 0, same.stderr)
        self.assertNotEqual(other.returncode, 0)
        self.assertIn("library_compiled_for", other.stderr)


unittest.main(argv=sys.argv[:1])
