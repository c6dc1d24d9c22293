#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <limits>
#include <thread>
#include <vector>

#include "supple/core/decompositions.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/random.hpp"
#include "supple/core/short_table.hpp"
#include "supple/core/tally.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

template <int Dim>
void check_svd(const Matrix<double, Dim>& a) {
  const auto svd = rotation_svd(to_tensor<double>(a));
  const Matrix<double, Dim> u = to_matrix(svd.u);
  const Matrix<double, Dim> v = to_matrix(svd.v);
  const Vector<double, Dim> sigma = to_matrix(svd.sigma);
  CHECK((u * sigma.asDiagonal() * v.transpose() - a).norm() <= 1e-9 * a.norm());
  for (const Matrix<double, Dim>& rotation : {u, v}) {
    CHECK((rotation * rotation.transpose()).isIdentity(1e-12));
    CHECK(rotation.determinant() > 0);
  }
  CHECK(sigma(0) + 1e-12 >= sigma(1));
  CHECK(sigma(Dim - 2) + 1e-12 >= std::abs(sigma(Dim - 1)));
}

}  // namespace

TEST_CASE("the rotation SVD holds for random, flat, repeated and inverted matrices") {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    check_svd<2>(random.normal<double>(2, 2));
    check_svd<3>(random.normal<double>(3, 3));
    for (const auto& sigma : {Vector<double, 3>(1, 1, 1), {2, 1, 0}, {3, 0, 0}, {0, 0, 0}, {1, 1, -1}}) {
      check_svd<3>(random.rotation<double, 3>() * sigma.asDiagonal() * random.rotation<double, 3>());
    }
  }
}

TEST_CASE("each lane of a tensor agrees with Eigen") {
  Random random(2);
  Tensor<Pack<float>, 3> packs{};
  std::vector<Matrix<float, 3>> matrices;
  for (Index lane = 0; lane < pack_size<float>; ++lane) {
    simd::set(packs, lane, matrices.emplace_back(random.normal<float>(3, 3)).data());
  }
  for (Index lane = 0; const Matrix<float, 3>& a : matrices) {
    CHECK(simd::get(packs * packs.transpose() - packs, lane).isApprox(a * a.transpose() - a));
    CHECK(std::abs(simd::get(determinant(packs), lane) - a.determinant()) < 1e-5);
    CHECK((a.transpose() * simd::get(cofactor(packs), lane) - a.determinant() * Matrix<float, 3>::Identity()).norm() <
          1e-5);
    CHECK(std::abs(simd::get(rotation_svd(packs).sigma, lane).prod() - a.determinant()) < 1e-4);
    ++lane;
  }
}

TEST_CASE("the tables' products agree with Eigen at sizes that fill no tile") {
  Random random(3);
  for (const Index size : {1, 7, 37, 70}) {
    const Matrix<double> a = random.normal<double>(size + 2, 5);
    const Matrix<double> b = random.normal<double>(5, size);
    Table<double> product(a.rows(), b.cols());
    detail::multiply<double>({a.data(), 1, a.rows()}, a.rows(), Table<double>(b),
                             [&](Index i, Index k, const Pack<double>& sum) { product.row(i)[k] = sum; });
    CHECK(Matrix<double>(product.view()).isApprox(a * b));

    RowMatrix<double> sum = RowMatrix<double>::Zero(a.rows(), b.rows());
    detail::add_product_transposed(product, Table<double>(b), sum.data());
    CHECK(sum.isApprox(a * b * b.transpose()));
  }
}

TEST_CASE_TEMPLATE("the polar rotation undoes a known stretch, slight, great or inverting, in any lane", T, float,
                   double) {
  Random random(5);
  const std::vector<Vector<T, 3>> stretches{{1, 1, 1},      {T(1.2), 1, T(0.8)}, {2, 1, T(0.5)},
                                            {9, 1, T(0.1)}, {2, 1, 0},           {3, 2, -1}};
  for (int trial = 0; trial < 50; ++trial) {
    Tensor<Pack<T>, 3> packs{};
    std::vector<Matrix<T, 3>> rotations;
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      const Matrix<T, 3> axes = random.rotation<T, 3>();
      const Matrix<T, 3> stretch = axes * stretches[random.below(1 + trial % 6)].asDiagonal() * axes.transpose();
      simd::set(packs, lane, Matrix<T, 3>(rotations.emplace_back(random.rotation<T, 3>()) * stretch).data());
    }
    const Tensor<Pack<T>, 3> found = polar_rotation(packs);
    for (Index lane = 0; lane < pack_size<T>; ++lane) {
      CHECK((simd::get(found, lane) - rotations[lane]).norm() < 300 * std::numeric_limits<T>::epsilon());
    }
  }
}

