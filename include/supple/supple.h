/* supple from C99: float, in 3D, in SI units or any that are consistent. Link supple::c. See docs/engines.md.
 *
 *   supple_world_options options = supple_default_world_options();
 *   options.gravity.y = -9.81f;
 *   supple_world world;
 *   if (supple_world_create(&options, &world) != SUPPLE_OK) puts(supple_message());
 *
 * - Objects are named by ids. Zero is no id, and none is given out twice. Each id that a call gives you, but for a
 *   body's, is yours to destroy, in any order: an object keeps what it needs of others.
 * - Options come from their supple_default_ function. A null pointer to options stands for the defaults.
 * - A null pointer, a stale id, an array that is too short or a value out of range is an error, and never a crash. A
 *   pointer that is not null must point to as much as its count says. No array of yours is kept after a call.
 * - Any thread may call. Meshes, colliders, models, sensors and rigs never change, and serve many threads at once. A
 *   world, a batch or a character serves one call at a time, and answers another with SUPPLE_BUSY.
 * - Text is UTF-8.
 */
#ifndef SUPPLE_SUPPLE_H
#define SUPPLE_SUPPLE_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(supple_c_EXPORTS)
#define SUPPLE_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define SUPPLE_API __attribute__((visibility("default")))
#else
#define SUPPLE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The library ---- */

/* It rises when a call or an option is added. None is ever removed or changed, and new fields take the place of
 * `reserved` ones, so a program runs with any library whose version is at least that of its header. */
#define SUPPLE_C_VERSION 1
SUPPLE_API int32_t supple_version(void);

/* "avx2" or "baseline": the best that the CPU has, unless the environment's SUPPLE_INSTRUCTIONS is "baseline". */
SUPPLE_API const char* supple_instructions(void);

typedef int32_t supple_status;
enum {
  SUPPLE_OK = 0,
  SUPPLE_ERROR = 1,         /* A wrong argument, a bad file, or a step that failed. */
  SUPPLE_STALE = 2,         /* An id that is zero, destroyed, of another kind, or a body's of another world. */
  SUPPLE_BUSY = 3,          /* Another call is using the object. */
  SUPPLE_CANCELLED = 4,     /* By the progress callback. */
  SUPPLE_OUT_OF_MEMORY = 5, /* Destroy the object that the call was changing. */
  SUPPLE_SOME_FAILED = 6,   /* Some worlds of a batch did, and the others went on. */
  SUPPLE_UNSUPPORTED = 7    /* The library was built for AVX2 alone, and the CPU has none. */
};

/* The cause of this thread's last failure, in one line. It holds until its next. */
SUPPLE_API const char* supple_message(void);

/* The number of ids that have not been destroyed, for finding leaks. */
SUPPLE_API supple_status supple_count_objects(size_t* count);

/* clang-format off */
typedef struct supple_mesh { uint64_t id; } supple_mesh;
typedef struct supple_collider { uint64_t id; } supple_collider;
typedef struct supple_model { uint64_t id; } supple_model;
typedef struct supple_world { uint64_t id; } supple_world;
typedef struct supple_body { uint64_t id; } supple_body; /* It holds in its world, and in that one's copies. */
typedef struct supple_sensor { uint64_t id; } supple_sensor;
typedef struct supple_batch { uint64_t id; } supple_batch;
typedef struct supple_rig { uint64_t id; } supple_rig;
typedef struct supple_character { uint64_t id; } supple_character;

typedef struct supple_vector { float x, y, z; } supple_vector;
typedef struct supple_quaternion { float x, y, z, w; } supple_quaternion; /* Of length one, within 1%. */
typedef struct supple_pose { supple_vector position; supple_quaternion rotation; } supple_pose;
typedef struct supple_twist { supple_vector linear, angular; } supple_twist; /* Of the centre of mass: m/s, rad/s. */
typedef struct supple_wrench { supple_vector force, torque; } supple_wrench; /* N, N m. */
/* clang-format on */

/* The file at the path `name`, or if `bytes` is not null, those. Then `name` is for messages and may be null, but a
 * format that has no mark of its own, such as OBJ or binary STL, goes by its extension. */
