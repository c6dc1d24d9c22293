"""Squeezes your own mesh between two plates, and plots the force: python press.py part.stl --scale 0.001"""

import argparse

import matplotlib.pyplot as plt
import numpy as np

import supple

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("mesh", nargs="?", help="STL, OBJ, or any other format that supple reads; by default a ball")
parser.add_argument("--scale", type=float, default=1, help="metres in one of the file's units")
parser.add_argument("--young", type=float, default=1e5, help="in Pa")
given = parser.parse_args()

try:
    mesh = supple.Mesh.read(given.mesh, scale=given.scale) if given.mesh else supple.Mesh.sphere(0.03)
    solid = mesh if len(mesh.cells) else mesh.fill(6000)
    model = supple.prepare(solid, material=supple.Material(young=given.young))
except supple.Error as error:
    parser.exit(2, f"{error}\n")

low, high = solid.vertices.min(axis=0), solid.vertices.max(axis=0)
size, middle = high - low, (low + high) / 2
world = supple.World(max_iterations=10, points=48)
floor = world.add(supple.Collider.plane(), (0, low[1], 0))
part = world.add(model)
above = np.add(middle, (0, 0.55 * size[1], 0))
plate = world.add(supple.Collider.box(size * (1.3, 0.1, 1.3)), above)
recording = supple.Recording(world, [floor, part, plate], frames_per_second=30, title="A squeeze")

travels = 0.15 * size[1] * np.sin(np.linspace(0, np.pi, 90)) ** 2
forces, unconverged = [], 0
for travel in travels:
    world.move_to(plate, above - (0, travel, 0))
    unconverged += not world.step(1 / 30).converged
    forces.append(world.wrench(plate).force[1])
    recording.take({"Force, N": forces[-1]})

plt.plot(1000 * travels, forces)
plt.gca().set(xlabel="Travel, mm", ylabel="Force, N", title="Down and up again")
plt.savefig("press.png")
recording.save("press.html")
print(f"The greatest force is {max(forces):.3g} N, with {unconverged} steps unconverged. See press.png and press.html.")
