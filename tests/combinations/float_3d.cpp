#include "combinations/combination.hpp"

TEST_CASE("six combinations in float and 3D step, and behave") {
  const supple::test::Combinations<float, 3> all;
  all.check<0, 1, 2, 3>();
  all.check<1, 0, 3, 2>();
  all.check<2, 3, 0, 1>();
  all.check<3, 2, 1, 0>();
  all.check<4, 1, 2, 1>();
  all.check<0, 0, 0, 4>();
}
