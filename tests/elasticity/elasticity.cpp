#include <doctest/doctest.h>

#include "supple/elasticity/corotated.hpp"
#include "supple/elasticity/fields.hpp"
#include "supple/elasticity/fung_skin.hpp"
#include "supple/elasticity/st_venant_kirchhoff.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/verify/elasticity.hpp"
#include "support/errors.hpp"

#include <Eigen/Eigenvalues>

using namespace supple;

namespace {

using Square = Matrix<double, 3>;

constexpr Lame<double> lame{1.3, 4.1};

/// As a user would write it: the energy alone.
struct EnergyOnly {
  template <Lanes V, int Dim>
  static V energy(const Tensor<V, Dim>& f, const Lame<V>& moduli) {
    return StableNeoHookean::energy(f, moduli);
  }
};

struct WrongStress : StVenantKirchhoff {
  template <Lanes V, int Dim>
  static Tensor<V, Dim> stress(const Tensor<V, Dim>& f, const Lame<V>& moduli) {
    return StableNeoHookean::stress(f, moduli);
  }
};

Square diagonal_of(double x, double y, double z) { return Vector<double, 3>(x, y, z).asDiagonal(); }

double energy_of(const FungSkin& skin, const Square& f, int cell = 0) {
  return in_cells<double, 3>(skin, {&cell, 1}).energy(to_tensor<double>(f), lame);
}

}  // namespace

TEST_CASE_TEMPLATE("every material passes the suite, also when crushed and inverted", E, StableNeoHookean,
                   StVenantKirchhoff, Corotated, FungSkin, EnergyOnly) {
  for (const double spread : {0.2, 1.0}) {
    CHECK_NOTHROW(verify_elasticity<2>(E(), spread));
    CHECK_NOTHROW(verify_elasticity<3>(E(), spread));
  }
}

TEST_CASE("the suite names what a faulty material gets wrong") {
  CHECK_ERROR(verify_elasticity<2>(WrongStress()), "the stress is the energy's derivative");
}

TEST_CASE("the positive part is what Eigen's eigenvalues give") {
  Random random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Matrix<double> half = random.normal<double>(9, 9);
    const Matrix<double> matrix = half + half.transpose();
    const Eigen::SelfAdjointEigenSolver<Matrix<double>> modes(matrix);
    const Matrix<double> scaled = modes.eigenvectors() * modes.eigenvalues().cwiseMax(0).asDiagonal();
    const Matrix<double> ours =
        to_matrix(detail::positive_part<double, 9>(to_tensor<double>(Matrix<double, 9>(matrix))));
    CHECK((ours - scaled.lazyProduct(modes.eigenvectors().transpose())).norm() < 1e-10);
  }
}

TEST_CASE("the analytic and the automatic stiffness agree where singular values meet or vanish") {
  Random random(1);
  for (const Square& stretch :
       {diagonal_of(2, 2, 2), diagonal_of(1, 1, 0), diagonal_of(1, 1, -1), diagonal_of(0.3, 0.3, 0.3)}) {
    const auto f = to_tensor<double>(Square(random.rotation<double, 3>() * stretch * random.rotation<double, 3>()));
    CHECK(to_matrix(detail::stiffness_of(EnergyOnly(), f, lame) - StableNeoHookean::stiffness(f, lame)).norm() < 1e-7);
  }
}

TEST_CASE_TEMPLATE("a material is linear elasticity at small strain", E, StableNeoHookean, StVenantKirchhoff, Corotated,
                   FungSkin) {
  const E material;
  const std::array<int, 1> cell{};
  const Square h = 1e-5 * Random(2).normal<double>(3, 3);
  const Square strain = (h + h.transpose()) / 2;
  const Square f = h + Square::Identity();
  const double hooke = lame.mu * strain.squaredNorm() + lame.lambda / 2 * strain.trace() * strain.trace();
  CHECK(std::abs(in_cells<double, 3>(material, cell).energy(to_tensor<double>(f), lame) / hooke - 1) < 1e-4);
  // Single precision keeps that energy of 1e-10, which the textbook forms would lose entirely.
  const Pack<float> single =
      in_cells<Pack<float>, 3>(material, cell)
          .energy(to_tensor<Pack<float>>(Matrix<float, 3>(f.cast<float>())), Lame<Pack<float>>{1.3F, 4.1F});
  CHECK(std::abs(simd::get(single, 1) / hooke - 1) < 0.05);
}

TEST_CASE("skin follows Fung's law along each cell's own axes, and stays finite where that would overflow") {
  const Square frame = Random(3).rotation<double, 3>();
  const FungSkin skin({{}, {.frame = frame, .moduli = {0.2, 1, 0.5}, .saturation = 3}});
  CHECK_NOTHROW(verify_elasticity<3>(skin, 0.3, 1));
  const Square f = frame * diagonal_of(1.4, 1, 1) * frame.transpose();
  const double strain = (1.4 * 1.4 - 1) / 2;
  const double printed = lame.mu * std::expm1(3 * 0.2 * strain * strain) / 3 + lame.lambda / 2 * 0.4 * 0.4;
  CHECK(std::abs(energy_of(skin, f, 1) / printed - 1) < 1e-12);
  CHECK(energy_of(skin, f, 0) > 1.5 * printed);
  CHECK(energy_of(skin, diagonal_of(10, 1, 1)) < 1e12);
  CHECK(energy_of(skin, diagonal_of(10, 1, 1)) > energy_of(skin, diagonal_of(9, 1, 1)));

  CHECK_ERROR(FungSkin(std::vector<SkinCell>{{.frame = 2 * frame}}), "not orthonormal");
  CHECK_ERROR(skin.check(make_body(shapes::jelly<double>(48))), "parameters for 2 cells");
}

TEST_CASE("the fields of a uniform stretch are its closed forms, in each cell's own material") {
  VolumeMesh<double, 3> mesh = shapes::jelly<double>(48);
  mesh.regions.assign(48, 1);
  mesh.regions[7] = 2;
  const auto body = make_body(mesh).with_materials(
      materials_by_region(mesh, {{2, {.young = 300, .poisson = 0}}}, {.young = 100, .poisson = 0}));
  Points<double, 3> positions = body.rest();
  positions.col(0) *= 1.5;
  const auto stresses = detail::stress_field(body, Corotated(), positions);
  CHECK((detail::strain_field(body, positions)[3] - diagonal_of(0.625, 0, 0)).norm() < 1e-12);
  CHECK((stresses[3] - diagonal_of(50, 0, 0)).norm() < 1e-9);
  CHECK((stresses[7] - diagonal_of(150, 0, 0)).norm() < 1e-9);
  CHECK_ERROR(materials_by_region(mesh, {{5, {}}}), "no cell is in region 5");
}
