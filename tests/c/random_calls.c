/* random_calls [COUNT [SEED]]: makes random calls, many of them wrong. Each must succeed with finite results or fail
 * with a message, and no object may be left over. Under a sanitizer it finds faults and leaks. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <supple/supple.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

static uint64_t state;
static long calls;

static void require(bool holds, const char* what) {
  if (!holds) {
    fprintf(stderr, "call %ld: %s; the last message is: %s\n", calls, what, supple_message());
    exit(1);
  }
}

/* ---- Arguments, of which about one in forty is wrong ---- */

/* Knuth's linear congruence. */
static uint32_t below(size_t limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)((state >> 33) % limit);
}

static bool goes_wrong(void) { return below(40) == 0; }

static float number(float low, float high) {
  const float wrong[] = {NAN, INFINITY, -INFINITY, 0, -1, 1e30f, -1e8f, 1e-30f};
  return goes_wrong() ? wrong[below(LENGTH(wrong))] : low + (high - low) * (float)below(1001) / 1000;
}

static int32_t integer(int32_t low, int32_t high) {
  const int32_t wrong[] = {-1, -2, INT32_MIN, INT32_MAX};
  return goes_wrong() ? wrong[below(LENGTH(wrong))] : low + (int32_t)below((size_t)(high - low + 1));
}

/* Never more than is there, but for what a negative number converts to. */
static size_t count_of(size_t right) { return !goes_wrong() ? right : below(2) ? below(right + 1) : (size_t)-1; }

static void* maybe(void* pointer) { return goes_wrong() ? NULL : pointer; }

static supple_vector vector(float low, float high) {
  const float x = number(low, high), y = number(low, high);
  return (supple_vector){x, y, number(low, high)};
}

static supple_pose pose(void) {
  const float angle = number(0, 3);
  return (supple_pose){vector(0, 0.15f), {0.6f * sinf(angle), 0.8f * sinf(angle), 0, cosf(angle)}};
}

/* It draws no number, since how often it is called depends on the threads. */
static bool progress(void* user, const char* stage, int64_t done, int64_t total) {
  require(stage[0] != 0 && done <= total, "a report of progress makes no sense");
  return user == NULL;
}

static void run_jobs(void* user, int32_t count, void (*job)(int32_t, void*), void* work) {
  (void)user;
  while (count-- > 0) {
    job(count, work);
  }
}

/* ---- Ids: a few of each kind, some of them stale ---- */

enum { MESH, COLLIDER, MODEL, WORLD, SENSOR, BATCH, RIG, CHARACTER, KINDS, SLOTS = 4, BODIES = 5 };
static uint64_t ids[KINDS][SLOTS];
static supple_body bodies[SLOTS][BODIES];
static uint32_t slot; /* Of the world in hand. */

static uint64_t any(int kind) {
  const uint32_t own = kind == WORLD ? slot : below(SLOTS);
  return !goes_wrong() ? ids[kind][own] : below(2) ? ids[below(KINDS)][own] : below(2) * (state >> below(64));
}

#define ANY(type, kind) ((supple_##type){any(kind)})

static supple_body body(void) { return bodies[goes_wrong() ? below(SLOTS) : slot][below(BODIES)]; }

static supple_status destroy(int kind, uint64_t id) {
  switch (kind) {
    case MESH:
      return supple_mesh_destroy((supple_mesh){id});
    case COLLIDER:
      return supple_collider_destroy((supple_collider){id});
    case MODEL:
      return supple_model_destroy((supple_model){id});
    case WORLD:
      return supple_world_destroy((supple_world){id});
    case SENSOR:
      return supple_sensor_destroy((supple_sensor){id});
    case BATCH:
      return supple_batch_destroy((supple_batch){id});
    case RIG:
      return supple_rig_destroy((supple_rig){id});
    default:
      return supple_character_destroy((supple_character){id});
  }
}

/* Where a call puts its id. */
static union {
  uint64_t id;
  supple_body body;
} made;

static supple_status keep(int kind, supple_status status) {
  require((status == SUPPLE_OK) == (made.id != 0), "an id must come with success, and only then");
  if (status == SUPPLE_OK) {
    const uint32_t own = below(SLOTS);
    destroy(kind, ids[kind][own]);
    ids[kind][own] = made.id;
    if (kind == WORLD) {
      memmove(bodies[own], bodies[slot], sizeof bodies[own]);
    }
  }
  return status;
}

