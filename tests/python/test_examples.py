"""The examples and the manual's programs, run as a user would, from another folder."""

import pathlib
import re
import struct
import subprocess
import sys

import numpy as np
import pytest

import supple

ROOT = pathlib.Path(__file__).parents[2]


def run(folder, script, *words):
    return subprocess.run([sys.executable, ROOT / script, *words], cwd=folder, capture_output=True, text=True)


def numbers(result):
    assert result.returncode == 0, result.stderr
    return [float(word) for word in re.findall(r"-?\d+\.?\d*", result.stdout)]


def test_an_stl_of_a_ball_is_squeezed_as_hertz_says(tmp_path):
    ball = supple.Mesh.sphere(30)
    faces = b"".join(bytes(12) + corners.tobytes() + bytes(2) for corners in ball.vertices[ball.faces])
    (tmp_path / "ball.stl").write_bytes(bytes(80) + struct.pack("<I", len(ball.faces)) + faces)
    force, _ = numbers(run(tmp_path, "examples/python/press.py", "ball.stl", "--scale", "0.001"))
    # Each plate goes in by 4.5 mm. Hertz is for small strains, and a ball at 15% is somewhat stiffer.
    assert 0.9 < force / (4 / 3 * 1e5 / (1 - 0.4**2) * 0.03**0.5 * 0.0045**1.5) < 1.5
    assert (tmp_path / "press.png").exists() and (tmp_path / "press.html").exists()
    missing = run(tmp_path, "examples/python/press.py", "missing.stl")
    assert missing.returncode == 2 and missing.stderr.count("\n") == 1


def test_the_tactile_image_sums_to_the_force(tmp_path):
    force, summed = numbers(run(tmp_path, "examples/python/tactile.py"))
    assert force > 0 and summed == pytest.approx(force, rel=0.1)


def test_a_gripper_lifts_only_with_pressure(tmp_path):
    lifts = np.reshape(numbers(run(tmp_path, "examples/python/grippers.py")), (-1, 2))[:, 1]
    # The palm rises by 50 mm, and a ball that it does not hold stays on the table.
    assert abs(lifts[0]) < 1 and lifts[-1] > 50 / 2


def test_the_manuals_blocks_run_one_after_another(tmp_path):
    blocks = re.findall(r"^```python\n(.*?)^```$", (ROOT / "docs/python.md").read_text(), re.M | re.S)
    (tmp_path / "manual.py").write_text("\n".join(blocks))
    force, weight, *_ = numbers(run(tmp_path, tmp_path / "manual.py"))
    assert force == pytest.approx(weight, rel=0.02)


@pytest.mark.parametrize("name", ["c/toy.c", "python/press.py", "python/tactile.py", "python/grippers.py"])
def test_each_example_is_under_50_lines(name):
    assert len((ROOT / "examples" / name).read_text().splitlines()) < 50
