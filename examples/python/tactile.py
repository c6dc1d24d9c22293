"""Presses a ball into a silicone pad, drags it, and draws what a tactile sensor sees."""

import matplotlib.pyplot as plt
import numpy as np

import supple

MM = 1e-3
solid = supple.Mesh.block((24 * MM, 4 * MM, 24 * MM), (16, 4, 16))
silicone = supple.Material(young=1e5, poisson=0.48, density=1100)
model = supple.prepare(solid, material=silicone, pinned=solid.vertices[:, 1] < -1.9 * MM, contact_points=300)
sensor = supple.TactileSensor(model, centre=(0, 2 * MM, 0), across=(8 * MM, 0, 0), up=(0, 0, 8 * MM))

world = supple.World(max_iterations=10)
ball = world.add(supple.Collider.sphere(4 * MM), (0, 6 * MM, 0), friction=0.8)
pad = world.add(model, friction=0.8, tools=[ball])
for time in np.linspace(0, 2, 21):
    world.move_to(ball, (0.3 * MM * max(time - 1, 0), (6 - 0.8 * min(time, 1)) * MM, 0))
    world.step(0.1)

image = sensor.read(world, pad)
maps = {"Depth, mm": image.depth / MM, "Pressure, kPa": image.pressure / 1e3, "Shear, kPa": image.shear_across / 1e3}
figure, panels = plt.subplots(1, 3, figsize=(12, 3.4), layout="constrained")
for panel, (title, values) in zip(panels, maps.items(), strict=True):
    figure.colorbar(panel.imshow(values, origin="lower", extent=(-4, 4, -4, 4)))
    panel.set(title=title, xlabel="mm")
figure.savefig("tactile.png")
force, summed = world.wrench(ball).force[1], image.pressure.mean() * (8 * MM) ** 2
print(f"The ball feels {force:.3f} N, and the pixels sum to {summed:.3f} N. See tactile.png.")