static supple_status keep_body(supple_world world, supple_status status) {
  if (status == SUPPLE_OK) {
    supple_body* own = &bodies[slot][below(BODIES)];
    supple_body_remove(world, *own);
    *own = made.body;
  }
  return status;
}

/* ---- Files in memory, which are sometimes damaged ---- */

typedef struct File {
  unsigned char* bytes;
  size_t size;
} File;
static File files[KINDS];
static supple_sink the_sink;
static supple_source the_source;

static bool store(void* user, const void* bytes, size_t size) {
  File* file = user;
  free(file->bytes);
  *file = (File){memcpy(malloc(size), bytes, size), size};
  return !goes_wrong();
}

static supple_sink* sink(int kind) {
  the_sink = (supple_sink){NULL, goes_wrong() ? NULL : store, &files[kind]};
  return maybe(&the_sink);
}

static supple_source* source(int kind) {
  File* file = &files[goes_wrong() ? (int)below(KINDS) : kind];
  if (file->size > 0 && goes_wrong()) {
    file->bytes[below(file->size)] ^= (unsigned char)(1u << below(8));
  }
  the_source = (supple_source){maybe("no such file.obj"), maybe(file->bytes), count_of(file->size)};
  return maybe(&the_source);
}

/* ---- The calls ---- */

static float floats[30000];
static supple_joint joints[100];

static supple_status finite_floats(supple_status status, size_t count) {
  for (size_t k = 0; k < count && status == SUPPLE_OK; ++k) {
    require(isfinite(floats[k]), "a result is not finite");
  }
  return status;
}

static supple_status mesh_call(void) {
  static char text[] = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
  float corners[] = {0, 0, 0, number(0.05f, 0.1f), 0, 0, 0, 0.1f, 0, 0, 0, 0.1f};
  int32_t faces[] = {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, integer(3, 3)}, cell[] = {0, 1, 2, integer(3, 3)};
  supple_mesh_info info;
  void* out = maybe(&made);
  switch (below(13)) {
    case 0:
      return keep(MESH, supple_mesh_from_faces(maybe(corners), count_of(4), maybe(faces), count_of(4), out));
    case 1:
      return keep(MESH, supple_mesh_from_cells(maybe(corners), count_of(4), maybe(cell), count_of(1), out));
    case 2:
      store(&files[MESH], text, strlen(text));
      return keep(MESH, supple_mesh_read(source(MESH), number(0.5f, 1), out));
    case 3:
    case 4:
      return keep(MESH, supple_mesh_block(vector(0.04f, 0.1f), integer(1, 3), 2, integer(1, 3), out));
    case 5:
      return keep(MESH, below(20) ? supple_mesh_finger(integer(0, 0), out) : supple_mesh_sphere(number(0, 1), out));
    case 6:
      return keep(MESH, supple_mesh_fill(ANY(mesh, MESH), below(30) ? integer(0, 0) : 150, out));
    case 7:
      return supple_mesh_get(ANY(mesh, MESH), maybe(&info));
    case 8:
      return keep(COLLIDER, supple_collider_plane(out));
    case 9:
      return keep(COLLIDER, supple_collider_sphere(number(0.01f, 0.04f), out));
    case 10:
      return keep(COLLIDER, supple_collider_box(vector(0.02f, 0.1f), number(0, 0.012f), out));
    case 11:
      return keep(COLLIDER, supple_collider_capsule(number(0.01f, 0.02f), number(0, 0.1f), out));
    default:
      return keep(COLLIDER, supple_collider_from_mesh(ANY(mesh, MESH), below(2) ? -1 : integer(6, 10), out));
  }
}

