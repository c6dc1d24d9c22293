#pragma once

#include <algorithm>
#include <vector>

#include "supple/contact/compliant/solver.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE ComplianceSolver<T, Dim>::ComplianceSolver(const Body<T, Dim>& body, T tolerance, int max_sweeps)
    : body_(body),
      tolerance_(tolerance),
      max_sweeps_(max_sweeps),
      cache_(body.vertex_count()),
      dents_(Points<T, Dim>::Zero(body.vertex_count(), Dim)),
      linked_(body.vertex_count()) {}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceSolver<T, Dim>::find_spreads(std::vector<double>& spreads) {
  cache_.clear_forces();
  for (const Link& link : links_) {
    if (link.pressure > 0) {
      add_force(link, link.turn.transpose() * link.normal);
    }
  }
  spreads.clear();
  for (const Link& link : links_) {
    spreads.push_back(std::max(link.normal_compliance(),
                               inner(link.normal, link.turn * converted<double>(cache_.displacement(link.slot)))));
  }
  apply_forces();
}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceSolver<T, Dim>::tidy() {
  linked_.clear();
  for (const Link& link : links_) {
    linked_.insert({&link.vertex, 1});
  }
  cache_.keep_only(linked_);
}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceSolver<T, Dim>::apply_forces() {
  cache_.clear_forces();
  for (Link& link : links_) {
    link.load = link.turn.transpose() * link.force();
    if (link.pressure > 0 || link.grip) {
      add_force(link, link.load);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void ComplianceSolver<T, Dim>::gather_loads() {
  loads_.clear();
  for (const Link& link : links_) {
    if (link.pressure != 0 || link.grip) {
      loads_.push_back({link.vertex, converted<T>(link.load)});
    }
  }
}

SUPPLE_FOR_SPACES(CLASS, ComplianceSolver)

}  // namespace supple::detail