typedef struct supple_source {
  const char* name;
  const void* bytes;
  size_t size;
} supple_source;

/* The file at `path`, which is written atomically, or if that is null, one call of `write`. False from it fails. */
typedef struct supple_sink {
  const char* path;
  bool (*write)(void* user, const void* bytes, size_t size);
  void* user;
} supple_sink;

/* Called on the thread that began the work, between pieces of it. Returning false cancels it. */
typedef bool (*supple_progress)(void* user, const char* stage, int64_t done, int64_t total);

/* ---- Threads. Both settings are for the whole process, and no result depends on them. ---- */

/* The most threads that one call works on. Zero, the default, is as many as there are cores, or the executor has. */
SUPPLE_API supple_status supple_set_thread_count(int32_t count);

/* A host's threads. `run` calls job(0, work) itself, and may have others call job(k, work) for k = 1 .. count - 1, each
 * at most once. It returns when all that began have returned. Any one of them does all the work that the others have
 * not taken, so drop those that have not begun when the first returns. While it waits, the calling thread must make no
 * other call into supple, and must stay the same thread of the system. Several threads may be in `run` at once. */
typedef struct supple_executor {
  int32_t thread_count; /* With the calling one. */
  void (*run)(void* user, int32_t count, void (*job)(int32_t number, void* work), void* work);
  void* user;
} supple_executor;

/* Calls that begin from now on start no thread of their own. Null goes back to the library's. */
SUPPLE_API supple_status supple_set_executor(const supple_executor* executor);

/* ---- Meshes: a surface of triangles, or a solid of tetrahedra ---- */

/* Three floats a vertex, and three zero-based vertices a face, anticlockwise seen from outside. Seams may be open. */
SUPPLE_API supple_status supple_mesh_from_faces(const float* vertices, size_t vertex_count, const int32_t* faces,
                                                size_t face_count, supple_mesh* mesh);

/* Four vertices a cell, in either orientation. Vertices and cells keep their order. */
SUPPLE_API supple_status supple_mesh_from_cells(const float* vertices, size_t vertex_count, const int32_t* cells,
                                                size_t cell_count, supple_mesh* mesh);

/* Any format of docs/files.md, checked and repaired. Its lengths are multiplied by `scale`. */
SUPPLE_API supple_status supple_mesh_read(const supple_source* source, float scale, supple_mesh* mesh);

/* Generated ones: a solid box about the origin, of so many bricks along each axis; a sphere's surface; and a solid
 * pneumatic finger along x, with so many ribs 1.25 cm apart around one closed cavity. */
SUPPLE_API supple_status supple_mesh_block(supple_vector size, int32_t x, int32_t y, int32_t z, supple_mesh* mesh);
SUPPLE_API supple_status supple_mesh_sphere(float radius, supple_mesh* mesh);
SUPPLE_API supple_status supple_mesh_finger(int32_t ribs, supple_mesh* mesh);

/* Fills a surface with about so many cells, from 100 up. A model of the solid draws that surface, vertex for vertex. */
SUPPLE_API supple_status supple_mesh_fill(supple_mesh surface, int32_t cells, supple_mesh* solid);

/* Its pointers hold until the id is destroyed. */
typedef struct supple_mesh_info {
  const float* vertices;
  size_t vertex_count;
  const int32_t* faces; /* Of a solid, its boundary. */
  size_t face_count;
  const int32_t* cells;
  size_t cell_count;    /* Zero for a surface. */
  const char* warnings; /* A line for each thing that reading or filling changed. */
  uint64_t reserved[4];
} supple_mesh_info;

SUPPLE_API supple_status supple_mesh_get(supple_mesh mesh, supple_mesh_info* info);
SUPPLE_API supple_status supple_mesh_destroy(supple_mesh mesh);

/* ---- Colliders: the shapes of rigid bodies, about their own origins ---- */

SUPPLE_API supple_status supple_collider_plane(supple_collider* collider); /* All that is below y = 0. */
SUPPLE_API supple_status supple_collider_sphere(float radius, supple_collider* collider);
SUPPLE_API supple_status supple_collider_box(supple_vector size, float rounding, supple_collider* collider);
SUPPLE_API supple_status supple_collider_capsule(float radius, float length, supple_collider* collider); /* Along y. */

