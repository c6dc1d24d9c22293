// characters FOLDER          trains spring flesh and rope cloth, and stores their models and what they give.
// characters FOLDER SCRATCH  opens such a folder, of any version, and must find the same.
#include <cmath>
#include <supple/characters.hpp>
#include <supple/io/npy.hpp>

#include "frozen/checks.hpp"

namespace {

using frozen::expect;
using frozen::Path;

/// Sways and bends the character for a quarter of a second.
template <class Method>
void sway(Method& character) {
  const supple::Posture rest = rest_posture(character.subspace().rig());
  character.teleport(rest);
  for (int step = 1; step <= 8; ++step) {
    const double share = std::sin(0.3 * step);
    supple::Posture posture = rest;
    posture.joints[0].translation.z() += 0.05 * share;
    for (supple::JointTransform& joint : posture.joints) {
      joint.rotation *= Eigen::Quaterniond(Eigen::AngleAxisd(0.03 * share, Eigen::Vector3d::UnitX()));
    }
    character.move_to(posture);
    character.step(1.0F / 30);
  }
}

template <class Method, class Train>
void visit(const Path& stem, const Path& scratch, const Train& train) {
  const Path model = stem.string() + ".safetensors";
  const Path result = stem.string() + ".stepped.npy";
  if (scratch.empty()) {
    Method character = frozen::train_and_save(model, train);
    sway(character);
    supple::write_npy(result, character.surface().vertices);
    return;
  }
  auto character = supple::load<Method>(model);
  frozen::check_threads(character, sway<Method>);
  sway(character);
  expect((character.surface().vertices - supple::read_npy_matrix<float>(result)).cwiseAbs().maxCoeff() < 1e-4F,
         stem.string() + " moves as it did, within a tenth of a millimetre");
  frozen::check_newer_is_refused(model, scratch, [](const Path& path) { return supple::load<Method>(path); });
}

template <class Method>
void check_avatar(const supple::Flesh<float>& flesh) {
  auto avatar = supple::make_avatar<Method>(flesh);
  const supple::Points<float, 3> rest = avatar.surface().vertices;
  sway(avatar);
  const float way = (avatar.surface().vertices - rest).col(2).mean();
  expect(way > 0.01F && way < 0.15F, "the avatar follows its postures");
}

}  // namespace

int main(int argc, char** argv) {
  expect(argc > 1, "a folder is given");
  const Path folder = argv[1];
  const Path scratch = argc > 2 ? argv[2] : "";
  const supple::Rig<float> rig = standing(shaped(supple::shapes::mannequin<float>(1000)));
  const supple::RegressionOptions network{.components = 2, .hidden = {4}, .ridge = 1e-2, .fit = {.epochs = 3}};

  using Flesh = supple::SpringFlesh<float>;
  visit<Flesh>(folder / "spring_flesh", scratch, [&](const supple::ProgressCallback& progress) {
    static const supple::FullFlesh<float> full(rig, {.cells = 1500, .self_contact = false});
    return supple::train<Flesh>(full,
                                {.postures = 12, .frames = 8, .network = network, .seed = 1, .progress = progress});
  });

  using Cloth = supple::RopeCloth<float>;
  visit<Cloth>(folder / "rope_cloth", scratch, [&](const supple::ProgressCallback& progress) {
    static const auto full = supple::drape(rig, supple::shapes::cape(rig, 100), supple::fit_capsules(rig));
    return supple::train<Cloth>(full, {.frames = 40, .network = network, .seed = 1, .progress = progress});
  });

  if (scratch.empty()) {
    const supple::SoftLayer<float> layer(rig, {.sheets = 1, .longest_edge = 1});
    check_avatar<supple::SoftAvatar<float>>(layer.flesh(layer.tissue()));
    check_avatar<supple::SoftSkeleton<float>>(layer.flesh(layer.tissue()));
  }
  return 0;
}