TEST_CASE_TEMPLATE("a short table keeps 15 bits of each column, and its own values exactly", T, float, double) {
  for (const Index cols : {2, 17, 70}) {
    Matrix<T> values = Random(6).normal<T>(40, cols);
    values.col(0).setZero();
    values.col(1) *= T(1e-9);
    const RowMatrix<T> kept = detail::ShortTable<T>(Table<T>(values)).values().view();
    for (Index col = 0; col < cols; ++col) {
      CHECK((kept - values).col(col).cwiseAbs().maxCoeff() <= values.col(col).cwiseAbs().maxCoeff() / 32767);
    }
    CHECK(detail::ShortTable<T>(Table<T>(kept)).values().view() == kept);
  }
}

TEST_CASE("random numbers have the right moments, and streams differ") {
  Random random(4);
  const Matrix<double> samples = random.normal<double>(20'000, 1);
  CHECK(std::abs(samples.mean()) < 0.03);
  CHECK(std::abs(samples.squaredNorm() / 20'000 - 1) < 0.03);
  Matrix<double, 3> mean = Matrix<double, 3>::Zero();
  for (int i = 0; i < 5000; ++i) {
    mean += random.rotation<double, 3>() / 5000;
  }
  CHECK(mean.norm() < 0.06);
  CHECK(Random(4, 1).uniform() == Random(4, 1).uniform());
  CHECK(Random(4, 1).uniform() != Random(4, 2).uniform());
}

TEST_CASE("parallel_for visits each item once, and passes on the first error") {
  std::vector<int> visits(1000);
  parallel_for(1000, 7, [&](Index begin, Index end) {
    std::for_each(visits.begin() + begin, visits.begin() + end, [](int& count) { ++count; });
  });
  CHECK(std::ranges::count(visits, 1) == 1000);
  CHECK_ERROR(parallel_for(100, [](Index i) { detail::require(i < 41, "item ", i); }), "item 41");
  CHECK_ERROR(parallel_for(100, 1, [](Index i, Index /*end*/) { detail::require(i < 41, "item ", i); }), "item 41");
  CHECK_ERROR(set_thread_count(0), "at least 1");
}

namespace {

/// Begins a thread for each job, and the caller's own last.
struct Spawner : Executor {
  int runs = 0;
  std::function<void()> meanwhile = [] {};

  [[nodiscard]] int thread_count() const override { return 3; }

  void run(int count, Job job, void* work) override {
    ++runs;
    for (int k = count - 1; k > 0; --k) {
      std::thread(job, k, work).join();
    }
    meanwhile();
    job(0, work);
  }
};

}  // namespace

TEST_CASE("work runs once on a host's threads, and nested work stays on its thread") {
  Spawner host;
  set_thread_count(8);
  CHECK(set_executor(&host) == nullptr);
  CHECK(thread_count() == 3);
  std::vector<int> counts(100);
  const std::thread::id caller = std::this_thread::get_id();
  parallel_for(10, [&](Index i) {
    parallel_for(10,
                 [&](Index j) { counts[10 * i + j] += std::this_thread::get_id() != caller ? thread_count() : -1; });
  });
  CHECK(std::ranges::count(counts, 1) == 100);
  CHECK(host.runs == 1);
  CHECK_ERROR(parallel_for(9, [](Index i) { detail::require(i < 4, "task ", i); }), "task 4");

  host.meanwhile = detail::require_not_waiting;
  CHECK_ERROR(parallel_for(2, [](Index /*i*/) {}), "a thread that waits for it");
  set_thread_count(1);
  parallel_for(2, [](Index /*i*/) {});
  CHECK(host.runs == 3);
  CHECK(set_executor(nullptr) == &host);
  detail::require_not_waiting();
}

TEST_CASE("several callers share the library's threads or OpenMP's, and each task runs once") {
  std::atomic<int> wrong = 0;
  const auto call = [&](Executor* executor) {
    set_executor(executor);
    set_thread_count(3);
    for (int round = 0; round < 2000; ++round) {
      std::array<int, 7> counts{};
      parallel_for(7, [&](Index i) { ++counts[i]; });
      wrong += std::ranges::count(counts, 1) == 7 ? 0 : 1;
    }
  };
  std::thread first(call, nullptr);
  std::thread(call, nullptr).join();
  first.join();
#ifdef _OPENMP
  OpenMpExecutor team;
  std::thread(call, &team).join();
#endif
  CHECK(wrong == 0);
}

TEST_CASE("a parallel stage reports on the caller's thread alone, and stops soon after it is cancelled") {
  set_thread_count(2);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> cancelled = false;
  std::atomic<int> finished = 0;
  const ProgressCallback cancel = [&](const Progress& now) {
    CHECK(std::this_thread::get_id() == caller);
    cancelled = now.done > 0;
    return !cancelled;
  };
  const auto task = [&](Index /*item*/) {
    while (std::this_thread::get_id() != caller && !cancelled) {
      std::this_thread::yield();
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    ++finished;
  };
  CHECK_THROWS_AS(detail::parallel_stage(cancel, "work", 10'000, task), Cancelled);
  CHECK(finished < 5'000);
}
