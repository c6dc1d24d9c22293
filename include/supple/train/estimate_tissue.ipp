#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "supple/io/path.hpp"
#include "supple/io/stored_format.hpp"
#include "supple/solve/trust_region.hpp"
#include "supple/train/control_points.hpp"
#include "supple/train/estimate_tissue.hpp"

namespace supple::detail {

/// The least-squares problem (3.8). The unknowns are the logarithms of the factors on the start's thickness, normal
/// modulus and tangential modulus, in three columns, with a row for each coarse control point and then for each fine
/// one. The two levels add up, so the fine one begins just where the coarse one ends.
template <Real T>
class TissueProblem {
 public:
  TissueProblem(const SoftLayer<T>& layer, Tissue start, const std::vector<Recording<T>>& captures,
                TissueModel<T> model, const EstimationOptions& options)
      : start_(std::move(start)),
        model_(std::move(model)),
        options_(options),
        levels_{ControlPoints(layer, options.coarse_points), ControlPoints(layer, options.fine_points)},
        own_(layer.own_vertices()),
        captured_(2 * own_ * std::ssize(captures)) {
    require(!captures.empty(), "there is no capture to estimate from");
    for (const Recording<T>& capture : captures) {
      check(capture, own_, 10);
      captured_.segment(2 * own_ * std::ssize(takes_), 2 * own_) =
          variances_.emplace_back(layer, capture.take)(capture.frames);
      takes_.push_back(capture.take);
    }
    require(captured_.maxCoeff() > std::pow(1e-5 * stature(layer.skin()), 2),
            "the captures do not move against the skinned body: there is nothing to estimate");
  }

  [[nodiscard]] const Vector<double>& captured() const { return captured_; }
  [[nodiscard]] Index rows() const { return options_.coarse_points + options_.fine_points; }

  [[nodiscard]] Tissue tissue(const Matrix<double>& x) const {
    const double most = std::log(options_.range);
    const Matrix<double> factors = (product(levels_[0].weights, x.topRows(options_.coarse_points)) +
                                    product(levels_[1].weights, x.bottomRows(options_.fine_points)))
                                       .array()
                                       .min(most)
                                       .max(-most)
                                       .exp();
    Tissue result = start_;
    result.thickness.array() *= factors.col(0).array();
    result.normal.array() *= factors.col(1).array();
    result.tangential.array() *= factors.col(2).array();
    return result;
  }

  /// (3.7) for each of the points, over the captures' norm.
  [[nodiscard]] std::vector<Vector<double>> residuals(const std::vector<Matrix<double>>& points,
                                                      const std::string& label) {
    std::vector<Vector<double>> result(points.size(), captured_);
    const Index count = std::ssize(points);
    parallel_stage(options_.progress, label, count, [&](Index k) {
      Vector<double>& residual = at(result, k);
      const auto skins = model_(tissue(at(points, k)), takes_);
      require(skins.size() == takes_.size(), "the tissue's model played ", skins.size(), " takes, and not ",
              takes_.size());
      for (Index take = 0; take < std::ssize(skins); ++take) {
        residual.segment(2 * own_ * take, 2 * own_) -= at(variances_, take)(at(skins, take));
      }
      require(residual.allFinite(), "the tissue's model gave a skin that is not finite");
      residual /= -captured_.norm();
    });
    simulations += static_cast<int>(count);
    return result;
  }

  /// One step on the thickness, or else on the two moduli. Up to three pairs of radii are tried, and the best is kept.
  void step(int level, bool thickness, Matrix<double>& x, Vector<double>& residual, const std::string& label) {
    const ControlPoints& control = at(levels_, level);
    const Index count = control.weights.cols();
    const Index size = thickness ? count : 2 * count;
    const auto moved = [&](const Vector<double>& change) {
      Matrix<double> result = x;
      result.block(level == 0 ? 0 : options_.coarse_points, thickness ? 0 : 1, count, size / count) +=
          change.reshaped(count, size / count);
      return result;
    };
    const Matrix<double> pattern =
        control.influence(options_.strongest, options_.rings).topRows(own_).replicate(1, size / count);
    const std::vector<Indices> groups = group_columns(pattern);
    // Where the thickness has reached its room, only a step back shows its slope.
    constexpr double nudge = -0.05;
    std::vector<Matrix<double>> points;
    for (const Indices& group : groups) {
      Vector<double> change = Vector<double>::Zero(size);
      change(group).setConstant(nudge);
      points.push_back(moved(change));
    }
    Matrix<double> jacobian(residual.size(), size);
    for (Index k = 0; const Vector<double>& nudged : residuals(points, label)) {
      for (const int col : at(groups, k++)) {
        jacobian.col(col) =
            (nudged - residual).cwiseProduct(pattern.col(col).replicate(residual.size() / own_, 1)) / nudge;
      }
    }

    const Vector<double> now =
        x.block(level == 0 ? 0 : options_.coarse_points, thickness ? 0 : 1, count, size / count).reshaped();
    const Vector<double> most = Vector<double>::Constant(size, std::log(options_.range));
    double radius = (level == 0 ? 0.9 : 0.3) * std::sqrt(static_cast<double>(size));
    const double before = residual.norm();
    for (int attempt = 0; attempt < 3 && residual.norm() == before; ++attempt) {
      points.clear();
      while (points.size() < 2) {
        const Vector<double> change = trust_region_step(jacobian, residual, -most - now, most - now, radius);
        radius = change.norm() / 2;
        points.push_back(moved(change));
      }
      for (Index k = 0; const Vector<double>& trial : residuals(points, label)) {
        if (trial.norm() < residual.norm()) {
          residual = trial;
          x = at(points, k);
        }
        ++k;
      }
    }
  }

