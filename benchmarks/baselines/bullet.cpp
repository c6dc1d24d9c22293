// The scenes of peers.hpp in Bullet's deformable bodies, with its explicit Neo-Hookean force.
#include "peers.hpp"

#ifdef SUPPLE_WITH_BULLET
#include <BulletSoftBody/btDeformableBodySolver.h>
#include <BulletSoftBody/btDeformableMultiBodyConstraintSolver.h>
#include <BulletSoftBody/btDeformableMultiBodyDynamicsWorld.h>
#include <BulletSoftBody/btSoftBodyHelpers.h>
#include <BulletSoftBody/btSoftBodyRigidBodyCollisionConfiguration.h>
#include <btBulletDynamicsCommon.h>

#include <deque>
#include <set>
#include <stdexcept>
#include <utility>

namespace supple::bench::peers {
namespace {

btVector3 vector_of(const double* values) {
  return {static_cast<btScalar>(values[0]), static_cast<btScalar>(values[1]), static_cast<btScalar>(values[2])};
}

class Engine {
 public:
  Engine(double gravity, int substeps)
      : seconds_(static_cast<btScalar>(frame_seconds / substeps)), gravity_({0, static_cast<btScalar>(-gravity), 0}) {
    constraints_.setDeformableSolver(&solver_);
    world_.setGravity({0, 0, 0});
    world_.setImplicit(false);
    world_.setLineSearch(false);
    world_.getWorldInfo().m_sparsesdf.setDefaultVoxelsz(0.0025F);
    world_.getSolverInfo().m_deformable_erp = 0.3F;
    world_.getSolverInfo().m_splitImpulse = 1;
  }

  /// A pair's coefficient is the product of its two.
  btRigidBody& add(btCollisionShape& shape, const btVector3& place, btScalar mass) {
    btRigidBody& body = rigid_.emplace_back(mass, nullptr, &shape);
    body.setWorldTransform(btTransform(btQuaternion::getIdentity(), place));
    body.setFriction(1);
    body.setActivationState(DISABLE_DEACTIVATION);
    world_.addRigidBody(&body);
    return body;
  }

  btSoftBody& add(const Specimen& solid, double friction) {
    std::vector<btVector3> points;
    for (std::size_t k = 0; k < solid.points.size(); k += 3) {
      points.push_back(vector_of(&solid.points[k]));
    }
    btSoftBody& body =
        soft_.emplace_back(&world_.getWorldInfo(), static_cast<int>(points.size()), points.data(), nullptr);
    // The edges bear no force, but its tree of nodes is built along them.
    std::set<std::pair<int, int>> edges;
    for (std::size_t k = 0; k < solid.cells.size(); k += 4) {
      for (std::size_t first = k; first < k + 3; ++first) {
        if (const auto edge = std::minmax(solid.cells[first], solid.cells[first + 1]); edges.insert(edge).second) {
          body.appendLink(edge.first, edge.second);
        }
      }
      body.appendTetra(solid.cells[k], solid.cells[k + 1], solid.cells[k + 2], solid.cells[k + 3]);
    }
    body.initializeDmInverse();
    body.m_tetraScratches.resize(body.m_tetras.size());
    body.m_tetraScratchesTn.resize(body.m_tetras.size());
    btSoftBodyHelpers::generateBoundaryFaces(&body);
    body.setVolumeMass(static_cast<btScalar>(solid.mass));
    body.getCollisionShape()->setMargin(1e-4F);
    body.m_cfg.kKHR = body.m_cfg.kCHR = 1;
    body.m_cfg.kDF = static_cast<btScalar>(friction);
    body.m_cfg.collisions =
        btSoftBody::fCollision::SDF_RD | btSoftBody::fCollision::SDF_RDN | btSoftBody::fCollision::VF_DD;
    body.m_sleepingThreshold = 0;
    world_.addSoftBody(&body);
    // Its parameters are those of Smith et al. (2018), and not Lamé's.
    const double mu = solid.young / (2 * (1 + solid.poisson));
    const double lambda = 2 * mu * solid.poisson / (1 - 2 * solid.poisson);
    // The world would merge two forces of one type.
    auto& force =
        forces_.emplace_back(static_cast<btScalar>(4 * mu / 3), static_cast<btScalar>(lambda + 5 * mu / 6), 0);
    force.addSoftBody(&body);
    force.m_nodes = solver_.m_objective->getIndices();
    solver_.m_objective->m_lf.push_back(&force);
    world_.addForce(&body, &gravity_);
    return body;
  }

