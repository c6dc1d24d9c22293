"""Runs the run scripts as a user would, in a small copy of the project whose examples need none of the library."""

import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]

PROJECT = """cmake_minimum_required(VERSION 3.21)
project(small CXX)
option(SUPPLE_BUILD_EXAMPLES "")
add_executable(example_show examples/show.cpp)
add_executable(example_broken examples/broken.cpp)
set_target_properties(example_show PROPERTIES OUTPUT_NAME show RUNTIME_OUTPUT_DIRECTORY examples)
"""

SHOW = """#include <cstdio>
int main(int, char** argv) { std::putchar(std::fgetc(std::fopen(argv[1], "r"))); return 7; }
"""


class ScriptTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="with space ")
        self.addCleanup(folder.cleanup)
        self.root = pathlib.Path(folder.name)
        shutil.copytree(ROOT / "cmake", self.root / "cmake")
        for name, text in {"CMakeLists.txt": PROJECT, "examples/show.cpp": SHOW, "examples/broken.cpp": "?",
                           "tests/empty/note": "", "elsewhere/my file": "x"}.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_text(text)
        for script in ("examples/run", "tests/run"):
            shutil.copy(ROOT / script, self.root / script)

    def start(self, script, *words):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SUPPLE_")}
        return subprocess.Popen([f"../{script}", *words], cwd=self.root / "elsewhere", text=True,
                                env={**environment, "SUPPLE_NO_INSTALL": "1"},
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def test_two_runs_at_once_keep_their_paths_output_and_status(self):
        for run in [self.start("examples/run", "show", "my file") for _ in range(2)]:
            out, errors = run.communicate()
            self.assertEqual((out, run.returncode), ("x", 7), errors)

    def test_a_failed_build_fails(self):
        run = self.start("examples/run", "broken")
        out, errors = run.communicate()
        self.assertTrue(run.returncode != 0 and out == "" and "broken.cpp" in errors, errors)

    def test_unknown_names_give_status_2_and_one_line(self):
        for words in (["examples/run"], ["examples/run", "nope"], ["examples/run", "../examples/show"],
                      ["examples/run", "a\nb"], ["tests/run", "empty"]):
            run = self.start(*words)
            out, errors = run.communicate()
            self.assertEqual((run.returncode, out, errors.count("\n")), (2, "", 1), errors)
        self.assertFalse((self.root / "build").exists())

    def test_just_the_missing_packages_are_installed(self):
        mocks = {"dpkg-query": "echo installed cmake; echo config-files ninja-build",
                 "apt-cache": '[ "$2" = unheard-of ] || echo "  Candidate: 1.0"',
                 "apt-get": 'echo "apt-get $*"', "sudo": '"$@"'}
        for name, body in mocks.items():
            (self.root / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.root / name).chmod(0o755)

        def install(packages):
            return subprocess.run(["bash", "-euc", f"source cmake/packages.sh; install_packages {packages}"],
                                  cwd=self.root, env={"PATH": f"{self.root}:{os.environ['PATH']}"}, check=True,
                                  capture_output=True, text=True).stderr

        self.assertEqual(install("cmake"), "")
        said = install("cmake ninja-build unheard-of g++")
        self.assertIn("offers no unheard-of", said)
        self.assertRegex(said, r"(?s)apt-get .* update\n.*apt-get .* install -y \S+ ninja-build g\+\+\n$")

    def test_only_the_librarys_warnings_count(self):
        def compile_with_warning_in(path):
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            (self.root / path).write_text("int narrow(double x) { return x; }\n")
            command = [ROOT / "cmake/library-warnings", "c++", "-Wconversion", "-fsyntax-only", "-xc++", self.root / path]
            run = subprocess.run(command, env={**os.environ, "SUPPLE_WERROR": "1"}, capture_output=True, text=True)
            return run.returncode, "warning" in run.stderr

        self.assertEqual(compile_with_warning_in("tests/narrow.hpp"), (0, False))
        self.assertEqual(compile_with_warning_in("include/supple/narrow.hpp"), (1, True))


if __name__ == "__main__":
    unittest.main()
