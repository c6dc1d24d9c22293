#include "combinations/combination.hpp"

TEST_CASE("six combinations in double and 3D step, and behave") {
  const supple::test::Combinations<double, 3> all;
  all.check<0, 3, 1, 2>();
  all.check<1, 2, 0, 3>();
  all.check<2, 1, 3, 0>();
  all.check<3, 0, 2, 1>();
  all.check<4, 3, 0, 1>();
  all.check<1, 1, 2, 4>();
}