static supple_status prepare_model(void) {
  static const char* const methods[] = {"MultiscaleContact", "multiscale_contact", "full_fem", "linear_subspace",
                                        "modal_subspace",    "compliant_contact",  "\xFF?",    NULL};
  int32_t pins[] = {0, 1, 2, integer(3, 5)}, groups[] = {0, 0, integer(0, 1), 1}, face = integer(0, 5);
  float points[] = {0, 0, 0, number(0, 0.02f), 0.01f, 0};
  supple_actuator actuator = {integer(0, 2), integer(0, 0), maybe(&face), maybe(points), 0, number(0, 0)};
  actuator.count = count_of(actuator.kind == SUPPLE_CABLE ? 2 : 1);
  supple_model_options options = supple_default_model_options();
  options.mark += goes_wrong();
  options.method = methods[below(LENGTH(methods))];
  options.material = (supple_material){number(1e4f, 1e6f), number(0, 0.49f), number(500, 2000), number(0, 10)};
  options.pinned = maybe(pins);
  options.pin_groups = below(4) ? NULL : groups;
  options.pinned_count = count_of(4 * below(2));
  options.actuators = maybe(&actuator);
  options.actuator_count = count_of(below(2));
  options.skin.id = below(8) ? 0 : any(MESH);
  options.modes = integer(8, 16);
  options.handles = integer(4, 6);
  options.contact_points = integer(16, 30);
  options.progress = progress;
  options.user = goes_wrong() ? &state : NULL;
  return keep(MODEL, supple_model_prepare(ANY(mesh, MESH), maybe(&options), maybe(&made)));
}

static supple_status model_call(void) {
  const supple_model model = ANY(model, MODEL);
  const supple_vector across = {number(0.01f, 0.02f), 0, 0}, up = {0, 0, 0.01f};
  supple_model_info info;
  void* out = maybe(&made);
  switch (below(6)) {
    case 0:
      return prepare_model();
    case 1:
      return supple_model_save(model, sink(MODEL));
    case 2:
      return keep(MODEL, supple_model_load(source(MODEL), out));
    case 3:
      return supple_model_get(model, maybe(&info));
    case 4:
      return keep(MESH, supple_model_solid(model, out));
    default:
      return keep(SENSOR, supple_sensor_create(model, vector(0, 0.03f), across, up, integer(1, 4), 4, out));
  }
}

static supple_status add_body(supple_world world) {
  supple_body tool = body();
  supple_body_options options = supple_default_body_options();
  options.pose = pose();
  options.friction = number(0, 1);
  options.damping = number(0, 1);
  options.velocity.linear.y = below(4) ? 0 : number(-1, 1);
  options.tools = maybe(&tool);
  if (below(2)) {
    options.tool_count = count_of(below(8) == 0);
    return keep_body(world, supple_world_add_soft(world, ANY(model, MODEL), maybe(&options), maybe(&made)));
  }
  options.mass = below(2) ? 0 : number(0.01f, 1);
  return keep_body(world, supple_world_add_rigid(world, ANY(collider, COLLIDER), maybe(&options), maybe(&made)));
}

static supple_status world_call(void) {
  const supple_world world = ANY(world, WORLD);
  supple_world_options options = supple_default_world_options();
  options.gravity.y = number(-10, 0);
  options.points = integer(4, 30);
  options.max_iterations = !goes_wrong();
  options.max_sweeps = 4;
  options.residual = number(0.01f, 0.1f);
  options.budget = number(5, 200);
  supple_report report;
  supple_energies energies;
  supple_contact contacts[3];
  supple_hit hit;
  size_t count;
  const uint32_t choice = below(200);
  if (choice < 4) {
    return keep(WORLD, choice < 2 ? supple_world_create(maybe(&options), maybe(&made))
                                  : supple_world_copy(world, maybe(&made)));
  }
  switch (choice % 12) {
    case 0:
      return supple_world_get_options(world, maybe(&options));
    case 1:
      return supple_world_set_options(world, maybe(&options));
    case 2:
      return below(8) == 0 ? supple_world_reserve(world, (int32_t)below(6))
                           : supple_world_energies(world, maybe(&energies));
    case 3:
      return supple_world_save_state(world, sink(WORLD));
    case 4:
      return supple_world_restore_state(world, source(WORLD));
    case 5:
      return supple_world_contacts(world, maybe(contacts), count_of(3), maybe(&count));
    case 6:
      return supple_world_cast_ray(world, vector(0, 0.2f), vector(-1, 1), below(4), maybe(&hit));
    case 7:
      return supple_world_step(world, number(0.002f, 0.02f), maybe(&report));
    default:
      return add_body(world);
  }
}

