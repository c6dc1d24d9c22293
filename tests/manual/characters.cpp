// The manual's blocks on characters, each among what it takes for granted. They are compiled, and not run.
#include <supple/characters.hpp>
#include <supple/io/read_rig.hpp>
#include <supple/rig/retarget.hpp>
#include <supple/train/train_avatar.hpp>
#include <vector>

namespace {

void draw(const supple::Points<float, 3>& /*vertices*/, const supple::Simplices<3>& /*faces*/) {}

[[maybe_unused]] void rigs_page(const supple::Clip& clip) {
  const supple::Rig<float> rig = supple::read_rig<float>("hero.glb");
  const supple::Animation walk = supple::retarget(supple::read_clip("walk.bvh"), rig.skeleton);
  for (int frame = 0; frame < 60 * duration(walk); ++frame) {
    draw(skin(rig, sample(walk, rest_posture(rig), frame / 60.0)), rig.faces);
  }

  supple::JointMap map = supple::match_humanoids(clip.skeleton, rig.skeleton);
  map["tail_1"] = "Spine";
  const auto animation = supple::retarget(clip, rig.skeleton, {.map = map, .stand_on_floor = false});
}

[[maybe_unused]] void avatars_page(const supple::Posture& first_posture, const supple::Posture& posture) {
  const supple::SoftLayer<float> layer(supple::read_rig<float>("hero.glb"));
  auto avatar = supple::make_avatar<supple::SoftSkeleton<float>>(layer.flesh(layer.tissue()));
  avatar.teleport(first_posture);
  avatar.move_to(posture);
  avatar.step(1.0F / 60);
}

[[maybe_unused]] void dents_and_clothes(const supple::Flesh<float>& flesh, const supple::Rig<float>& rig) {
  using Dented = supple::SoftSkeleton<float, supple::AnyCollider<float, 3>, supple::Multiscale<float, 3>>;
  const auto dented = supple::train_avatar<Dented>(flesh, Dented::SubspaceType(flesh));
  supple::Dressed outfit(dented, supple::drape(rig, supple::shapes::skirt(rig), supple::fit_capsules(rig)));
  outfit.step(1.0F / 60);
}

[[maybe_unused]] void spring_flesh_page(const supple::Posture& posture,
                                        const std::vector<supple::Points<float, 3>>& targets,
                                        const std::vector<supple::Points<float, 3>>& truth) {
  using Method = supple::SpringFlesh<float>;
  const supple::FullFlesh<float> full(supple::read_rig<float>("hero.glb"));
  auto flesh = supple::train<Method>(full);
  flesh.move_to(posture);
  flesh.step(1.0F / 60);

  const supple::ZeroLengthSprings springs = supple::fit_springs<float>({{targets, truth, 60}});
  supple::ClosedForm<float> integrator;
  supple::Particles<float> particles;
  integrator.reset(targets[0], particles);
  integrator.step(springs, targets[1], particles, 1.0F / 60);
}

[[maybe_unused]] void rope_cloth_page(const supple::SurfaceMesh<float>& sheet, const supple::Posture& posture) {
  using Method = supple::RopeCloth<float>;
  const auto rig = supple::standing(supple::read_rig<float>("hero.glb"));
  const auto full = supple::drape(rig, supple::hang(sheet, rig), supple::fit_capsules(rig));
  auto cloth = supple::train<Method>(full);
  cloth.move_to(posture);
  cloth.step(1.0F / 30);
}

}  // namespace
