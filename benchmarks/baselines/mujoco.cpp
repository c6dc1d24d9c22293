// The scenes of peers.hpp in MuJoCo's interpolated flex.
#include "peers.hpp"

#ifdef SUPPLE_WITH_MUJOCO
#include <mujoco/mujoco.h>

#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>

namespace supple::bench::peers {
namespace {

/// Its trilinear cells have half the shear modulus that is asked for, so it is asked for the material with twice ours.
std::string elasticity_of(const Specimen& solid) {
  const double mu = solid.young / (1 + solid.poisson);
  const double lambda = mu * solid.poisson / (1 - 2 * solid.poisson);
  std::ostringstream xml;
  xml << "<elasticity young='" << mu * (3 * lambda + 2 * mu) / (lambda + mu) << "' poisson='"
      << lambda / (2 * (lambda + mu)) << "' damping='0.002'/>";
  return xml.str();
}

std::string flex_of(const Specimen& solid, int number, int grid, double friction, const std::string& pins = "") {
  std::ostringstream xml;
  xml << "<flexcomp name='f" << number << "' type='direct' dim='3' dof='trilinear' radius='0' mass='" << solid.mass
      << "' cellcount='" << grid << ' ' << grid << ' ' << grid << "' count='" << grid + 1 << ' ' << grid + 1 << ' '
      << grid + 1 << "' point='";
  for (const double value : solid.points) {
    xml << value << ' ';
  }
  xml << "' element='";
  for (const int corner : solid.cells) {
    xml << corner << ' ';
  }
  xml << "'><contact selfcollide='none' internal='false' friction='" << friction << "'/>" << elasticity_of(solid)
      << pins << "</flexcomp>";
  return xml.str();
}

class Engine {
 public:
  /// Only its conjugate gradients take a flex's stiffness implicitly.
  Engine(const std::string& bodies, double gravity, double friction, int substeps) {
    std::ostringstream xml;
    xml << "<mujoco><size memory='1G'/><option integrator='implicitfast' solver='CG' tolerance='1e-4' timestep='"
        << frame_seconds / substeps << "' gravity='0 " << -gravity << " 0'/><default><geom friction='" << friction
        << "'/></default><worldbody>" << bodies << "</worldbody></mujoco>";
    std::array<char, 500> error{};
    const std::unique_ptr<mjSpec, void (*)(mjSpec*)> spec(
        mj_parseXMLString(xml.str().c_str(), nullptr, error.data(), error.size()), mj_deleteSpec);
    model.reset(spec ? mj_compile(spec.get(), nullptr) : nullptr);
    if (!model) {
      throw std::runtime_error(std::string("MuJoCo refuses the scene: ") +
                               (spec ? mjs_getError(spec.get()) : error.data()));
    }
    data.reset(mj_makeData(model.get()));
    mju_user_warning = [](const char* message) { throw std::runtime_error(message); };
  }

  /// Takes a substep, and returns the upward force of all rigid shapes on the flexes.
  [[nodiscard]] double step() const {
    mj_step(model.get(), data.get());
    double sum = 0;
    for (int k = 0; k < data->ncon; ++k) {
      const mjContact& contact = data->contact[k];
      std::array<double, 6> wrench{};
      mj_contactForce(model.get(), data.get(), k, wrench.data());
      for (int axis = 0; axis < 3 && contact.geom[0] >= 0; ++axis) {
        sum += wrench[axis] * contact.frame[3 * axis + 1];
      }
    }
    return sum;
  }

  std::unique_ptr<mjModel, void (*)(mjModel*)> model{nullptr, mj_deleteModel};
  std::unique_ptr<mjData, void (*)(mjData*)> data{nullptr, mj_deleteData};
};

}  // namespace

Trace mujoco_ball(const Specimen& jelly, int grid, int substeps) {
  // A mocap body has no velocity for friction, so the ball is a heavy one on sliders.
  const std::string last = std::to_string(grid);
  const Engine engine(
      "<body><joint type='slide' axis='1 0 0'/><joint type='slide' axis='0 1 0'/><joint type='slide' axis='0 0 1'/>"
      "<geom mass='1e4' size='" +
          std::to_string(ball::radius) + "'/></body>" +
          flex_of(jelly, 0, grid, ball::friction, "<pin gridrange='0 0 0 " + last + " 0 " + last + "'/>"),
      0, ball::friction, substeps);
  const double seconds = frame_seconds / substeps;
  Trace trace;
  for (int frame = 0; frame < ball::frames; ++frame) {
    trace.add([&] {
      double force = 0;
      for (int step = frame * substeps; step < (frame + 1) * substeps; ++step) {
        for (int axis = 0; axis < 3; ++axis) {
          engine.data->qpos[axis] = ball::centre(step * seconds)[axis];
          engine.data->qvel[axis] = (ball::centre((step + 1) * seconds)[axis] - engine.data->qpos[axis]) / seconds;
        }
        force -= engine.step() / substeps;
      }
      return force;
    });
  }
  return trace;
}

Trace mujoco_pile(const Pile& pile, int grid, int substeps) {
  std::ostringstream xml;
  for (const auto& [x, y, z] :
       std::array<std::array<int, 3>, 5>{{{0, 1, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 0, 1}, {0, 0, -1}}}) {
    xml << "<geom type='plane' size='0 0 1' zaxis='" << x << ' ' << y << ' ' << z << "' pos='" << -x * pile.width / 2
        << " 0 " << -z * pile.width / 2 << "'/>";
  }
  for (int number = 0; const Specimen& toy : pile.toys) {
    xml << flex_of(toy, number++, grid, Pile::friction);
  }
  const Engine engine(xml.str(), Pile::gravity, Pile::friction, substeps);
  Trace trace;
  for (int frame = 0; frame < Pile::frames; ++frame) {
    trace.add([&] {
      double force = 0;
      for (int step = 0; step < substeps; ++step) {
        force += engine.step() / substeps;
      }
      return force;
    });
  }
  return trace;
}

}  // namespace supple::bench::peers
#endif
