#pragma once

#include "solve/over_time/carried_state.hpp"

namespace sisq {

/// A journey whose generator may change with time, or whose whole vector is wanted at each of its times.
struct Itinerary {
  std::int64_t most_legs;
  /// When the generator that holds from `time` on is replaced.
  std::function<double(double time)> next_change;
  /// A generator lives until the next call of either of these.
  std::function<const Generator&(double time)> generator_at;
  std::function<Leg(double time, double duration)> leg_from;
  /// Is called once for each `place` among the journey's times, with s(t) to the tolerance.
  std::function<void(std::size_t place, const Generator&, Vec state, double error)> observe;
  bool has_room_for_envelope;  ///< Which takes one more vector.
};

/// Carries the whole vector from each time or change to the next. Where a later leg amplifies the error of an
/// earlier one beyond the tolerance, the journey is repeated with closer legs. Throws NotConverged if that
/// does not help. Collective.
Propagation propagate_in_legs(const Journey& journey, Propagator method, const Itinerary& itinerary);

}  // namespace sisq