/* A grid of distances with `resolution` cells along its longest side, or with 0 the default. With SUPPLE_EXACT it is
 * the mesh's own distance, which keeps sharp edges and is slower to ask. */
enum { SUPPLE_EXACT = -1 };
SUPPLE_API supple_status supple_collider_from_mesh(supple_mesh mesh, int32_t resolution, supple_collider* collider);
SUPPLE_API supple_status supple_collider_destroy(supple_collider collider);

/* ---- Models: soft bodies that have been prepared, for any number of worlds ---- */

typedef struct supple_material {
  float young;     /* Pa */
  float poisson;   /* Above 0.4 the change of volume is averaged at the vertices, so that the cells do not lock. */
  float density;   /* kg/m^3 */
  float viscosity; /* Pa s. More settles a body sooner. */
} supple_material;

enum {
  SUPPLE_CAVITY = 0, /* A pressure in the closed cavity of number `cavity`, counted by their first vertices. */
  SUPPLE_PATCH = 1,  /* A pressure on `count` of the solid's `faces`. */
  SUPPLE_CABLE = 2   /* A cable through `count` `points` of the body at rest. */
};

typedef struct supple_actuator {
  int32_t kind;
  int32_t cavity;
  const int32_t* faces;
  const float* points;
  size_t count;
  float greatest; /* The largest pressure or tension to prepare for. With zero, one that bends the body far. */
} supple_actuator;

/* A count of zero stands for the method's default. */
typedef struct supple_model_options {
  uint32_t mark;
  /* "multiscale_contact", "full_fem", "linear_subspace", "modal_subspace", "compliant_contact", "collider_descriptors",
   * "contact_centric_learning" or "handle_corrections". Case and punctuation do not matter. */
  const char* method;
  supple_material material;
  const supple_material* materials; /* One for each cell, in place of that. */
  size_t material_count;
  const int32_t* pinned;     /* Vertices that are held. With none the body is loose. */
  const int32_t* pin_groups; /* For each of those a group, from 0 up, that moves on its own. Null is one group. */
  size_t pinned_count;
  const supple_actuator* actuators;
  size_t actuator_count;
  supple_mesh skin;         /* What to draw, at rest. By default the surface that was filled, or the boundary. */
  supple_collider collider; /* The tool that the last two methods learn their dent from. */
  int32_t modes;            /* Of multiscale contact. More follow a more varied motion, and cost as their square. */
  int32_t contact_points;   /* Of multiscale contact, for each tool. More show finer detail. */
  int32_t handles;          /* Of the methods that have point handles. */
  int32_t presses;          /* That a method learns from. More are more accurate, and take longer to prepare. */
  int32_t epochs;           /* Of its training. Likewise. */
  uint64_t seed;
  supple_progress progress;
  void* user;
  uint64_t reserved[8];
} supple_model_options;

typedef struct supple_model_info {
  const char* method; /* It holds for ever. */
  float mass;         /* kg */
  int32_t actuator_count;
  uint64_t reserved[4];
} supple_model_info;

SUPPLE_API supple_model_options supple_default_model_options(void);
SUPPLE_API supple_status supple_model_prepare(supple_mesh solid, const supple_model_options* options,
                                              supple_model* model);

/* The files are those of `save` and `load` in C++. */
SUPPLE_API supple_status supple_model_load(const supple_source* source, supple_model* model);
SUPPLE_API supple_status supple_model_save(supple_model model, const supple_sink* sink);
SUPPLE_API supple_status supple_model_get(supple_model model, supple_model_info* info);
SUPPLE_API supple_status supple_model_solid(supple_model model, supple_mesh* solid);
SUPPLE_API supple_status supple_model_destroy(supple_model model);

/* ---- Worlds. supple/world.hpp says more of each call. ---- */