  [[nodiscard]] btScalar seconds() const { return seconds_; }

  void step() { world_.stepSimulation(seconds_, 0); }

  /// Of all soft bodies, upward.
  [[nodiscard]] double momentum() const {
    double sum = 0;
    for (const btSoftBody& body : soft_) {
      for (int k = 0; k < body.m_nodes.size(); ++k) {
        sum += body.m_nodes[k].m_im > 0 ? body.m_nodes[k].m_v.y() / body.m_nodes[k].m_im : 0;
      }
    }
    if (!(std::abs(sum) < 1e6)) {
      throw std::runtime_error("Bullet has blown up");
    }
    return sum;
  }

 private:
  btScalar seconds_;
  btDeformableGravityForce gravity_;
  std::deque<btDeformableNeoHookeanForce> forces_;
  std::deque<btSoftBody> soft_;
  std::deque<btRigidBody> rigid_;
  btSoftBodyRigidBodyCollisionConfiguration configuration_;
  btCollisionDispatcher dispatcher_{&configuration_};
  btDbvtBroadphase broad_phase_;
  btDeformableBodySolver solver_;
  btDeformableMultiBodyConstraintSolver constraints_;
  btDeformableMultiBodyDynamicsWorld world_{&dispatcher_, &broad_phase_, &constraints_, &configuration_, &solver_};
};

}  // namespace

Trace bullet_ball(const Specimen& jelly, int substeps) {
  // The force is read from what the ball loses of the velocity that it is given.
  constexpr btScalar mass = 10;
  btSphereShape shape(static_cast<btScalar>(ball::radius));
  Engine engine(0, substeps);
  btSoftBody& body = engine.add(jelly, ball::friction);
  const double lowest = jelly.points[1];
  for (int k = 0; k < body.m_nodes.size(); ++k) {
    if (body.m_nodes[k].m_x.y() < lowest + 1e-6) {
      body.setMass(k, 0);
    }
  }
  btRigidBody& tool = engine.add(shape, vector_of(ball::centre(0).data()), mass);
  Trace trace;
  for (int frame = 0; frame < ball::frames; ++frame) {
    trace.add([&] {
      double impulse = 0;
      for (int step = frame * substeps; step < (frame + 1) * substeps; ++step) {
        const btVector3 from = vector_of(ball::centre(step * double{engine.seconds()}).data());
        const btVector3 velocity =
            (vector_of(ball::centre((step + 1) * double{engine.seconds()}).data()) - from) / engine.seconds();
        tool.setCenterOfMassTransform(btTransform(btQuaternion::getIdentity(), from));
        tool.setLinearVelocity(velocity);
        engine.step();
        impulse += mass * (tool.getLinearVelocity().y() - velocity.y());
      }
      static_cast<void>(engine.momentum());
      return impulse / frame_seconds;
    });
  }
  return trace;
}

Trace bullet_pile(const Pile& pile, int substeps) {
  btBoxShape wall({1, 1, 1});
  Engine engine(Pile::gravity, substeps);
  const auto out = static_cast<btScalar>(1 + pile.width / 2);
  for (const btVector3& place : {btVector3(0, -1, 0), {out, 0, 0}, {-out, 0, 0}, {0, 0, out}, {0, 0, -out}}) {
    engine.add(wall, place, 0);
  }
  double weight = 0;
  for (const Specimen& toy : pile.toys) {
    engine.add(toy, Pile::friction);
    weight += toy.mass * Pile::gravity;
  }
  Trace trace;
  for (int frame = 0; frame < Pile::frames; ++frame) {
    trace.add([&] {
      const double before = engine.momentum();
      for (int step = 0; step < substeps; ++step) {
        engine.step();
      }
      return weight + (engine.momentum() - before) / frame_seconds;
    });
  }
  return trace;
}

}  // namespace supple::bench::peers
#endif
