#include "solve/over_time/race.hpp"

#include "solve/over_time/propagators.hpp"
#include "solve/over_time/walk.hpp"

namespace sisq {
namespace {

/// Most runs of shift and invert end within this many passes, and so never pay for the walk.
constexpr double head_start = 1200;

/// A pass of a solve, with its share of the coarse correction, takes as long as this many steps of the walk.
constexpr double steps_per_pass = 2;

/// The coarse chains of a small problem cost far more than its passes, but take no time that anybody
/// notices. They count beyond this much work, which takes about a third of a second.
constexpr double unnoticed_work = 2e8;

/// The walk's vectors come out of the basis, which must keep this many dimensions.
constexpr int least_basis_beside_walk = 5;

/// Where the slowest modes tie, the walk may end without the distribution given survival. The solves rarely
/// find it either, and may try for this many times as long.
constexpr double patience_for_shape = 4;

/// Ends the solves.
struct WalkHasWon {};

/// The walk, as far as the work of the solves entitles it to go.
class Pursuit {
 public:
  explicit Pursuit(Journey journey) : journey_(std::move(journey)) { journey_.checkpoint = nullptr; }

  /// Returns whether it has arrived.
  bool keep_up_with(SolveWork work) {
    const double allowed = steps_for(work, journey_.generator);
    try {
      if (!has_ended_) advance(allowed);
    } catch (const NotConverged&) {
      has_ended_ = true;
    }
    if (has_ended_) walk_.reset();
    return allowed >= steps_to_win_;
  }

  Propagation result;
  bool slowest_modes_tie = false;

 private:
  // A walk whose length is known waits until the solves have cost as much, and then goes all the way. One
  // that may end at any step makes one for each of their passes.
  void advance(double allowed) {
    Walk& walk = walk_ ? *walk_ : walk_.emplace(journey_);
    const bool may_give_up = slowest_modes_tie && std::isinf(walk.steps_to_end());
    for (; !walk.is_done() && (walk.may_settle() || may_give_up) &&
           steps_ < allowed / steps_per_pass - head_start;
         ++steps_)
      walk.step();
    if (!walk.is_done() && walk.steps_to_end() > allowed) return;
    result = walk.finish();
    has_ended_ = true;
    if (is_sufficient(result, journey_.tolerance)) {
      steps_to_win_ = 0;
    } else if (may_give_up && result.accuracy.error <= journey_.tolerance) {
      steps_to_win_ = patience_for_shape * allowed;
    }
  }

  Journey journey_;
  std::optional<Walk> walk_;
  double steps_ = 0;
  double steps_to_win_ = INFINITY;
  bool has_ended_ = false;
};

}  // namespace

double steps_for(SolveWork work, const Generator& generator) {
  return steps_per_pass * (work.of_sweeps + std::max(work.of_coarse_chains - unnoticed_work, 0.0)) /
         static_cast<double>(generator.space().size());
}

RaceResult race_against_walk(const Journey& journey) {
  Journey by_solves = journey;
  by_solves.shift_invert.basis_size -= Walk::most_vectors;
  if (by_solves.shift_invert.basis_size < least_basis_beside_walk)
    return {Propagator::shift_invert, by_shift_invert(journey)};
  Pursuit pursuit(journey);
  by_solves.shift_invert.find_decay_rate = [&](ShiftInvertControl& control) {
    if (journey.shift_invert.find_decay_rate) journey.shift_invert.find_decay_rate(control);
    pursuit.slowest_modes_tie = control.decay_rate > 0 && control.spectral_gap == 0;
  };
  try {
    const WorkWatch watch([&](SolveWork work) {
      if (pursuit.keep_up_with(work)) throw WalkHasWon();
    });
    return {Propagator::shift_invert, by_shift_invert(by_solves)};
  } catch (const WalkHasWon&) {
    return {Propagator::uniformization, std::move(pursuit.result)};
  }
}

}  // namespace sisq
