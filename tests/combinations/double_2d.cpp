#include "combinations/combination.hpp"

TEST_CASE("six combinations in double and 2D step, and behave") {
  const supple::test::Combinations<double, 2> all;
  all.check<0, 2, 3, 1>();
  all.check<1, 3, 2, 0>();
  all.check<2, 0, 1, 3>();
  all.check<3, 1, 0, 2>();
  all.check<4, 2, 3, 0>();
  all.check<2, 3, 1, 4>();
}