typedef struct supple_world_options {
  uint32_t mark;
  supple_vector gravity;  /* m/s^2. None by default. */
  int32_t points;         /* The most at which two bodies touch. More follow a wide contact closer. */
  int32_t max_iterations; /* Of Newton's method. More converge in more of the violent steps, which then take longer. */
  int32_t max_sweeps;     /* Over the contact points in each iteration. Likewise. */
  double residual;        /* The unbalanced force that counts as converged, as a share of a body's largest load. */
  double sleep_speed;     /* In sizes of a body per second. Slower ones fall asleep, and zero keeps all awake. */
  double budget;          /* The work after which a step iterates no further. Take it from reports; zero is no bound. */
  uint64_t reserved[7];
} supple_world_options;

typedef struct supple_report {
  bool converged;
  bool failed; /* Of a batch's world, which then stands where its last good step left it. */
  int32_t iterations;
  double residual;
  double work; /* Where one evaluation of a body's forces counts one. */
  uint64_t reserved[1];
} supple_report;

typedef struct supple_energies {
  double kinetic, gravitational, strain; /* J */
} supple_energies;

SUPPLE_API supple_world_options supple_default_world_options(void);
SUPPLE_API supple_status supple_world_create(const supple_world_options* options, supple_world* world);
SUPPLE_API supple_status supple_world_copy(supple_world world, supple_world* copy); /* It shares what was prepared. */
SUPPLE_API supple_status supple_world_destroy(supple_world world);
SUPPLE_API supple_status supple_world_get_options(supple_world world, supple_world_options* options);
SUPPLE_API supple_status supple_world_set_options(supple_world world, const supple_world_options* options);

/* A step that has not converged is no error: see `report`, which may be null. One that fails changes nothing. */
SUPPLE_API supple_status supple_world_step(supple_world world, float seconds, supple_report* report);
/* Makes room for the bodies that there are, each near so many others at once, so that steps do not allocate. */
SUPPLE_API supple_status supple_world_reserve(supple_world world, int32_t neighbours);
SUPPLE_API supple_status supple_world_energies(supple_world world, supple_energies* energies);

/* All that stepping changes. It restores into a world to which the same bodies were added in the same way. */
SUPPLE_API supple_status supple_world_save_state(supple_world world, const supple_sink* sink);
SUPPLE_API supple_status supple_world_restore_state(supple_world world, const supple_source* source);

enum { SUPPLE_BEGAN = 0, SUPPLE_LASTS = 1, SUPPLE_ENDED = 2 };

/* What two bodies did to each other in the last step. */
typedef struct supple_contact {
  supple_body first, second;
  int32_t phase;
  supple_vector force; /* On the first, with friction, in N. */
  supple_vector place; /* The centre of pressure. */
  float normal_force;
  uint64_t reserved[2];
} supple_contact;

/* Writes the first `capacity` of them, and sets `count` to how many there are. Tools, ties and pins make none. */
SUPPLE_API supple_status supple_world_contacts(supple_world world, supple_contact* contacts, size_t capacity,
                                               size_t* count);

typedef struct supple_hit {
  supple_body body; /* Zero if the ray hits nothing. */
  float distance;
  supple_vector place, normal;
} supple_hit;

/* The nearest surface that a ray enters, of the bodies that have a bit of `groups`. */
SUPPLE_API supple_status supple_world_cast_ray(supple_world world, supple_vector origin, supple_vector direction,
                                               uint32_t groups, supple_hit* hit);

/* ---- Bodies ---- */

typedef struct supple_body_options {
  uint32_t mark;
  supple_pose pose;
  supple_twist velocity; /* Of a loose soft body, or a rigid one with a mass. */
  double friction;       /* Coulomb's coefficient. A pair has the geometric mean of its two. */
  double damping;        /* Drag in proportion to mass, in 1/s. */
  uint32_t groups;       /* Two bodies touch if each has a bit of `groups` among those that the other `touches`. */
  uint32_t touches;
  float mass;        /* Of a rigid body, in kg, spread evenly. With none it is fixed, or driven by move_to. */
  bool self_contact; /* Of a soft body. */
  /* Of a soft body: rigid ones without a mass, which the method's own contact serves, with its fine points or its
   * learned dent. For a method that learned from a collider, the one tool stands for that collider. */
  const supple_body* tools;
  size_t tool_count;
  uint64_t reserved[8];
} supple_body_options;

