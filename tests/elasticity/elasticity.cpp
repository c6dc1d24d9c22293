#include <doctest/doctest.h>

#include "supple/core/random.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "support/derivatives.hpp"

#include <Eigen/Eigenvalues>

using namespace supple;

namespace {

constexpr Lame<double> lame{1.3, 4.1};

template <class E, int Dim>
void check_material(const Matrix<double, Dim>& f) {
  const auto tensor = [](const Vector<double>& flat) { return to_tensor<double>(Matrix<double, Dim>(flat.data())); };
  const auto stress = [&](const Vector<double>& flat) -> Vector<double> {
    return Vector<double>::Map(to_matrix(E::stress(tensor(flat), lame)).data(), Dim * Dim);
  };
  const Vector<double> flat = Vector<double>::Map(f.data(), Dim * Dim);
  test::check_gradient([&](const Vector<double>& at) { return E::energy(tensor(at), lame); }, flat, stress(flat));

  // The analytic projection, against clamping the eigenvalues of a numerical Hessian.
  Matrix<double> hessian(Dim * Dim, Dim * Dim);
  for (int k = 0; k < Dim * Dim; ++k) {
    const Vector<double> step = 1e-6 * Vector<double>::Unit(Dim * Dim, k);
    hessian.col(k) = (stress(flat + step) - stress(flat - step)) / 2e-6;
  }
  const Eigen::SelfAdjointEigenSolver<Matrix<double>> modes(hessian);
  const Matrix<double> scaled = modes.eigenvectors() * modes.eigenvalues().cwiseMax(0).asDiagonal();
  const Matrix<double> clamped = scaled.lazyProduct(modes.eigenvectors().transpose());
  CHECK((Matrix<double>(to_matrix(E::stiffness(tensor(flat), lame))) - clamped).norm() < 1e-6 * clamped.norm());
}

}  // namespace

TEST_CASE_TEMPLATE("a material's derivatives hold when stretched, crushed and inverted", E, StableNeoHookean) {
  Random random(1);
  for (int trial = 0; trial < 30; ++trial) {
    check_material<E, 2>(random.normal<double>(2, 2));
    check_material<E, 3>(random.normal<double>(3, 3));
    for (const auto& sigma : {Vector<double, 3>(2, 2, 2), {1, 1, 0}, {1, 1, -1}, {0.3, 0.3, 0.3}}) {
      check_material<E, 3>(random.rotation<double, 3>() * sigma.asDiagonal() * random.rotation<double, 3>());
    }
  }
}

TEST_CASE_TEMPLATE("a material ignores rotation, and is linear elasticity at small strain", E, StableNeoHookean) {
  Random random(2);
  const Matrix<double, 3> rotation = random.rotation<double, 3>();
  CHECK(std::abs(E::energy(to_tensor<double>(rotation), lame)) < 1e-14);
  CHECK(to_matrix(E::stress(to_tensor<double>(rotation), lame)).norm() < 1e-14);

  const Matrix<double, 3> h = 1e-5 * random.normal<double>(3, 3);
  const Matrix<double, 3> strain = (h + h.transpose()) / 2;
  const Matrix<double, 3> f = h + Matrix<double, 3>::Identity();
  const double hooke = lame.mu * strain.squaredNorm() + lame.lambda / 2 * strain.trace() * strain.trace();
  CHECK(std::abs(E::energy(to_tensor<double>(f), lame) / hooke - 1) < 1e-4);
  // Single precision keeps that energy of 1e-10, which the textbook form would lose entirely.
  const Pack<float> single =
      E::energy(to_tensor<Pack<float>>(Matrix<float, 3>(f.cast<float>())), Lame<Pack<float>>{1.3F, 4.1F});
  CHECK(std::abs(simd::get(single, 1) / hooke - 1) < 0.05);
}
