// Networks go to PyTorch and come back, with equal outputs and gradients.
#include <doctest/doctest.h>

#include "io/helpers.hpp"
#include "supple/io/network.hpp"
#include "supple/io/safetensors.hpp"

using namespace supple;

namespace {

const std::string pytorch = test::python + test::argument(test::source_folder() / "tests/learn/pytorch.py");

template <class A>
void check_against(const Mlp<double, A>& network, const Archive& theirs) {
  const auto columns = [&](const char* name) { return Table<double>(theirs.matrix<double>(name, 21, -1).transpose()); };
  typename Mlp<double, A>::Tape tape;
  Table<double> outputs;
  Table<double> by_inputs;
  Vector<double> by_parameters = 0 * network.parameters();
  network.forward(columns("inputs"), outputs, tape);
  network.vjp(columns("cotangents"), by_inputs, tape);
  network.add_gradient(columns("cotangents"), by_parameters, tape);
  CHECK(outputs.view().isApprox(columns("outputs").view(), 1e-10));
  CHECK(by_inputs.view().isApprox(columns("by_inputs").view(), 1e-10));
  CHECK(by_parameters.isApprox(theirs.matrix<double>("by_parameters", by_parameters.size()), 1e-10));
}

template <class A>
void send(const test::TemporaryDirectory& folder) {
  Random random(1);
  Mlp<double, A> network({5, 9, 7, 3}, random);
  network.parameters() += 0.1 * random.normal<double>(network.parameters().size(), 1);
  network.standardize(Standardization<double>::of(random.normal<double>(5, 4)),
                      Standardization<double>::of(random.normal<double>(3, 4)));
  Archive ours;
  put_network(ours, "net", network);
  write_safetensors(folder / "ours", ours);
  REQUIRE(test::output_of(pytorch + " evaluate" + test::argument(folder / "ours") + test::argument(folder / "theirs")));
  check_against(network, read_safetensors(folder / "theirs"));
}

}  // namespace

TEST_CASE("PyTorch runs our networks" * test::without_torch()) {
  const test::TemporaryDirectory folder;
  send<Elu>(folder);
  send<Silu>(folder);
  send<Tanh>(folder);
  send<Relu>(folder);
}

TEST_CASE("we run a network that PyTorch trained" * test::without_torch()) {
  const test::TemporaryDirectory folder;
  REQUIRE(test::output_of(pytorch + " train" + test::argument(folder / "theirs")));
  const Archive theirs = read_safetensors(folder / "theirs");
  const auto network = get_network<double, Elu>(theirs, "net", 5, 3);
  check_against(network, theirs);
  const Matrix<double> points = 0.5 * Random(2).normal<double>(5, 50);
  CHECK((network(points) - points.topRows(3).array().sin().matrix()).norm() < 0.2 * points.topRows(3).norm());
}