SUPPLE_API supple_body_options supple_default_body_options(void);
SUPPLE_API supple_status supple_world_add_soft(supple_world world, supple_model model,
                                               const supple_body_options* options, supple_body* body);
SUPPLE_API supple_status supple_world_add_rigid(supple_world world, supple_collider collider,
                                                const supple_body_options* options, supple_body* body);
SUPPLE_API supple_status supple_body_remove(supple_world world, supple_body body);

/* Puts a body there at once, still and in its rest shape. */
SUPPLE_API supple_status supple_body_place(supple_world world, supple_body body, supple_pose pose);

/* The next step takes a rigid body without a mass there, or a group of a soft one's pins to `pose` times their rest. */
SUPPLE_API supple_status supple_body_move_to(supple_world world, supple_body body, supple_pose pose);
SUPPLE_API supple_status supple_body_move_pins(supple_world world, supple_body body, int32_t group, supple_pose pose);
SUPPLE_API supple_status supple_body_set_velocity(supple_world world, supple_body body, supple_twist twist);

/* On a rigid body with a mass, about its centre; and on a vertex of a soft body's solid. Each stays until changed. */
SUPPLE_API supple_status supple_body_set_load(supple_world world, supple_body body, supple_wrench wrench);
SUPPLE_API supple_status supple_body_set_force(supple_world world, supple_body body, int32_t vertex,
                                               supple_vector force);

/* Puts all of a soft body's pins on a rigid body, where they are now. Both feel it. */
SUPPLE_API supple_status supple_body_attach(supple_world world, supple_body soft, supple_body carrier);
SUPPLE_API supple_status supple_body_detach(supple_world world, supple_body soft);

/* Joins two bodies nearest to `count` points, or with none, wherever they touch now. */
SUPPLE_API supple_status supple_body_tie(supple_world world, supple_body first, supple_body second, const float* points,
                                         size_t count);
SUPPLE_API supple_status supple_body_untie(supple_world world, supple_body first, supple_body second);
SUPPLE_API supple_status supple_body_set_touching(supple_world world, supple_body first, supple_body second,
                                                  bool touching);

/* Adds a hand that holds a body at a place by a spring of so many Hz. move_to drags it, and removing it lets go. */
SUPPLE_API supple_status supple_body_pick(supple_world world, supple_body body, supple_vector place, float frequency,
                                          supple_body* hand);

typedef struct supple_bulk {
  float mass;
  supple_vector centre, velocity; /* Of mass. */
  supple_vector angular_momentum; /* About that centre. */
} supple_bulk;

SUPPLE_API supple_status supple_body_pose(supple_world world, supple_body rigid, supple_pose* pose);
SUPPLE_API supple_status supple_body_bulk(supple_world world, supple_body loose, supple_bulk* bulk);
SUPPLE_API supple_status supple_body_is_asleep(supple_world world, supple_body body, bool* asleep);

/* What all other bodies exerted on it in the last step. The torque is about a rigid body's origin, or the middle of the
 * box around a soft one. */
SUPPLE_API supple_status supple_body_wrench(supple_world world, supple_body body, supple_wrench* wrench);

/* The surface that is drawn of a body, at rest. That of a plane or a hand is empty. */
SUPPLE_API supple_status supple_body_mesh(supple_world world, supple_body body, supple_mesh* mesh);

/* Where that mesh's vertices are now, and their unit normals. Either array may be null. Each has room for `capacity`
 * vertices, `stride` bytes apart, or with a stride of zero, packed. */
SUPPLE_API supple_status supple_body_vertices(supple_world world, supple_body body, float* places, float* normals,
                                              size_t stride, size_t capacity);

/* ---- Actuators, by their order in the model's options. A setting holds until the next. ---- */

