#pragma once

#include "supple/core/hide_macros.inc"

#include <array>

#include "supple/elasticity/concept.hpp"
#include "supple/verify/expect.hpp"

namespace supple {

/// Checks a material, as it is in one cell, at random deformations whose entries stray by about `spread` from rest.
template <int Dim, Elasticity E>
void verify_elasticity(const E& material, double spread = 0.2, int cell = 0) {
  using detail::expect_small;
  using Square = Tensor<double, Dim>;
  constexpr int entries = Dim * Dim;
  const auto norm = [](const auto& tensor) { return std::sqrt(inner(tensor, tensor)); };
  const auto square = [](const Vector<double>& flat) { return to_tensor<double>(Matrix<double, Dim>(flat.data())); };
  std::array<int, Pack<float>::size> cells{};
  cells.fill(cell);
  const auto& local = in_cells<double, Dim>(material, cells);
  const auto& packed = in_cells<Pack<float>, Dim>(material, cells);
  const Lame<double> lame{1.25, 4};
  expect_small(local.energy(Square::identity(), lame), 1e-12, "the rest shape has no energy");
  expect_small(norm(detail::stress_of(local, Square::identity(), lame)), 1e-12, "the rest shape has no stress");

  Random random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const Square f = Square::identity() + square(random.normal<double>(entries, 1)) * spread;
    const double energy = local.energy(f, lame);
    detail::expect(std::isfinite(energy), "the energy is finite");
    expect_small(local.energy(to_tensor<double>(random.rotation<double, Dim>()) * f, lame) - energy,
                 1e-9 * std::abs(energy), "turning a cell costs nothing");
    const Pack<float> lanes =
        packed.energy(to_tensor<Pack<float>>(Matrix<float, Dim>(to_matrix(f).template cast<float>())),
                      Lame<Pack<float>>{1.25F, 4.0F});
    expect_small(simd::get(lanes, 1) - energy, 1e-3 * std::abs(energy),
                 "a pack of floats gets the energy that a double does");
    detail::expect_gradient([&](const Vector<double>& change) { return local.energy(f + square(change), lame); },
                            Vector<double>::Map(to_matrix(detail::stress_of(local, f, lame)).data(), entries), 1e-6,
                            "the stress is the energy's derivative");

    Stiffness<double, Dim> hessian;
    for (int k = 0; k < entries; ++k) {
      const Square step = square(1e-6 * Vector<double>::Unit(entries, k));
      const Square change = detail::stress_of(local, f + step, lame) - detail::stress_of(local, f - step, lame);
      for (int entry = 0; entry <= k; ++entry) {
        hessian(entry, k) = hessian(k, entry) = change(entry % Dim, entry / Dim) / 2e-6;
      }
    }
    expect_small(norm(detail::stiffness_of(local, f, lame) - detail::positive_part<double, entries>(hessian)),
                 1e-5 * norm(hessian), "the stiffness is the positive part of the stress's derivative");
  }
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
