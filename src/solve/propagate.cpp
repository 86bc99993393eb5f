#include <cmath>

#include "sisq/petsc/collective.hpp"
#include "solve/propagators.hpp"

namespace sisq {
namespace {

Propagation run(const Journey& journey, Propagator method) {
  const auto propagator = method == Propagator::krylov      ? by_krylov
                          : method == Propagator::chebyshev ? by_chebyshev
                          : method == Propagator::leja      ? by_leja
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

Propagation run_with_fallback(const Journey& journey, Propagator method, double jumps) {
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

/// Squaring cannot tell the shape of a survival beyond its range, which a settled chain can.
bool is_sufficient(const Propagation& result, double tolerance) {
  return result.accuracy.error <= tolerance &&
         std::all_of(result.snapshots.begin(), result.snapshots.end(),
                     [](const Snapshot& s) { return s.conditional_known; });
}

/// A state that underflowed early might have outlived all others.
void check_single_range(const Propagation& result) {
  for (const Snapshot& snapshot : result.snapshots) {
    const double alive = snapshot.census.alive();
    if (alive > 0 && snapshot.log_scale + std::log(alive) < std::log(1e-20)) {
      throw NotConverged(
          "survival is less likely than 1e-20, which single precision cannot follow; use -precision double");
    }
  }
}

}  // namespace

std::string name_of(Propagator method) {
  constexpr std::array names{"auto", "krylov", "uniformization", "chebyshev", "leja"};
  return names.at(static_cast<int>(method));
}

Propagator fastest_propagator(double jumps, bool one_vector) {
  return jumps > long_horizon ? Propagator::uniformization
         : one_vector         ? Propagator::leja
                              : Propagator::chebyshev;
}

int vectors_needed(Propagator method) {
  return method == Propagator::krylov ? krylov_basis_size() + 6 : method == Propagator::leja ? 1 : 2;
}

void check_times(const std::vector<double>& times) {
  if (times.empty()) throw BadInput("no time is given; set -times, as in -times 0:0.5:10");
  for (const double time : times) {
    if (!(time >= 0 && time <= 1e150)) throw BadInput("-times must lie between 0 and 1e150, not ", time);
  }
}

Propagation propagate(const Journey& journey, Propagator method) {
  check_times(journey.times);
  const Generator& generator = journey.generator;
  const double jumps = generator.max_exit_rate() * journey.times[latest(journey.times)];
  const bool is_single = generator.precision() == Precision::float32;
  const bool is_tiny = generator.space().size() <= most_states_for_squaring &&
                       journey.times.size() <= most_times_for_squaring && rank_count(generator.comm()) == 1;
  if (method == Propagator::automatic && jumps > long_horizon && is_tiny && !journey.drain && !is_single) {
    Propagation result = by_squaring(journey);
    if (is_sufficient(result, journey.tolerance)) return result;
  }
  // In single precision the other ways to the whole state have no bound on their rounding.
  const bool one_vector = journey.one_vector || is_single || method == Propagator::leja;
  if (method == Propagator::automatic) method = fastest_propagator(jumps, one_vector);
  if (!one_vector) return run_with_fallback(journey, method, jumps);

  Journey censuses = journey;
  censuses.one_vector = true;
  censuses.keep_state = false;
  const PoissonWeights poisson = journey.keep_state ? weights_for_state(journey) : PoissonWeights{};
  Propagation result = run_with_fallback(censuses, method, jumps);
  if (is_single) check_single_range(result);
  if (journey.keep_state) result.state = state_by_horner(censuses, poisson.weights);
  result.accuracy.include(poisson.accuracy);
  return result;
}

}  // namespace sisq
