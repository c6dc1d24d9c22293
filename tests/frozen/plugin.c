/* What an engine's plug-in does, through version 1 of the C interface. It is both C99 and C++. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <supple/supple.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == SUPPLE_OK)

static void expect(bool holds, const char* what, int line) {
  if (!holds) {
    fprintf(stderr, "line %d: %s; the last message is: %s\n", line, what, supple_message());
    exit(1);
  }
}

typedef struct Bytes {
  void* data;
  size_t size;
} Bytes;

static bool keep(void* user, const void* data, size_t size) {
  Bytes* bytes = (Bytes*)user;
  bytes->data = memcpy(malloc(size), data, size);
  bytes->size = size;
  return true;
}

static bool cancel(void* user, const char* stage, int64_t done, int64_t total) {
  ++*(int*)user;
  return strlen(stage) == 0 || done > total;
}

/* A host that runs the jobs itself, and tries to step the world that is being stepped. */
typedef struct Host {
  int runs;
  supple_world world;
  supple_status reentry;
} Host;

static void run(void* user, int32_t count, void (*job)(int32_t, void*), void* work) {
  Host* host = (Host*)user;
  ++host->runs;
  host->reentry = supple_world_step(host->world, 0.01f, NULL);
  for (int32_t k = 0; k < count; ++k) {
    job(k, work);
  }
}

/* A program that was compiled against this version must find every field where it was. */
static void check_layout(void) {
  if (sizeof(void*) == 8) {
    EXPECT(sizeof(supple_model_options) == 216 && offsetof(supple_model_options, user) == 144);
    EXPECT(sizeof(supple_world_options) == 112 && offsetof(supple_world_options, sleep_speed) == 40);
    EXPECT(sizeof(supple_body_options) == 168 && offsetof(supple_body_options, tool_count) == 96);
    EXPECT(sizeof(supple_batch_options) == 120 && offsetof(supple_batch_options, start_count) == 48);
    EXPECT(sizeof(supple_character_options) == 128 && offsetof(supple_character_options, user) == 56);
    EXPECT(sizeof(supple_mesh_info) == 88 && sizeof(supple_model_info) == 48 && sizeof(supple_rig_info) == 96);
    EXPECT(sizeof(supple_report) == 32 && sizeof(supple_contact) == 64 && sizeof(supple_batch_info) == 64);
    EXPECT(sizeof(supple_actuator) == 40 && sizeof(supple_channel) == 16 && sizeof(supple_hit) == 40);
  }
}

static supple_model prepare_and_reload(void) {
  const supple_vector size = {0.1f, 0.05f, 0.08f};
  supple_mesh block, mesh;
  supple_mesh_info info;
  OK(supple_mesh_block(size, 4, 2, 3, &block));
  OK(supple_mesh_get(block, &info));
  OK(supple_mesh_from_cells(info.vertices, info.vertex_count, info.cells, info.cell_count, &mesh));
  OK(supple_mesh_destroy(block));
  EXPECT(supple_mesh_get(block, &info) == SUPPLE_STALE && strstr(supple_message(), "destroyed"));

  int reports = 0;
  supple_model prepared, loaded;
  supple_model_options options = supple_default_model_options();
  options.progress = cancel;
  options.user = &reports;
  EXPECT(supple_model_prepare(mesh, &options, &prepared) == SUPPLE_CANCELLED && reports == 1 && prepared.id == 0);
  memset(&options, 0, sizeof options);
  EXPECT(supple_model_prepare(mesh, &options, &prepared) == SUPPLE_ERROR);
  OK(supple_model_prepare(mesh, NULL, &prepared));

  Bytes file = {NULL, 0};
  const supple_sink sink = {NULL, keep, &file};
  OK(supple_model_save(prepared, &sink));
  supple_source source = {"toy", file.data, file.size};
  OK(supple_model_load(&source, &loaded));
  OK(supple_model_destroy(prepared));
  source.size /= 2;
  EXPECT(supple_model_load(&source, &prepared) == SUPPLE_ERROR && strncmp(supple_message(), "toy: ", 5) == 0);
  free(file.data);
  OK(supple_mesh_destroy(mesh));
  return loaded;
}