static supple_status body_call(void) {
  const supple_world world = ANY(world, WORLD);
  const supple_body one = body(), other = body();
  const supple_vector first = vector(-1, 1), second = vector(-0.01f, 0.01f);
  float point[] = {number(0, 0.1f), 0.05f, 0.05f};
  void* numbers = maybe(floats);
  bool asleep;
  double value;
  switch (below(21)) {
    case 0:
      return below(4) ? supple_body_is_asleep(world, one, maybe(&asleep)) : supple_body_remove(world, one);
    case 1:
      return supple_body_place(world, one, pose());
    case 2:
      return supple_body_move_to(world, one, pose());
    case 3:
      return supple_body_move_pins(world, one, integer(0, 1), pose());
    case 4:
      return supple_body_set_velocity(world, one, (supple_twist){first, second});
    case 5:
      return supple_body_set_load(world, one, (supple_wrench){first, second});
    case 6:
      return supple_body_set_force(world, one, integer(0, 20), first);
    case 7:
      return supple_body_attach(world, one, other);
    case 8:
      return supple_body_detach(world, one);
    case 9:
      return supple_body_tie(world, one, other, maybe(point), count_of(below(2)));
    case 10:
      return supple_body_untie(world, one, other);
    case 11:
      return supple_body_set_touching(world, one, other, below(2));
    case 12:
      return keep_body(world, supple_body_pick(world, one, vector(0, 0.1f), number(1, 9), maybe(&made)));
    case 13:
      return finite_floats(supple_body_pose(world, one, numbers), 7);
    case 14:
      return supple_body_bulk(world, one, numbers);
    case 15:
      return supple_body_wrench(world, one, numbers);
    case 16:
      return below(8) ? supple_body_mesh(world, one, NULL) : keep(MESH, supple_body_mesh(world, one, (void*)&made));
    case 17:
      return supple_body_vertices(world, one, numbers, maybe(floats + 3), (size_t)integer(24, 40), count_of(2900));
    case 18:
      return supple_actuator_set(world, one, integer(0, 0), integer(0, 5), number(0, 10));
    case 19:
      return supple_actuator_get(world, one, integer(0, 0), integer(0, 5), maybe(&value));
    default:
      return supple_sensor_read(ANY(sensor, SENSOR), world, one, pose(), numbers, count_of(64));
  }
}

static supple_status batch_call(void) {
  const supple_batch batch = ANY(batch, BATCH);
  supple_channel channels[3];
  for (int k = 0; k < 3; ++k) {
    channels[k].body = body();
    channels[k].quantity = k == 1 ? integer(SUPPLE_WRENCH, SUPPLE_VERTEX) : below(4) ? integer(16, 20) : integer(0, 5);
    channels[k].index = integer(0, 1);
  }
  supple_batch_options options = supple_default_batch_options();
  options.actions = maybe(channels);
  options.results = maybe(channels + 1);
  options.starts = maybe(channels + 2);
  options.action_count = count_of(below(2));
  options.result_count = count_of(1);
  options.start_count = count_of(below(2));
  supple_batch_info info = {0};
  supple_batch_get(batch, maybe(&info));
  float given[21];
  for (int k = 0; k < 21; ++k) {
    given[k] = k % 7 == 6 ? 1 : k % 7 > 2 ? 0 : number(0, 0.1f);
  }
  bool which[] = {below(2), true, false};
  supple_report reports[3];
  const size_t results = count_of(info.world_count * info.result_width);
  switch (below(4)) {
    case 0:
      return keep(BATCH, supple_batch_create(ANY(world, WORLD), (size_t)integer(1, 3), maybe(&options), maybe(&made)));
    case 1:
      return supple_batch_step(batch, maybe(given), count_of(info.world_count * info.action_width),
                               number(0.002f, 0.02f), !goes_wrong(), maybe(floats), results, maybe(reports));
    case 2:
      return supple_batch_reset(batch, maybe(which), maybe(given), count_of(info.world_count * info.start_width),
                                maybe(floats), results);
    default:
      return keep(WORLD, supple_batch_world(batch, below(8) ? 5 : (size_t)integer(0, 2), maybe(&made)));
  }
}

