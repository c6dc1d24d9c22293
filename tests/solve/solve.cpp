#include <doctest/doctest.h>

#include <limits>

#include "supple/core/random.hpp"
#include "supple/solve/conjugate_gradient.hpp"
#include "supple/solve/dense.hpp"
#include "supple/solve/newton.hpp"
#include "supple/solve/sparse_cholesky.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

/// A random graph Laplacian on nearby points, in two separate clouds, plus a little mass.
Eigen::SparseMatrix<double> cloud_matrix(Matrix<double>& places) {
  Random random(1);
  places = random.normal<double>(600, 3);
  places.topRows(200).array() += 50;
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < places.rows(); ++i) {
    entries.emplace_back(i, i, 0.01);
    for (int j = 0; j < i; ++j) {
      if (const double weight = 0.7 - (places.row(i) - places.row(j)).norm(); weight > 0) {
        entries.insert(entries.end(), {{i, i, weight}, {j, j, weight}, {i, j, -weight}, {j, i, -weight}});
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(places.rows(), places.rows());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Rosenbrock's valley, whose minimum is at (1, 1), with its Gauss-Newton Hessian or just the identity.
struct Valley {
  using Scalar = double;
  using State = Vector<double>;

  bool knows_hessian = true;
  double wall = std::numeric_limits<double>::infinity();  ///< Beyond this x, the energy is not a number.
  double x = 0;

  double evaluate(const State& state, Vector<double>& gradient) {
    x = state(0);
    const double depth = state(1) - x * x;
    gradient = Vector<double, 2>(2 * (x - 1) - 400 * x * depth, 200 * depth);
    return x > wall ? std::nan("") : (x - 1) * (x - 1) + 100 * depth * depth;
  }
  static void linearize(bool /*afresh*/) {}
  void solve(Vector<double>& vector) const {
    if (knows_hessian) {
      vector = Matrix<double, 2>{{2 + 800 * x * x, -400 * x}, {-400 * x, 200}}.inverse() * Vector<double, 2>(vector);
    }
  }
  static void retract(const State& state, const Vector<double>& step, State& result) { result = state + step; }
};

}  // namespace

TEST_CASE("the sparse solvers leave no residual") {
  Matrix<double> places;
  const Eigen::SparseMatrix<double> matrix = cloud_matrix(places);
  const Matrix<double> right = Random(2).normal<double>(matrix.rows(), 37);
  const Matrix<double> solution = detail::SparseCholesky(matrix, places).solve(right);
  CHECK((matrix * solution - right).norm() < 1e-9);
  CHECK_ERROR(detail::SparseCholesky(-matrix, places), "not positive definite");

  Vector<double> vector = right.col(0);
  detail::ConjugateGradient<double>().solve([&](const Vector<double>& x, Vector<double>& y) { y = matrix * x; },
                                            [](const Vector<double>& x, Vector<double>& y) { y = x; }, vector, 1e-12,
                                            5000);
  CHECK(vector.isApprox(solution.col(0), 1e-8));

  std::vector<bool> fixed(600);
  std::fill_n(fixed.begin(), 250, true);
  const Matrix<double> held = detail::solve_with_fixed(matrix, places, fixed, right);
  CHECK(held.topRows(250).isApprox(right.topRows(250)));
  CHECK((matrix * held - right).bottomRows(350).norm() < 1e-9);
}

TEST_CASE("the shifted Cholesky solves a singular system that has a solution") {
  const Matrix<double> root = Random(3).normal<double>(6, 9);
  const Matrix<double> matrix = detail::cross_product(root, root);
  const Vector<double> right = matrix.col(2);
  Vector<double> solution = right;
  detail::ShiftedCholesky factor;
  factor.compute(matrix);
  factor.solve(solution);
  CHECK(detail::product(matrix, solution).isApprox(right, 1e-9));
}

TEST_CASE("the shifted Cholesky skips only what is outside a ragged envelope, and then serves a dense matrix") {
  detail::ShiftedCholesky factor;
  Random random(4);
  for (const int widest : {0, 3, 9, 40}) {
    Matrix<double> root = random.normal<double>(40, 40);
    for (Index row = 0; row < 40; ++row) {
      const Index width = random.below(widest + 1);
      root.row(row).head(std::max<Index>(0, row - width)).setZero();
      root.row(row).tail(39 - row).setZero();
    }
    const Matrix<double> matrix = detail::product(root, root.transpose()) + Matrix<double>::Identity(40, 40);
    const Vector<double> right = random.normal<double>(40, 1);
    Vector<double> solution = right;
    factor.compute(matrix);
    factor.solve(solution);
    CHECK(detail::product(matrix, solution).isApprox(right, 1e-12));
  }
}

TEST_CASE("Newton's method finds the floor of Rosenbrock's valley") {
  for (const bool exact : {true, false}) {
    Valley valley{.knows_hessian = exact, .wall = 1.5};
    Vector<double> state = Vector<double, 2>(-1.2, 1);
    const SolveReport report =
        Newton<double>().minimize(valley, state, {.max_iterations = 2000, .tolerance = 1e-10, .secants = !exact});
    CHECK(report.converged);
    CHECK((state.array() - 1).matrix().norm() < 1e-6);
    CHECK(valley.x == state(0));
  }
  // Against a wall that the gradient knows nothing of, the steps grow short and the search fails.
  Valley walled{.wall = 0.5};
  Vector<double> stuck = Vector<double, 2>(-1.2, 1);
  const SolveReport report = Newton<double>().minimize(walled, stuck, {.max_iterations = 2000});
  CHECK_FALSE(report.converged);
  CHECK(report.stop == Stop::stalled);
  CHECK(report.residual > 0.1);

  Valley valley{.wall = -2};
  Vector<double> state = Vector<double, 2>(-1.2, 1);
  CHECK_ERROR(Newton<double>().minimize(valley, state, {}), "not finite");
}
