#include "sisq/generator/reference.hpp"

#include <algorithm>
#include <bit>

#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/shell_matrix.hpp"

namespace sisq {
namespace {

bool is_infected(Index state, int node) { return (state >> node & 1) != 0; }

/// The rate at which `node` changes in `state`.
double flip_rate(const Model& model, Index state, int node) {
  if (is_infected(state, node)) {
    const bool is_last = std::has_single_bit(static_cast<std::uint64_t>(state));
    return is_last && model.variant() == Variant::msis ? 0 : model.curing_rate(node);
  }
  double rate = model.self_infection_rate(node);
  for (int source = 0; source < model.node_count(); ++source) {
    if (is_infected(state, source)) rate += model.infection_rate(source, node);
  }
  return rate;
}

std::vector<double> gather(Vec vector, Index size) {
  std::vector<double> whole(size);
  const ReadView part(vector);
  std::copy(part.begin(), part.end(), whole.begin() + owned_range(vector).begin);
  sum_over_ranks(comm_of(vector), whole);
  return whole;
}

void multiply(const Model& model, Side side, Vec input, Vec output) {
  const std::vector<double> x = gather(input, Index{1} << model.node_count());
  const IndexRange owned = owned_range(output);
  const WriteView y(output);
  for (Index state = owned.begin; state < owned.end; ++state) {
    double sum = 0;
    for (int node = 0; node < model.node_count(); ++node) {
      const Index other = state ^ (Index{1} << node);
      const double leaving = flip_rate(model, state, node);
      const double coupling = side == Side::backward ? leaving : flip_rate(model, other, node);
      sum += coupling * x[other] - leaving * x[state];
    }
    y[state - owned.begin] = sum;
  }
}

}  // namespace

Owned<Mat> reference_matrix(MPI_Comm comm, const Model& model, Side side, Index local_size) {
  const Side other = side == Side::forward ? Side::backward : Side::forward;
  return shell_matrix(comm, local_size,
                      {.multiply = [=](Vec x, Vec y) { multiply(model, side, x, y); },
                       .multiply_transposed = [=](Vec x, Vec y) { multiply(model, other, x, y); }});
}

}  // namespace sisq
