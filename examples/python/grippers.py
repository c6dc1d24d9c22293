"""A batch of pneumatic grippers, each at its own pressure, tries to lift a ball."""

import numpy as np

import supple

COUNT, PALM, LIFT = 8, 0.096, 0.05
solid = supple.Mesh.finger()
rubber = supple.Material(young=8e5, poisson=0.45, density=1100, viscosity=8e3)
chamber = supple.Cavity(greatest=1e5)
model = supple.prepare(solid, material=rubber, pinned=solid.vertices[:, 0] < 0.006, actuators=[chamber])

world = supple.World(gravity=(0, -9.81, 0))
table = world.add(supple.Collider.plane())
palm = world.add(supple.Collider.box((0.1, 0.006, 0.1)), (0, PALM, 0), groups=0, touches=0)
ball = world.add(supple.Collider.sphere(0.028), (0, 0.028, 0), mass=0.08, friction=0.7, damping=1)
fingers = []
for angle in np.radians([0, 120, 240]):
    outward, sideways = np.array([np.cos(angle), 0, -np.sin(angle)]), np.array([np.sin(angle), 0, np.cos(angle)])
    pose = np.eye(4)  # It points down, with its belly towards the axis.
    pose[:3] = np.column_stack([(0, -1, 0), outward, sideways, 0.036 * outward - 0.0075 * sideways + (0, PALM, 0)])
    fingers.append(world.add(model, pose, friction=1))
    world.attach(fingers[-1], palm)

drives = [(finger, "pressure") for finger in fingers]
batch = supple.Batch(world, COUNT, actions=[*drives, (palm, "pose")], results=[(ball, "centre")])
recording = supple.Recording(batch[-1], [table, palm, ball, *fingers], frames_per_second=30, title="A gripper")
pressures = np.linspace(0, 1e5, COUNT)
actions = np.tile([0.0, 0, 0, 0, PALM, 0, 0, 0, 0, 1], (COUNT, 1))
start = batch.reset()
for step in range(1, 121):
    actions[:, :3] = pressures[:, None] * min(step / 50, 1)
    actions[:, 4] = PALM + LIFT * np.clip((step - 60) / 50, 0, 1)
    centres = batch.step(actions, 1 / 60).results
    if step % 2 == 0:
        recording.take({"The ball's height, m": centres[-1, 1]})

for pressure, lifted in zip(pressures, (centres - start)[:, 1], strict=True):
    print(f"{pressure / 1e3:5.0f} kPa lifts it {1000 * lifted:5.1f} mm")
recording.save("grippers.html")
