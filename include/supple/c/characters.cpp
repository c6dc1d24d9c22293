// The calls for rigs and characters.

#include "supple/characters.hpp"

#include <array>
#include <concepts>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "supple/c/objects.hpp"
#include "supple/io/read_rig.hpp"
#include "supple/rig/retarget.hpp"

namespace supple::detail::c {
namespace {

supple_joint joint_to_c(const JointTransform& joint) {
  return {to_c(joint.translation.cast<float>(), joint.rotation.cast<float>()), to_c(joint.scale)};
}

/// With the arrays that `supple_rig_info` points to.
struct RigObject {
  using Id = supple_rig;
  static constexpr std::string_view noun = "rig";

  explicit RigObject(Rig<float> own) : rig(std::move(own)) {
    for (const Joint& joint : rig.skeleton.joints) {
      joint_names.push_back(joint.name.c_str());
      parents.push_back(joint.parent);
      rest.push_back(joint_to_c(joint.rest));
    }
    for (const Animation& animation : rig.animations) {
      animation_names.push_back(animation.name.c_str());
      durations.push_back(duration(animation));
    }
  }

  Rig<float> rig;
  std::vector<const char*> joint_names;
  Indices parents;
  std::vector<supple_joint> rest;
  std::vector<const char*> animation_names;
  std::vector<double> durations;
};

struct CharacterObject {
  using Id = supple_character;
  static constexpr std::string_view noun = "character";
  using Method = std::variant<SpringFlesh<float>, RopeCloth<float>, SoftAvatar<float>, SoftSkeleton<float>>;

  Method method;
  InUse in_use = {};

  [[nodiscard]] const Rig<float>& rig() const {
    return std::visit([](const auto& own) -> const Rig<float>& { return own.subspace().rig(); }, method);
  }

