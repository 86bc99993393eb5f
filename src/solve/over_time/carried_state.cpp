#include "solve/over_time/carried_state.hpp"

#include <cmath>

#include "generator/recurrence.hpp"
#include "petsc/vector_entries.hpp"
#include "sisq/solve/uniformized_chain.hpp"
#include "solve/over_time/propagators.hpp"
#include "solve/over_time/race.hpp"

namespace sisq {
namespace {

/// The entries that matter reach down to this share of the survival probability.
constexpr double range_of_entries = 1e12;

/// Below this many roundings of its storage, no method but the Poisson series reaches a tolerance.
constexpr double least_tolerance_in_roundings = 1000;

/// That number is for doubles. Floats are rounded once in a pass, and need so many times fewer.
constexpr double fewer_roundings_in_floats = 100;

/// Up to this Λt the Poisson series has hardly more terms than Chebyshev's, and none of its set-up.
constexpr double short_leg = 6;

/// A later leg may amplify an error, and the journey is repeated if that passes the tolerance. So a leg
/// leaves what room it cheaply can. In a Poisson series that costs a term or two. The other methods are
/// limited by their rounding, and most so over a long horizon and in floats.
constexpr double room_in_poisson_series = 1e4;
constexpr double room_in_other_methods = 16;
constexpr double room_near_rounding = 4;

/// Survival is surely out of range where ζ alone takes it this many times as far down, on the scale of
/// logarithms. The rest is for the powers of t that defective modes bring.
constexpr double decay_beyond_range = 1.25;

/// Ends a leg whose solves have cost as much as its Poisson series would, or have lost what that keeps.
struct WalkIsBetter {};

/// Roughly. The tail of the series must fall as far as survival may.
double poisson_terms_of(const Leg& leg) {
  const double jumps = leg.generator.max_exit_rate() * leg.duration;
  return jumps + std::sqrt(2 * jumps * leg.generator.rates().greatest_curing() * leg.duration);
}

}  // namespace

CarriedState::CarriedState(const Journey& settings, Propagator method, std::int64_t leg_count)
    : settings_(settings),
      method_(method),
      leg_count_(static_cast<double>(std::max<std::int64_t>(leg_count, 1))),
      method_used_(name_of(Propagator::uniformization)) {}

Vec CarriedState::vector() {
  if (state_ != nullptr) return state_;
  state_ = settings_.generator.create_vector();
  settings_.start.assign_to(state_);
  census_ = settings_.generator.census(state_);
  return state_;
}

const Census& CarriedState::census() {
  vector();
  return census_;
}

void CarriedState::clear() {
  state_ = settings_.generator.create_vector();
  census_ = settings_.generator.census(state_);
}

void CarriedState::add_to_entry(Index state, double probability) {
  set_entry(vector(), state, entry_of(vector(), state) + probability);
  census_ = settings_.generator.census(state_);
}

double CarriedState::least_survival() const {
  return range_of_entries * negligible_entry_in(settings_.generator.precision());
}

double CarriedState::moving(const Generator& generator) const {
  return census_.alive() + (healthy_absorbs(generator) ? 0 : census_.levels[0]);
}

Accuracy CarriedState::accuracy_with(double error_of_legs) const {
  const Accuracy accuracy =
      accuracy_after(settings_.generator, error_of_legs, roundings_, settings_.tolerance);
  return {accuracy.error, accuracy.is_bound && are_bounds_};
}

long double CarriedState::advance(const Leg& leg, Allowance allowance) {
  const Generator& generator = leg.generator;
  if (generator.max_exit_rate() * leg.duration == 0 || (state_ != nullptr && moving(generator) == 0))
    return 0;
  const long double error = by_best_method(leg, allowance);
  census_ = generator.census(state_);
  has_lost_shape_ = healthy_absorbs(generator) && (has_lost_shape_ || census_.alive() < least_survival());
  return error;
}

long double CarriedState::by_best_method(const Leg& leg, Allowance allowance) {
  const Generator& generator = leg.generator;
  const double jumps = generator.max_exit_rate() * leg.duration;
  const double share = settings_.tolerance / leg_count_;
  const bool is_far = jumps > long_horizon_at(settings_.tolerance);
  const bool is_near_rounding = is_far || generator.precision() == Precision::float32;
  const double usual = share / (is_near_rounding ? room_near_rounding : room_in_other_methods);
  const double least = least_tolerance_in_roundings *
                       std::max(unit_roundoff, storage_rounding(generator) / fewer_roundings_in_floats);
  const bool is_tightened = allowance.relative() < usual;
  const double tolerance = std::min(usual, allowance.relative());
  const bool is_free = is_tightened || method_ == Propagator::automatic;
  const bool is_usual_walk = is_free && !is_far;
  const bool can_walk =
      is_usual_walk || (is_free && roundings_.passes + jumps <= longest_walk_at(settings_.tolerance));
  const bool is_too_close = std::min(tolerance, share / room_in_other_methods) < least;
  if ((is_usual_walk || (is_tightened && can_walk)) && (jumps <= short_leg || is_too_close))
    return sum_poisson_series(leg, allowance);
  try {
    return propagate_leg(leg, is_tightened ? std::max(tolerance, std::min(least, usual)) : usual, can_walk);
  } catch (const WalkIsBetter&) {
    return sum_poisson_series(leg, allowance);
  } catch (const NotConverged&) {
    if (!can_walk && !is_tightened) throw;
  }
  return can_walk ? sum_poisson_series(leg, allowance) : propagate_leg(leg, usual, false);
}

long double CarriedState::sum_poisson_series(const Leg& leg, Allowance allowance) {
  const Generator& generator = leg.generator;
  const double rate = UniformizedChain::rate_for(generator);
  const double mean = rate * leg.duration;
  Vec start = vector();
  // The rest of the series is at most its weight times what can move, and survival falls no faster than this.
  const double decay = generator.rates().greatest_curing() * leg.duration;
  const long double log_rest =
      std::min<long double>(std::log(settings_.tolerance / (room_in_poisson_series * leg_count_)) - decay,
                            std::log(allowance.error / moving(generator)));
  const std::vector<double> weights = poisson_probabilities(mean, log_rest);
  for (Owned<Vec>& work : std::span(work_).first(settings_.one_vector ? 1 : 2)) {
    if (work == nullptr || has_shared_entries(work)) work = generator.create_vector();
  }
  auto& [sum, spare] = work_;
  check(VecSet(sum, 0));
  add_multiple(sum, weights.back(), start);
  Recurrence horner(generator, Side::forward, spare, sum);
  for (std::size_t k = weights.size() - 1; k-- > 0;) {
    horner.step({.product = 1 / rate, .input = 1});
    add_multiple(sum, weights[k], start);
  }
  horner.finish();
  std::swap(state_, sum);
  // Each term counts by its weight, and is rounded in `mean` passes on average.
  roundings_.passes += mean + 1;
  roundings_.stores += 2 * mean + 1;
  return moving(generator) * std::exp(log_rest);
}

double CarriedState::propagate_leg(const Leg& leg, double tolerance, bool can_walk) {
  const Generator& generator = leg.generator;
  work_ = {};
  const bool is_first = state_ == nullptr;
  // The methods' errors are relative to the start, so one that has mostly died out is given without that
  // part.
  const bool conditions = !is_first && healthy_absorbs(generator);
  const double healthy = conditions ? census_.levels[0] : 0;
  const double scale = is_first ? 1 : moving(generator);
  const StartDistribution start =
      is_first ? settings_.start : settings_.start.replaced_by(state_, 1 / scale, conditions);
  ShiftInvertControl inversion = leg.shift_invert;
  inversion.find_decay_rate = [&](ShiftInvertControl& control) {
    if (leg.shift_invert.find_decay_rate) leg.shift_invert.find_decay_rate(control);
    can_walk =
        can_walk && control.decay_rate * leg.duration < -decay_beyond_range * std::log(least_survival());
  };
  const WorkWatch budget([&](SolveWork work) {
    if (can_walk && steps_for(work, generator) > poisson_terms_of(leg)) throw WalkIsBetter();
  });
  Propagation result = propagate({.generator = generator,
                                  .start = start,
                                  .times = {leg.duration},
                                  .tolerance = tolerance,
                                  .top_state = settings_.top_state,
                                  .keep_state = true,
                                  .spare_vector = settings_.spare_vector,
                                  .checkpoint = settings_.checkpoint,
                                  .one_vector = settings_.one_vector,
                                  .shift_invert = inversion},
                                 method_);
  if (can_walk && !result.snapshots.front().conditional_known) throw WalkIsBetter();
  state_ = std::move(result.state);
  if (scale != 1) check(VecScale(state_, scale));
  if (conditions) set_entry(state_, healthy_state, entry_of(state_, healthy_state) + healthy);
  method_used_ = result.method;
  are_bounds_ = are_bounds_ && result.accuracy.is_bound;
  if (notes_.empty() && !result.notes.empty()) notes_.push_back(result.notes.front());
  // The vector may lack terms that the census has. They are positive, so the lost mass is their norm.
  const Snapshot& end = result.snapshots.front();
  const auto survival = static_cast<double>(scale * std::exp(end.log_scale) * end.census.alive());
  const double lost = std::abs(generator.census(state_).alive() - survival);
  has_lost_shape_ = has_lost_shape_ || !end.conditional_known ||
                    (survival < settings_.tolerance && !(lost <= settings_.tolerance * survival));
  return result.accuracy.error * (end.conditional_known ? survival : scale) + lost;
}

}  // namespace sisq