/* Free fall under backward Euler has the speed g t, in each world of a batch that runs on the host's threads. */
static void check_batch(supple_world world, supple_body toy) {
  const supple_channel velocity = {toy, SUPPLE_VELOCITY, 0};
  supple_batch_options options = supple_default_batch_options();
  options.results = &velocity;
  options.result_count = 1;
  supple_batch batch;
  Host host = {0, {0}, SUPPLE_OK};
  const supple_executor executor = {4, run, &host};
  float results[5][3];
  OK(supple_batch_create(world, 5, &options, &batch));
  OK(supple_batch_world(batch, 2, &host.world));
  OK(supple_set_executor(&executor));
  OK(supple_batch_step(batch, NULL, 0, 0.01f, 3, results[0], 15, NULL));
  OK(supple_set_executor(NULL));
  EXPECT(host.runs == 1 && host.reentry == SUPPLE_BUSY);
  for (int k = 0; k < 5; ++k) {
    EXPECT(fabs(results[k][1] + 0.03 * 9.81) < 1e-4);
  }
  OK(supple_batch_destroy(batch));
  OK(supple_world_destroy(host.world));
}

int main(void) {
  EXPECT(supple_version() >= SUPPLE_C_VERSION);
  check_layout();
  const supple_model model = prepare_and_reload();
  supple_world world, other;
  supple_world_options options = supple_default_world_options();
  options.gravity.y = -9.81f;
  OK(supple_world_create(&options, &world));
  OK(supple_world_create(NULL, &other));
  supple_collider plane;
  supple_body floor, toy;
  supple_body_options start = supple_default_body_options();
  start.pose.position.y = 0.06f;
  OK(supple_collider_plane(&plane));
  OK(supple_world_add_rigid(world, plane, NULL, &floor));
  OK(supple_world_add_soft(world, model, &start, &toy));
  OK(supple_collider_destroy(plane));
  OK(supple_model_destroy(model));
  EXPECT(supple_body_remove(other, toy) == SUPPLE_STALE);
  check_batch(world, toy);

  /* At rest the floor bears the weight. */
  for (int step = 0; step < 90; ++step) {
    OK(supple_world_step(world, 1.0f / 60, NULL));
  }
  supple_contact contact;
  size_t count;
  OK(supple_world_contacts(world, &contact, 1, &count));
  EXPECT(count == 1 && contact.first.id == floor.id && contact.second.id == toy.id);
  EXPECT(fabs(contact.force.y / (-9.81 * 1000 * 0.1 * 0.05 * 0.08) - 1) < 0.02);

  /* Into an engine's own buffer of places, normals and texture coordinates. */
  supple_mesh drawn;
  supple_mesh_info info;
  OK(supple_body_mesh(world, toy, &drawn));
  OK(supple_mesh_get(drawn, &info));
  float* buffer = (float*)calloc(info.vertex_count, 8 * sizeof(float));
  EXPECT(supple_body_vertices(world, toy, buffer, NULL, 32, info.vertex_count - 1) == SUPPLE_ERROR);
  OK(supple_body_vertices(world, toy, buffer, buffer + 3, 32, info.vertex_count));
  for (size_t k = 0; k < info.vertex_count; ++k) {
    const float* own = buffer + 8 * k;
    EXPECT(fabs(own[1] - 0.025 - info.vertices[3 * k + 1]) < 0.004 && own[6] == 0 && own[7] == 0);
    EXPECT(fabs(own[3] * own[3] + own[4] * own[4] + own[5] * own[5] - 1) < 1e-5);
  }
  free(buffer);

  OK(supple_mesh_destroy(drawn));
  OK(supple_world_destroy(world));
  OK(supple_world_destroy(other));
  OK(supple_count_objects(&count));
  EXPECT(count == 0);
  printf("the plug-in works, with %s\n", supple_instructions());
  return 0;
}
