#pragma once

#include <memory>
#include <span>
#include <utility>

#include "supple/correction/internal.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void Internal<T, Dim>::save(Archive& archive) const {
  archive.put("internal.jacobian", Indices{static_cast<int>(options_.jacobian)});
  archive.put("internal.local", Indices{options_.local ? 1 : 0});
  if (learned_) {
    learned_->save(archive, "internal");
  }
}

template <Real T, int Dim>
SUPPLE_INLINE Vector<T> Internal<T, Dim>::input(const Vector<T>& q) const {
  Scratch work;
  static_cast<void>(describe(q, work));
  return work.input;
}

template <Real T, int Dim>
SUPPLE_INLINE void Internal<T, Dim>::adopt(Learned learned) {
  learned_ = std::make_shared<const Learned>(std::move(learned));
  learned_->regressor.evaluate(Vector<T>::Zero(learned_->regressor.inputs()), at_rest_, scratch().tape);
}

template <Real T, int Dim>
SUPPLE_INLINE void Internal<T, Dim>::add(const Vector<T>& q, std::span<const int> vertices,
                                         Points<T, Dim>& displacements) const {
  if (learned_) {
    static_cast<void>(evaluate(q, scratch()));
    learned_->field.add(q, scratch().coefficients, vertices, displacements);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void Internal<T, Dim>::pull_back(const Vector<T>& q, std::span<const int> vertices,
                                               const Points<T, Dim>& loads, Vector<T>& sum) const {
  if (!learned_ || options_.jacobian == Jacobian::subspace) {
    return;
  }
  Scratch& work = scratch();
  const Fit fit = evaluate(q, work);
  learned_->field.pull_back(q, work.coefficients, vertices, loads, options_.jacobian == Jacobian::exact,
                            work.by_coefficients, sum);
  learned_->regressor.pull_back(work.by_coefficients, work.input, work.tape);
  work.input /= size_;
  if (options_.local) {
    frame_.pull_back(fit, work.local, work.input, {}, {}, sum);
  } else {
    sum += work.input;
  }
}

SUPPLE_FOR_SPACES(CLASS, Internal)

}  // namespace supple