  int simulations = 0;

 private:
  Tissue start_;
  TissueModel<T> model_;
  EstimationOptions options_;
  std::array<ControlPoints, 2> levels_;
  Index own_;
  Vector<double> captured_;
  std::vector<Take> takes_;
  std::vector<MotionVariance<T>> variances_;
};

/// Whether a stage is over: its steps are used up, or its last round gained too little.
[[nodiscard]] inline bool stage_is_over(const Estimate& estimate, int stage, const EstimationOptions& options) {
  const auto done = std::ranges::count(estimate.stages, stage);
  const Index round = stage == 0 ? 1 : 2;
  return done >= at(options.steps, stage) || (!estimate.stages.empty() && estimate.stages.back() > stage) ||
         (done >= round && done % round == 0 &&
          estimate.errors.back() > (1 - options.least_gain) * estimate.errors.end()[-1 - round]);
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Estimate estimate_tissue(const SoftLayer<T>& layer, const Tissue& start,
                                       const std::vector<Recording<T>>& captures,
                                       const std::type_identity_t<TissueModel<T>>& model,
                                       const EstimationOptions& options) {
  detail::require(
      options.range > 1 && options.strongest > 0 && options.rings >= 0 && std::ranges::min(options.steps) >= 0,
      "the range must be over 1, the pattern needs a strongest point, and no count may be negative");
  static_cast<void>(layer.flesh(start));
  detail::TissueProblem<T> problem(layer, start, captures, model, options);
  Archive setup;
  setup.put("captures", problem.captured());
  setup.put("thickness", start.thickness);
  setup.put("normal", start.normal);
  setup.put("tangential", start.tangential);
  setup.put("constants", Vector<double, 3>(start.poisson, start.saturation, start.density));
  for (const Recording<T>& capture : captures) {
    setup.notes["rates"] += detail::concatenate(capture.take.frames_per_second, ' ');
  }
  const std::string name = detail::Hash()
                               .add(detail::encode_safetensors(setup) +
                                    detail::concatenate(options.coarse_points, ' ', options.fine_points, ' ',
                                                        options.strongest, ' ', options.rings, ' ', options.range))
                               .digits();

  Estimate estimate{start, {}, {}};
  Matrix<double> x = Matrix<double>::Zero(problem.rows(), 3);
  if (std::error_code error; !options.checkpoint.empty() && std::filesystem::exists(options.checkpoint, error)) {
    const Archive saved = read_safetensors(options.checkpoint);
    try {
      detail::estimation_format.check(saved);
      detail::require(saved.note("setup") == name,
                      "this checkpoint is for other captures, another start or other control points");
    } catch (const Error& refusal) {
      detail::fail(detail::name_of(options.checkpoint), ": ", refusal.what());
    }
    x = saved.matrix<double>("factors", x.rows(), 3);
    estimate.stages = saved.indices("stages", 3);
    const Vector<double> errors = saved.matrix<double>("errors", std::ssize(estimate.stages) + 1);
    estimate.errors.assign(errors.begin(), errors.end());
  }
  Vector<double> residual = problem.residuals({x}, "start")[0];
  estimate.errors.resize(estimate.stages.size() + 1, residual.norm());
  for (int stage = 0; stage < 3; ++stage) {
    while (!detail::stage_is_over(estimate, stage, options)) {
      const bool thickness = stage > 0 && std::ranges::count(estimate.stages, stage) % 2 == 0;
      problem.step(stage / 2, thickness, x, residual,
                   detail::concatenate("step ", estimate.errors.size(), thickness ? ", thickness" : ", material"));
      estimate.stages.push_back(stage);
      estimate.errors.push_back(residual.norm());
      if (!options.checkpoint.empty()) {
        Archive saved = detail::estimation_format.begin();
        saved.notes["setup"] = name;
        saved.put("factors", x);
        saved.put("stages", estimate.stages);
        saved.put("errors", Vector<double>::Map(estimate.errors.data(), std::ssize(estimate.errors)));
        write_safetensors(options.checkpoint, saved);
      }
    }
  }
  estimate.tissue = problem.tissue(x);
  estimate.simulations = problem.simulations;
  return estimate;
}

SUPPLE_FOR_SCALARS(FUNCTION, estimate_tissue)

}  // namespace supple
