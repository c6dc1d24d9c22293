#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "supple/learn/fit.hpp"
#include "supple/train/dent_loss.hpp"
#include "supple/train/sampling.hpp"

namespace supple {

struct DentTrainingOptions {
  SamplingOptions sampling = {};
  FitOptions fit = {.epochs = 16};
  double edge_weight = 1;  ///< Of the edge loss, against the vertex loss.
};

struct DentTrainingReport {
  Index samples = 0;
  Index unconverged = 0;  ///< Equilibria that were left out, because the ground truth did not converge.
  FitReport fit;
};

namespace detail {

inline void check(const DentTrainingOptions& options) {
  check(options.sampling);
  check(options.fit);
  require_non_negative(options.edge_weight, "the edge loss's weight");
}

/// Fits the network of `prototype`'s dent to the samples, and returns it.
template <class Loss>
[[nodiscard]] auto fit_dent(const Loss& prototype, const std::vector<typename Loss::Sample>& samples,
                            const FitOptions& options, const ProgressCallback& progress, FitReport& report) {
  using T = typename Loss::T;
  std::vector<Loss> slots(static_cast<std::size_t>(std::max(1, options.batch_size)), prototype);
  auto network = slots[0].dent().network();

  // One pass without a dent gives each sample's size, and a spread of the inputs.
  std::vector<double> sizes;
  Matrix<T> inputs(network.widths().front(), 8 * std::ssize(samples));
  for (Random random(options.seed); const auto& sample : samples) {
    sizes.push_back(slots[0](sample, 1, nullptr));

    for (Index k = 1; k <= 8; ++k) {
      inputs.col(8 * std::ssize(sizes) - k) = slots[0].dent().last_input(random.below(sample.dented));
    }
  }
  const Index outputs = network.widths().back();
  network.standardize(Standardization<T>::of(inputs), {Vector<T>::Zero(outputs), Vector<T>::Constant(outputs, T(0.5))});

  // The dent scales with the overlap, so a light touch teaches nearly as much as a deep one, and is weighted up.
  std::vector<double> sorted = sizes;
  std::ranges::sort(sorted);
  const double usual = sorted[sorted.size() / 2];
  require(usual > 0, "the subspace already shows these contacts exactly: there is no dent to learn");
  const auto loss = [&](Index slot, Index item, Vector<T>* gradient) {
    at(slots, slot).dent().network() = network;
    return at(slots, slot)(at(samples, item), static_cast<T>(std::pow(1 + at(sizes, item) / usual, -0.5) / usual),
                           gradient);
  };
  report = fit<T>(network.parameters(), std::ssize(samples), loss, options, progress);
  return network;
}

}  // namespace detail

/// Makes ground truth for one collider and trains `dent` on it. `base` is the subspace with its smooth corrections.
/// The result depends on the seed of `options.fit`, and not on the number of threads.
template <ReducedSubspace S, Elasticity E, BoundedCollider C, Kinematics K, DentCorrection<S, C> Dent>
DentTrainingReport train_dent(Dent& dent, const S& subspace, const K& base, const E& material, const C& collider,
                              const ContactOptions& contact, const DentTrainingOptions& options,
                              const ProgressCallback& progress = {}) {
  using T = typename S::Scalar;
  using Loss = detail::DentLoss<S, K, C, Dent>;
  detail::check(options);
  Loss loss(subspace, base, collider, dent, static_cast<T>(options.edge_weight));

  DentTrainingReport report;
  std::map<std::pair<Index, Index>, typename Loss::Sample> found;
  std::mutex mutex;
  const auto receive = [&](const Equilibrium<T, S::dim>& truth) {
    const std::scoped_lock lock(mutex);
    if (!truth.converged) {
      ++report.unconverged;
    } else if (auto sample = loss.reduce(
                   truth, Random(~options.fit.seed, static_cast<std::uint64_t>(2 * truth.trial + truth.stop)))) {
      found.emplace(std::pair{truth.trial, truth.stop}, std::move(*sample));
    }
  };
  solve_trials(subspace.body(), material, collider, subspace.basis().leading(subspace.movable_size()),
               options.sampling.presses,
               TrialSampler(subspace, material, collider, base, options.sampling, options.fit.seed), receive,
               {.contact = contact, .tolerance = options.sampling.tolerance, .max_iterations = 1500}, progress);

  std::vector<typename Loss::Sample> samples;
  samples.reserve(found.size());
  for (auto& [place, sample] : found) {
    samples.push_back(std::move(sample));
  }
  report.samples = std::ssize(samples);
  detail::require(!samples.empty(), "no press gave a sample (", report.unconverged,
                  " did not converge): is the collider finer than the body's mesh?");
  dent.network() = detail::fit_dent(loss, samples, options.fit, progress, report.fit);
  return report;
}

}  // namespace supple
