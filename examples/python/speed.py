"""Measures what a step from Python adds, and how a batch scales. It needs two idle cores."""

import statistics
import time
import timeit

import supple

# An empty world's step is the binding's whole cost, and a little of the library's.
empty = supple.World()
seconds = statistics.median(timeit.repeat(lambda: empty.step(1 / 60), number=10_000, repeat=21)) / 10_000
print(f"A step of an empty world: {1e6 * seconds:.2f} µs, with {supple.instructions()}")

world = supple.World(gravity=(0, -9.81, 0), sleep_speed=0)
world.add(supple.Collider.plane())
toy = world.add(supple.prepare(supple.Mesh.block((0.1, 0.1, 0.1))), (0, 0.06, 0))
batch = supple.Batch(world, 64, results=[(toy, "centre")])
times: dict[int, list[tuple[float, float]]] = {1: [], 2: []}
for threads in [1, 2] * 7:
    supple.set_thread_count(threads)
    batch.reset()
    wall, cpu = time.perf_counter(), time.process_time()
    for _ in range(20):
        batch.step(None, 1 / 60)
    times[threads].append(((time.perf_counter() - wall) / 20, (time.process_time() - cpu) / 20))
medians = {threads: sorted(runs)[len(runs) // 2] for threads, runs in times.items()}
for threads, (wall, cpu) in medians.items():
    print(f"64 worlds, {threads} at a time: {1e3 * wall:.2f} ms a call, and {1e3 * cpu:.2f} ms of CPU")
print(f"Two threads against one: {medians[1][0] / medians[2][0]:.2f} times")