  [[nodiscard]] const SurfaceMesh<float>& surface() const {
    return std::visit([](const auto& own) -> const SurfaceMesh<float>& { return own.surface(); }, method);
  }
};

supple_character character_id(CharacterObject::Method method) {
  return id_for(std::make_shared<CharacterObject>(CharacterObject{std::move(method)}));
}

CharacterObject::Method prepare_flesh(const Rig<float>& rig, const supple_character_options& given) {
  FullFleshOptions full;
  FleshTrainingOptions options{.seed = given.seed, .progress = callback_of(given.progress, given.user)};
  override_count(full.cells, given.resolution, "cells");
  override_count(options.postures, given.samples, "samples");
  override_count(options.network.fit.epochs, given.epochs, "epochs");
  options.frames = std::clamp(options.postures, 4, options.frames);
  report(options.progress, {"meshing", 0, 1});
  return train<SpringFlesh<float>>(FullFlesh<float>(rig, full), options);
}

CharacterObject::Method prepare_cloth(const Rig<float>& given_rig, const supple_character_options& given) {
  ClothTrainingOptions options{.seed = given.seed, .progress = callback_of(given.progress, given.user)};
  override_count(options.frames, given.samples, "samples");
  override_count(options.network.fit.epochs, given.epochs, "epochs");
  const Rig<float> rig = standing(given_rig);
  Garment<float> garment = given.garment.id != 0   ? hang(find<MeshObject>(given.garment)->surface, rig)
                           : given.resolution != 0 ? shapes::cape(rig, given.resolution)
                                                   : shapes::cape(rig);
  report(options.progress, {"draping", 0, 1});
  return train<RopeCloth<float>>(drape(rig, std::move(garment), fit_capsules(rig)), options);
}

template <class Method>
CharacterObject::Method prepare_avatar(const Rig<float>& rig, const supple_character_options& given) {
  const ProgressCallback progress = callback_of(given.progress, given.user);
  report(progress, {"flesh", 0, 2});
  const SoftLayer<float> layer(rig);
  const Flesh<float> flesh = layer.flesh(layer.tissue());
  report(progress, {"flesh", 1, 2});
  auto avatar = make_avatar<Method>(flesh);
  report(progress, {"flesh", 2, 2});
  return avatar;
}

struct CharacterMethod {
  const char* name;
  CharacterObject::Method (*prepare)(const Rig<float>&, const supple_character_options&);
};

constexpr std::array character_methods{CharacterMethod{"spring_flesh", prepare_flesh},
                                       CharacterMethod{"rope_cloth", prepare_cloth},
                                       CharacterMethod{"soft_avatar", prepare_avatar<SoftAvatar<float>>},
                                       CharacterMethod{"soft_skeleton", prepare_avatar<SoftSkeleton<float>>}};

Posture posture_from(const Rig<float>& rig, const supple_joint* joints, size_t joint_count, const float* morphs,
                     size_t morph_count) {
  require(joint_count == rig.skeleton.joints.size(), "the posture has ", joint_count, " joints, but the rig has ",
          rig.skeleton.size());
  require(morph_count <= rig.morphs.size(), "the posture weighs ", morph_count, " morph targets, but the rig has ",
          rig.morphs.size());
  Posture posture = rest_posture(rig);
  for (Index k = 0; const supple_joint& joint : array_of(joints, joint_count, "joints")) {
    at(posture.joints, k++) = {point_of(joint.pose.position, "a joint's position").cast<double>(),
                               rotation_from(joint.pose.rotation).cast<double>().normalized(),
                               point_of(joint.scale, "a joint's scale").cast<double>()};
  }
  posture.morphs.resize(std::max(posture.morphs.size(), morph_count));
  for (Index k = 0; const float weight : array_of(morphs, morph_count, "morph weights")) {
    require(std::isfinite(weight), "the weight of morph target ", k, " is not finite");
    at(posture.morphs, k++) = weight;
  }
  return posture;
}

}  // namespace

void rig_read(const supple_source* gltf, supple_rig* rig) {
  supple_rig& result = result_at(rig);
  result = id_for(std::make_shared<RigObject>(read_rig<float>(source_of(gltf))));
}

void rig_mannequin(int32_t vertices, supple_rig* rig) {
  supple_rig& result = result_at(rig);
  result = id_for(std::make_shared<RigObject>(standing(shaped(shapes::mannequin<float>(vertices)))));
}

void rig_animate(supple_rig rig, const supple_source* motion, supple_rig* animated) {
  supple_rig& result = result_at(animated);
  Rig<float> own = find<RigObject>(rig)->rig;
  // Training improvises with odd seeds, so it has not seen this motion.
  own.animations.push_back(motion != nullptr ? retarget(read_clip(source_of(motion)), own.skeleton)
                                             : improvise(own, 10, 2 * own.animations.size()));
  result = id_for(std::make_shared<RigObject>(std::move(own)));
}

void rig_get(supple_rig rig, supple_rig_info* info) {
  supple_rig_info& result = result_at(info);
  const auto own = find<RigObject>(rig);
  result = {own->parents.size(),
            own->joint_names.data(),
            own->parents.data(),
            own->rest.data(),
            own->rig.morphs.size(),
            own->durations.size(),
            own->animation_names.data(),
            own->durations.data(),
            {}};
}

void rig_sample(supple_rig rig, int32_t animation, double seconds, supple_joint* posture, size_t capacity) {
  const auto own = find<RigObject>(rig);
  const auto room = array_of(posture, capacity, "joints");
  require(animation >= 0 && animation < std::ssize(own->durations), "there is no animation ", animation,
          ": the rig has ", own->durations.size());
  require(std::isfinite(seconds), "the time is not finite");
  require(room.size() >= own->rest.size(), "the rig has ", own->rest.size(), " joints, but there is room for ",
          capacity);
  std::ranges::transform(sample(at(own->rig.animations, animation), rest_posture(own->rig), seconds).joints,
                         room.begin(), joint_to_c);
}

void rig_destroy(supple_rig rig) { destroy<RigObject>(rig); }

supple_character_options default_character_options() {
  supple_character_options options{};
  options.mark = options_mark;
  options.method = character_methods[0].name;
  return options;
}

void character_prepare(supple_rig rig, const supple_character_options* options, supple_character* character) {
  supple_character& result = result_at(character);
  const supple_character_options given = given_or(options, default_character_options);
  const CharacterMethod& method = method_named(character_methods, given.method);
  require(given.garment.id == 0 || method.prepare == prepare_cloth, "only rope cloth has a garment");
  result = character_id(method.prepare(find<RigObject>(rig)->rig, given));
}

void character_load(const supple_source* source, supple_character* character) {
  supple_character& result = result_at(character);
  const FileSource file = source_of(source);
  const std::string method = read_safetensors(file).notes["method"];
  if (method == policy_names<RopeCloth<float>>()) {
    result = character_id(load<RopeCloth<float>>(file));
  } else if (method == method_name<SoftAvatar<float>>()) {
    result = character_id(load<SoftAvatar<float>>(file));
  } else if (method == method_name<SoftSkeleton<float>>()) {
    result = character_id(load<SoftSkeleton<float>>(file));
  } else {
    result = character_id(load<SpringFlesh<float>>(file));
  }
}

void character_save(supple_character character, const supple_sink* sink) {
  const auto pack = []<class Method>(const Method& own) -> Archive {
    if constexpr (ParticleSpace<typename Method::SubspaceType>) {
      return pack_particles(own);
    } else {
      return pack_model(own);
    }
  };
  const Archive archive = std::visit(pack, Lease<CharacterObject>(character)->method);
  write_to(sink, archive);
}

void character_copy(supple_character character, supple_character* copy) {
  supple_character& result = result_at(copy);
  result = character_id(Lease<CharacterObject>(character)->method);
}

void character_rig(supple_character character, supple_rig* rig) {
  supple_rig& result = result_at(rig);
  result = id_for(std::make_shared<RigObject>(Lease<CharacterObject>(character)->rig()));
}

void character_move_to(supple_character character, const supple_joint* posture, size_t joint_count, const float* morphs,
                       size_t morph_count) {
  const Lease<CharacterObject> own(character);
  const Posture next = posture_from(own->rig(), posture, joint_count, morphs, morph_count);
  std::visit([&](auto& method) { method.move_to(next); }, own->method);
}

void character_teleport(supple_character character, const supple_joint* posture, size_t joint_count,
                        const float* morphs, size_t morph_count) {
  const Lease<CharacterObject> own(character);
  const Posture next = posture_from(own->rig(), posture, joint_count, morphs, morph_count);
  std::visit([&](auto& method) { method.teleport(next); }, own->method);
}

void character_step(supple_character character, float seconds, supple_report* report) {
  const auto step = [&]<class Method>(Method& own) -> SolveReport {
    if constexpr (ParticleSpace<typename Method::SubspaceType>) {
      own.step(seconds);
      return {.converged = true};  // Its step is explicit, and has no equation to miss.
    } else {
      return own.step(seconds);
    }
  };
  const SolveReport outcome = std::visit(step, Lease<CharacterObject>(character)->method);
  if (report != nullptr) {
    *report = {outcome.converged, false, outcome.iterations, outcome.residual, outcome.work, {}};
  }
}

void character_mesh(supple_character character, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  result = id_for(MeshObject::of(Lease<CharacterObject>(character)->surface()));
}

void character_vertices(supple_character character, float* places, float* normals, size_t stride, size_t capacity) {
  write_vertices(Lease<CharacterObject>(character)->surface(), places, normals, stride, capacity);
}

void character_destroy(supple_character character) { destroy<CharacterObject>(character); }

}  // namespace supple::detail::c