/* Preparing one takes long, so few of those calls are right. */
static supple_status character_call(void) {
  static const char* const methods[] = {"spring_flesh", "rope_cloth", "soft_skeleton", "soft_avatar"};
  static size_t prepared;
  const supple_rig rig = ANY(rig, RIG);
  const supple_character character = ANY(character, CHARACTER);
  supple_character_options options = supple_default_character_options();
  supple_rig_info info = {0};
  supple_rig_get(rig, &info);
  float weight = number(0, 1);
  void* out = maybe(&made);
  switch (below(14)) {
    case 0:
      return keep(RIG, supple_rig_mannequin(ids[RIG][0] == 0 ? 1000 : integer(0, 0), out));
    case 1:
      return keep(RIG, supple_rig_read(source(MESH), out));
    case 2:
      return keep(RIG, supple_rig_animate(rig, info.animation_count > 1 ? source(MESH) : NULL, out));
    case 3:
      return supple_rig_sample(rig, integer(0, 1), number(0, 1), maybe(joints), count_of(LENGTH(joints)));
    case 4:
      options.method = prepared < LENGTH(methods) && info.joint_count > 0 && out ? methods[prepared++] : maybe("none");
      options.resolution = prepared == 1 ? 1500 : 100;
      options.samples = prepared == 1 ? 8 : 40;
      options.epochs = 1;
      return keep(CHARACTER, supple_character_prepare(rig, &options, out));
    case 5:
      return supple_character_save(character, sink(CHARACTER));
    case 6:
      return keep(CHARACTER, supple_character_load(source(below(8) ? MESH : CHARACTER), out));
    case 7:
      return keep(CHARACTER, supple_character_copy(character, out));
    case 8:
      return keep(RIG, supple_character_rig(character, below(8) ? NULL : out));
    case 9:
      joints[0].pose.position.x = number(0, 0.01f);
      return supple_character_move_to(character, maybe(joints), count_of(info.joint_count), maybe(&weight), below(2));
    case 10:
      return supple_character_teleport(character, maybe(joints), count_of(info.joint_count), NULL, count_of(0));
    case 11:
      return supple_character_step(character, number(0.01f, 0.03f), NULL);
    case 12:
      return supple_character_vertices(character, maybe(floats), NULL, 0, count_of(LENGTH(floats) / 3));
    default:
      return supple_character_mesh(character, NULL);
  }
}

static supple_status other_call(void) {
  supple_executor executor = {integer(1, 3), goes_wrong() ? NULL : run_jobs, NULL};
  const int kind = (int)below(KINDS);
  switch (below(3)) {
    case 0:
      return supple_set_thread_count(integer(0, 2));
    case 1:
      return supple_set_executor(below(2) ? &executor : NULL);
    default:
      return destroy(kind, any(kind == RIG || kind == CHARACTER ? MESH : kind));
  }
}

int main(int argc, char** argv) {
  const long count = argc > 1 ? strtol(argv[1], NULL, 10) : 100000;
  long outcomes[SUPPLE_UNSUPPORTED] = {0};
  state = argc > 2 ? strtoull(argv[2], NULL, 10) : 1;
  for (calls = 0; calls < count; ++calls) {
    const uint32_t choice = below(100);
    slot = below(SLOTS);
    made.id = 0;
    const supple_status status = choice < 8    ? mesh_call()
                                 : choice < 11 ? model_call()
                                 : choice < 45 ? world_call()
                                 : choice < 92 ? body_call()
                                 : choice < 97 ? batch_call()
                                 : choice < 98 ? character_call()
                                               : other_call();
    require(status >= 0 && status < SUPPLE_UNSUPPORTED, "the status is none that is documented");
    require(status == SUPPLE_OK || supple_message()[0] != 0, "a failure has no message");
    ++outcomes[status];
  }
  for (int kind = 0; kind < KINDS; ++kind) {
    for (int own = 0; own < SLOTS; ++own) {
      destroy(kind, ids[kind][own]);
    }
    free(files[kind].bytes);
  }
  size_t left;
  require(supple_count_objects(&left) == SUPPLE_OK && left == 0, "objects are left over");
  require(outcomes[SUPPLE_OK] > count / 10 && outcomes[SUPPLE_ERROR] > count / 10, "too few calls are right, or wrong");
  printf("%ld calls: %ld succeeded, %ld were wrong, %ld had stale ids, %ld were cancelled, %ld ran out of memory\n",
         count, outcomes[SUPPLE_OK], outcomes[SUPPLE_ERROR] + outcomes[SUPPLE_SOME_FAILED], outcomes[SUPPLE_STALE],
         outcomes[SUPPLE_CANCELLED], outcomes[SUPPLE_OUT_OF_MEMORY]);
  return 0;
}
