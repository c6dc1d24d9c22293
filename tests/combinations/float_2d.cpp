#include "combinations/combination.hpp"

TEST_CASE("six combinations in float and 2D step, and behave") {
  const supple::test::Combinations<float, 2> all;
  all.check<0, 0, 0, 0>();
  all.check<1, 1, 1, 1>();
  all.check<2, 2, 2, 2>();
  all.check<3, 3, 3, 3>();
  all.check<4, 0, 1, 0>();
  all.check<3, 2, 3, 4>();
}