enum {
  SUPPLE_PRESSURE = 0, /* Pa above the ambient pressure. */
  SUPPLE_VOLUME = 1,   /* m^3 of a liquid, in a closed cavity. */
  SUPPLE_GAS = 2,      /* Seals a closed cavity at its present volume, with air at this pressure. */
  SUPPLE_TENSION = 3,  /* N, of a cable. */
  SUPPLE_LENGTH = 4    /* m, of a cable, which is slack while its path is shorter. */
};

SUPPLE_API supple_status supple_actuator_set(supple_world world, supple_body body, int32_t actuator, int32_t quantity,
                                             double value);

/* What a pressure, a volume, a tension or a length came to in the last step. */
SUPPLE_API supple_status supple_actuator_get(supple_world world, supple_body body, int32_t actuator, int32_t quantity,
                                             double* value);

/* ---- Tactile sensors ---- */

/* A rectangle on a flat part of a model's surface at rest. Its columns run along `across`, and its rows along `up`,
 * each of which is a whole side. */
SUPPLE_API supple_status supple_sensor_create(supple_model model, supple_vector centre, supple_vector across,
                                              supple_vector up, int32_t columns, int32_t rows, supple_sensor* sensor);

/* What a body's tools do to it, as four images, row by row: the depth in m, and in Pa the pressure and the shears along
 * `across` and `up`. `mount` is where its pins have been moved to, and `capacity` is in floats. */
SUPPLE_API supple_status supple_sensor_read(supple_sensor sensor, supple_world world, supple_body body,
                                            supple_pose mount, float* images, size_t capacity);
SUPPLE_API supple_status supple_sensor_destroy(supple_sensor sensor);

/* ---- Batches: many copies of a world, which one call steps across the threads ---- */

/* What a channel sets or reads, and its number of floats. Those from 0 to 4 are an actuator's quantities, of one. */
enum {
  SUPPLE_POSE = 16,     /* 7: as supple_body_move_to, or supple_body_pose. */
  SUPPLE_PLACE = 17,    /* 7: as supple_body_place. */
  SUPPLE_PINS = 18,     /* 7: as supple_body_move_pins, for the group `index`. */
  SUPPLE_TWIST = 19,    /* 6: as supple_body_set_velocity. */
  SUPPLE_LOAD = 20,     /* 6: as supple_body_set_load. */
  SUPPLE_WRENCH = 21,   /* 6: as supple_body_wrench. */
  SUPPLE_CENTRE = 22,   /* 3: of mass, as supple_body_bulk. */
  SUPPLE_VELOCITY = 23, /* 3: of that centre. */
  SUPPLE_VERTEX = 24    /* 3: the place of the drawn vertex `index`. */
};

typedef struct supple_channel {
  supple_body body;
  int32_t quantity;
  int32_t index; /* Of the actuator, the group or the vertex. */
} supple_channel;

/* Each list of channels makes a row of floats for each world, with the channels one after another. */
typedef struct supple_batch_options {
  uint32_t mark;
  const supple_channel* actions; /* Set before each step. */
  size_t action_count;
  const supple_channel* results; /* Read after each step and reset. */
  size_t result_count;
  const supple_channel* starts; /* Set after a reset. */
  size_t start_count;
  uint64_t reserved[8];
} supple_batch_options;

typedef struct supple_batch_info {
  size_t world_count;
  size_t action_width, result_width, start_width; /* Floats in a row. */
  uint64_t reserved[4];
} supple_batch_info;

SUPPLE_API supple_batch_options supple_default_batch_options(void);

/* `count` copies of a world as it is now, which is also what a reset goes back to. */
SUPPLE_API supple_status supple_batch_create(supple_world world, size_t count, const supple_batch_options* options,
                                             supple_batch* batch);
SUPPLE_API supple_status supple_batch_get(supple_batch batch, supple_batch_info* info);

/* Sets the actions, takes so many steps, and reads the results. Sizes are in floats, and must be those of all the rows.
 * `reports` is null, or has one for each world, with its worst step. Actions that are not finite are refused before any
 * world is touched. A world that fails has results of zero, and the message names the first such. */
SUPPLE_API supple_status supple_batch_step(supple_batch batch, const float* actions, size_t action_size, float seconds,
                                           int32_t steps, float* results, size_t result_size, supple_report* reports);

