#include <cmath>

#include "petsc/quiet_errors.hpp"
#include "sisq/petsc/collective.hpp"
#include "solve/over_time/propagators.hpp"
#include "solve/over_time/race.hpp"

namespace sisq {
namespace {

/// Floats end near 1e-38, and the states that make up a survival are far less likely than their sum.
constexpr double least_survival_in_floats = 1e-20;

/// A rate is at most 1e100, so Λt stays within a double's range.
constexpr double latest_time = 1e150;

/// MFN's work vectors, with the state before and after a step.
constexpr int vectors_beside_krylov_basis = 6;

/// Up to this share of a long horizon, a series costs less than one more window of shift and invert.
constexpr double early_share = 1.0 / 8;

/// A bound is one on survival too. Where the error is an estimate it may be that of a decay rate, which adds
/// up over the lifetimes that have passed.
double survival_error_of(const Snapshot& snapshot, Accuracy accuracy) {
  const double kept = snapshot.census.alive() + snapshot.census.levels[0];
  if (!snapshot.conditional_known) return 1;
  if (accuracy.is_bound || !(kept > 0)) return accuracy.error;
  return accuracy.error * static_cast<double>(1 + std::abs(snapshot.log_scale + std::log(kept)));
}

/// Holds the `result` of a method against the tolerance.
Propagation checked(const Journey& journey, Propagator method, Propagation result) {
  result.method = name_of(method);
  if (!(result.accuracy.error <= journey.tolerance)) {
    throw NotConverged("the error would be ", format_number(result.accuracy.error, 2),
                       ", above the tolerance of ", journey.tolerance,
                       method == Propagator::uniformization ? "; raise -tol" : "");
  }
  for (Snapshot& snapshot : result.snapshots) {
    if (method != Propagator::shift_invert)
      snapshot.survival_error = survival_error_of(snapshot, result.accuracy);
  }
  if (result.state != nullptr) {
    for (double& entry : WriteView(result.state)) entry = std::max(entry, 0.0);
  }
  return result;
}

Propagation run(const Journey& journey, Propagator method) {
  const auto propagator = method == Propagator::krylov         ? by_krylov
                          : method == Propagator::chebyshev    ? by_chebyshev
                          : method == Propagator::leja         ? by_leja
                          : method == Propagator::shift_invert ? by_shift_invert
                                                               : by_uniformization;
  return checked(journey, method, propagator(journey));
}

Propagation run_race(const Journey& journey) {
  auto [winner, result] = race_against_walk(journey);
  if (winner != Propagator::shift_invert)
    result.notes.emplace_back("uniformization took over from shift-invert, whose solves were slower");
  return checked(journey, winner, std::move(result));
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

/// The times up to `early_jumps` by a series, and the later ones by shift and invert, which is
/// raced if the `method` is automatic.
Propagation run_early_and_late(const Journey& journey, Propagator method, double early_jumps) {
  const double rate = journey.generator.max_exit_rate();
  Journey early = journey;
  Journey late = journey;
  early.keep_state = false;
  std::erase_if(early.times, [&](double time) { return rate * time > early_jumps; });
  std::erase_if(late.times, [&](double time) { return rate * time <= early_jumps; });
  if (late.shift_invert.basis_size == 0) late.shift_invert.basis_size = ShiftInvertControl::full_basis_size;
  Propagation result = method == Propagator::automatic ? run_race(late) : run(late, method);
  if (early.times.empty()) return result;
  Propagation series =
      run_with_fallback(early, Propagator::chebyshev, rate * early.times[latest(early.times)]);
  result.accuracy.include(series.accuracy);
  auto next_early = series.snapshots.begin();
  auto next_late = result.snapshots.begin();
  std::vector<Snapshot> snapshots;
  snapshots.reserve(journey.times.size());
  for (const double time : journey.times)
    snapshots.push_back(std::move(rate * time <= early_jumps ? *next_early++ : *next_late++));
  result.snapshots = std::move(snapshots);
  return result;
}

/// Uniformization may still get there, or see the distribution settle. If not, the first failure is the one
/// whose remedy holds.
Propagation run_shift_invert(const Journey& journey, Propagator method, double early_jumps) {
  try {
    return run_early_and_late(journey, method, early_jumps);
  } catch (const NotConverged& failure) {
    try {
      Propagation result = run(journey, Propagator::uniformization);
      result.notes.push_back(concat("uniformization took over from shift-invert: ", failure.what()));
      return result;
    } catch (const NotConverged&) {
      throw failure;
    }
  }
}

/// Whether a checkpoint is of a run that took Leja's series, as one with less memory does, and as release 0.2
/// did in single precision. It must go on that way to find its stages.
bool began_in_place(const Checkpoint* checkpoint) {
  return checkpoint != nullptr && !checkpoint->holds_stage("chebyshev") &&
         (checkpoint->holds_stage("leja") || checkpoint->holds_stage("uniformization in place"));
}

/// A state that underflowed early might have outlived all others.
void check_single_range(const Propagation& result) {
  for (const Snapshot& snapshot : result.snapshots) {
    const double alive = snapshot.census.alive();
    if (alive > 0 && snapshot.log_scale + std::log(alive) < std::log(least_survival_in_floats)) {
      throw NotConverged(
          "survival is less likely than 1e-20, which single precision cannot follow; use -precision double");
    }
  }
}

/// By any method but shift and invert.
Propagation run_series(const Journey& journey, Propagator method, double jumps) {
  const bool is_single = journey.generator.precision() == Precision::float32;
  // In single precision only the censuses of Chebyshev's series take two vectors. The other ways to the whole
  // state have no bound on their rounding.
  if (!journey.one_vector && method != Propagator::leja && !is_single)
    return run_with_fallback(journey, method, jumps);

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

bool can_invert(const Journey& journey) {
  return journey.generator.precision() == Precision::float64 &&
         (!journey.drain || journey.shift_invert.stop_level > 0);
}

bool can_square(const Journey& journey) {
  const Generator& generator = journey.generator;
  return generator.space().size() <= most_states_for_squaring &&
         journey.times.size() <= most_times_for_squaring && rank_count(generator.comm()) == 1 &&
         !journey.drain && generator.precision() == Precision::float64;
}

/// The choice of `automatic`; docs/methods/over_time.md has it as a table.
Propagation run_best_method(const Journey& journey, double jumps) {
  const double far = long_horizon_at(journey.tolerance);
  if (jumps > far && can_square(journey)) {
    Propagation result = by_squaring(journey);
    for (Snapshot& snapshot : result.snapshots)
      snapshot.survival_error = survival_error_of(snapshot, result.accuracy);
    // Squaring cannot tell the shape of a survival beyond its range, which a settled chain can.
    if (is_sufficient(result, journey.tolerance)) return result;
  }
  const bool has_basis = can_invert(journey) && journey.shift_invert.basis_size > 0;
  if (has_basis && jumps > far) return run_shift_invert(journey, Propagator::automatic, early_share * far);
  // A checkpoint saves a walk at any step, but shift and invert only between its windows.
  if (has_basis && jumps > long_walk && !journey.one_vector && journey.checkpoint == nullptr) {
    std::string reason;
    try {
      if (!journey.drain) return run(journey, Propagator::chebyshev);
    } catch (const NotConverged& failure) {
      reason = failure.what();
    }
    Propagation result = run_shift_invert(journey, Propagator::automatic, early_share * jumps);
    if (!reason.empty()) result.notes.insert(result.notes.begin(), "chebyshev gave way: " + reason);
    return result;
  }
  const bool is_single = journey.generator.precision() == Precision::float32;
  const bool in_place = journey.one_vector || (is_single && began_in_place(journey.checkpoint));
  return run_series(journey, fastest_propagator(jumps, in_place), jumps);
}

}  // namespace

std::string name_of(Propagator method) {
  constexpr std::array names{"auto", "krylov", "uniformization", "chebyshev", "leja", "shift-invert"};
  return names.at(static_cast<int>(method));
}

Propagator fastest_propagator(double jumps, bool one_vector) {
  return jumps > long_horizon ? Propagator::uniformization
         : one_vector         ? Propagator::leja
                              : Propagator::chebyshev;
}

int vectors_needed(Propagator method) {
  if (method == Propagator::shift_invert) return ShiftInvertControl::full_basis_size + vectors_beside_basis;
  return method == Propagator::krylov ? krylov_basis_size() + vectors_beside_krylov_basis
         : method == Propagator::leja ? 1
                                      : 2;
}

void check_times(const std::vector<double>& times) {
  if (times.empty()) throw BadInput("no time is given; set -times, as in -times 0:0.5:10");
  for (const double time : times) {
    if (!(time >= 0 && time <= latest_time))
      throw BadInput("-times must lie between 0 and 1e150, not ", time);
  }
}

Propagation propagate(const Journey& journey, Propagator method) {
  const QuietErrors quiet;
  check_times(journey.times);
  const double jumps = journey.generator.max_exit_rate() * journey.times[latest(journey.times)];
  if (method == Propagator::automatic) return run_best_method(journey, jumps);
  if (method != Propagator::shift_invert) return run_series(journey, method, jumps);
  if (!can_invert(journey))
    throw BadInput("shift-invert needs double precision, and no drain but that of a level");
  return jumps > 1 ? run_shift_invert(journey, method, 1) : run_series(journey, Propagator::chebyshev, jumps);
}

}  // namespace sisq
