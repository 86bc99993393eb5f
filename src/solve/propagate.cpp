#include <cmath>

#include "solve/propagators.hpp"

namespace sisq {
namespace {

Propagation run(const Journey& journey, Propagator method) {
  const auto propagator = method == Propagator::krylov      ? by_krylov
                          : method == Propagator::chebyshev ? by_chebyshev
                                                            : by_uniformization;
  Propagation result = propagator(journey);
  result.method = name_of(method);
  if (!(result.accuracy.error <= journey.tolerance)) {
    throw NotConverged("the error would be ", format_number(result.accuracy.error, 2),
                       ", above the tolerance of ", journey.tolerance,
                       method == Propagator::uniformization ? "; raise -tol" : "");
  }
  if (result.state != nullptr) {
    for (double& entry : WriteView(result.state)) entry = std::max(entry, 0.0);
  }
  return result;
}

}  // namespace

std::string name_of(Propagator method) {
  constexpr std::array names{"auto", "krylov", "uniformization", "chebyshev"};
  return names.at(static_cast<int>(method));
}

Propagator fastest_propagator(double jumps) {
  return jumps > long_horizon ? Propagator::uniformization : Propagator::chebyshev;
}

int vectors_needed(Propagator method) { return method == Propagator::krylov ? krylov_basis_size() + 6 : 2; }

void check_times(const std::vector<double>& times) {
  if (times.empty()) throw BadInput("no time is given; set -times, as in -times 0:0.5:10");
  for (const double time : times) {
    if (!(time >= 0 && time <= 1e150)) throw BadInput("-times must lie between 0 and 1e150, not ", time);
  }
}

Propagation propagate(const Journey& journey, Propagator method) {
  check_times(journey.times);
  const double jumps = journey.generator.max_exit_rate() * journey.times[latest(journey.times)];
  if (method == Propagator::automatic) method = fastest_propagator(jumps);
  if (method == Propagator::uniformization || journey.drain || jumps == 0) {
    return run(journey, Propagator::uniformization);
  }
  std::string reason = "the horizon is too long for it";
  try {
    if (jumps <= long_horizon) return run(journey, method);
  } catch (const NotConverged& failure) {
    reason = failure.what();
  }
  Propagation result = run(journey, Propagator::uniformization);
  result.notes.push_back(concat("uniformization took over from ", name_of(method), ": ", reason));
  return result;
}

}  // namespace sisq