/* Resets each world whose flag in `which` is set, or with null all, and reads the results of all. `starts` has a row
 * for every world, or is null. */
SUPPLE_API supple_status supple_batch_reset(supple_batch batch, const bool* which, const float* starts,
                                            size_t start_size, float* results, size_t result_size);

/* Another id for one of the batch's own worlds. */
SUPPLE_API supple_status supple_batch_world(supple_batch batch, size_t number, supple_world* world);
SUPPLE_API supple_status supple_batch_destroy(supple_batch batch);

/* ---- Rigs, and characters: flesh or cloth that follows a skeleton, outside any world ---- */

/* A joint within its parent. A posture is one for each joint. */
typedef struct supple_joint {
  supple_pose pose;
  supple_vector scale;
} supple_joint;

/* Its pointers hold until the id is destroyed. */
typedef struct supple_rig_info {
  size_t joint_count;
  const char* const* joint_names;
  const int32_t* parents; /* An earlier joint, or -1. */
  const supple_joint* rest;
  size_t morph_count;
  size_t animation_count;
  const char* const* animation_names;
  const double* durations; /* s */
  uint64_t reserved[4];
} supple_rig_info;

SUPPLE_API supple_status supple_rig_read(const supple_source* gltf, supple_rig* rig);
SUPPLE_API supple_status supple_rig_mannequin(int32_t vertices, supple_rig* rig); /* A generated person. */

/* The same rig with one more animation: that of a BVH or glTF file, or with null, ten generated seconds. */
SUPPLE_API supple_status supple_rig_animate(supple_rig rig, const supple_source* motion, supple_rig* animated);
SUPPLE_API supple_status supple_rig_get(supple_rig rig, supple_rig_info* info);
SUPPLE_API supple_status supple_rig_sample(supple_rig rig, int32_t animation, double seconds, supple_joint* posture,
                                           size_t capacity);
SUPPLE_API supple_status supple_rig_destroy(supple_rig rig);

/* A count of zero stands for the method's default. */
typedef struct supple_character_options {
  uint32_t mark;
  const char* method;  /* "spring_flesh", "rope_cloth", "soft_avatar" or "soft_skeleton". */
  supple_mesh garment; /* Of rope cloth: a sheet, to hang by its top edge on the rig at rest. By default a cape. */
  int32_t resolution;  /* The cells that spring flesh learns from, or the vertices of that cape. */
  int32_t samples;     /* The postures or frames that those two learn from. More take longer to prepare. */
  int32_t epochs;      /* Of their training. */
  uint64_t seed;
  supple_progress progress;
  void* user;
  uint64_t reserved[8];
} supple_character_options;

SUPPLE_API supple_character_options supple_default_character_options(void);
SUPPLE_API supple_status supple_character_prepare(supple_rig rig, const supple_character_options* options,
                                                  supple_character* character);

/* A model has all that was prepared, and none of the motion. */
SUPPLE_API supple_status supple_character_load(const supple_source* source, supple_character* character);
SUPPLE_API supple_status supple_character_save(supple_character character, const supple_sink* sink);
SUPPLE_API supple_status supple_character_copy(supple_character character, supple_character* copy);
SUPPLE_API supple_status supple_character_rig(supple_character character, supple_rig* rig);

/* The next step takes it to a posture, with the weights of its first morph targets. A teleport puts it there, still. */
SUPPLE_API supple_status supple_character_move_to(supple_character character, const supple_joint* posture,
                                                  size_t joint_count, const float* morphs, size_t morph_count);
SUPPLE_API supple_status supple_character_teleport(supple_character character, const supple_joint* posture,
                                                   size_t joint_count, const float* morphs, size_t morph_count);
SUPPLE_API supple_status supple_character_step(supple_character character, float seconds, supple_report* report);

/* As for a body, but the mesh is as it is now. */
SUPPLE_API supple_status supple_character_mesh(supple_character character, supple_mesh* mesh);
SUPPLE_API supple_status supple_character_vertices(supple_character character, float* places, float* normals,
                                                   size_t stride, size_t capacity);
SUPPLE_API supple_status supple_character_destroy(supple_character character);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
