/* A soft toy falls on a floor, and comes to rest. docs/engines.md says how to build it. */
#include <stdio.h>
#include <stdlib.h>
#include <supple/supple.h>

static void check(supple_status status) {
  if (status != SUPPLE_OK) {
    fprintf(stderr, "%s\n", supple_message());
    exit(2);
  }
}

int main(void) {
  supple_mesh mesh;
  supple_model model;
  supple_collider plane;
  check(supple_mesh_block((supple_vector){0.1f, 0.06f, 0.08f}, 10, 6, 8, &mesh));
  check(supple_model_prepare(mesh, NULL, &model));
  check(supple_collider_plane(&plane));

  supple_world world;
  supple_world_options options = supple_default_world_options();
  options.gravity.y = -9.81f;
  check(supple_world_create(&options, &world));
  supple_body floor, toy;
  supple_body_options start = supple_default_body_options();
  start.pose = (supple_pose){{0, 0.2f, 0}, {0.2f, 0, 0, 0.98f}};
  check(supple_world_add_rigid(world, plane, NULL, &floor));
  check(supple_world_add_soft(world, model, &start, &toy));

  for (int step = 1; step <= 120; ++step) {
    supple_bulk bulk;
    supple_wrench felt;
    check(supple_world_step(world, 1.0f / 60, NULL));
    check(supple_body_bulk(world, toy, &bulk));
    check(supple_body_wrench(world, toy, &felt));
    if (step % 10 == 0) {
      printf("%.2f s: height %.3f m, floor %.2f N, weight %.2f N\n", step / 60.0, bulk.centre.y, felt.force.y,
             9.81 * bulk.mass);
    }
  }
  check(supple_world_destroy(world));
  check(supple_collider_destroy(plane));
  check(supple_model_destroy(model));
  check(supple_mesh_destroy(mesh));
  return 0;
}
