#include "solve/scaled_generator.hpp"

#include "sisq/petsc/shell_matrix.hpp"
#include "solve/long_run/methods.hpp"

namespace sisq {

ScaledGenerator::ScaledGenerator(const Generator& generator, Side side, Vec root)
    : generator_(generator),
      side_(side),
      root_(root),
      has_healthy_state_(steady_living(generator).lowest == 0),
      work_(generator.create_vector()),
      matrix_(shell_matrix(generator.comm(), generator.owned().size(),
                           {.multiply = [this](Vec x, Vec y) { multiply(x, y); }})) {
  if (dies_out(generator)) return;
  // The root is the stationary mode on both sides.
  check(VecCopy(root, deflated_.emplace_back(generator.create_vector())));
  check(VecNormalize(deflated_.back(), nullptr));
}

void ScaledGenerator::multiply(Vec x, Vec y) const {
  const double far = -2 * generator_.max_exit_rate();
  check((side_ == Side::forward ? VecPointwiseMult : VecPointwiseDivide)(work_, x, root_));
  if (!has_healthy_state_) set_entry(work_, healthy_state, 0);
  generator_.apply(side_, work_, y);
  check((side_ == Side::forward ? VecPointwiseDivide : VecPointwiseMult)(y, y, root_));
  if (!has_healthy_state_) set_entry(y, healthy_state, far * entry_of(x, healthy_state));
  std::vector<Vec> basis(deflated_.begin(), deflated_.end());
  std::vector<double> parts(basis.size());
  if (basis.empty()) return;
  check(VecMDot(x, std::ssize(basis), basis.data(), parts.data()));
  for (double& part : parts) part *= far;
  check(VecMAXPY(y, std::ssize(basis), parts.data(), basis.data()));
}

void ScaledGenerator::deflate(std::vector<Owned<Vec>> basis) {
  std::move(basis.begin(), basis.end(), std::back_inserter(deflated_));
}

}  // namespace sisq
