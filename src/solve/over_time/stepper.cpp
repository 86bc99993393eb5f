#include "solve/over_time/stepper.hpp"

#include <cmath>

#include "generator/recurrence.hpp"
#include "petsc/vector_entries.hpp"
#include "sisq/solve/uniformized_chain.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// The entries that matter reach down to this share of the survival probability.
constexpr double range_of_entries = 1e12;

/// `least_tolerance_in_roundings` is for doubles. Floats are rounded once in a pass, and need so many times
/// fewer.
constexpr double fewer_roundings_in_floats = 100;

/// Up to this Λt the Poisson series has hardly more terms than Chebyshev's, and none of its set-up.
constexpr double short_leg = 6;

/// A later leg may amplify an error. A Poisson series leaves room for this much, which costs a term or two;
/// the other methods, which are limited by their rounding, for the second number.
constexpr double room_in_poisson_series = 1e4;
constexpr double room_in_other_methods = 16;

/// Where the bound on that amplification is too coarse, it is estimated as this.
constexpr double typical_amplification = 4;

/// Below this many roundings of its storage, no method but the Poisson series reaches a tolerance.
constexpr double least_tolerance_in_roundings = 1000;

/// Below this probability of survival, the entries that matter come near underflow.
double least_survival(const Generator& generator) {
  return range_of_entries * negligible_entry_in(generator.precision());
}

/// SIS is additive: a set survives no more often than its nodes together, and a distribution at least as
/// often as each node times the probability that it is infected.
double greatest_gain(const Generator& generator, const Census& census) {
  double gain = 0;
  for (int c = 0; c < generator.rates().count(); ++c)
    gain += std::pow(generator.rates().size(c), 2) * census.alive() / census.mean_counts[c];
  return gain;
}

}  // namespace

Stepper::Stepper(const Journey& settings, Propagator method, std::int64_t leg_count)
    : settings_(settings),
      method_(method),
      leg_count_(static_cast<double>(std::max<std::int64_t>(leg_count, 1))),
      method_used_(name_of(Propagator::uniformization)) {}

Vec Stepper::state() {
  if (state_ != nullptr) return state_;
  state_ = settings_.generator.create_vector();
  settings_.start.assign_to(state_);
  census_ = settings_.generator.census(state_);
  return state_;
}

void Stepper::advance(const Generator& generator, double duration, const ShiftInvertControl& shift_invert) {
  const double jumps = generator.max_exit_rate() * duration;
  if (jumps == 0 || (state_ != nullptr && census_.alive() == 0 && healthy_absorbs(generator))) return;
  can_revive_ = can_revive_ || !healthy_absorbs(generator);
  const double least_tolerance =
      least_tolerance_in_roundings *
      std::max(unit_roundoff, storage_rounding(generator) / fewer_roundings_in_floats);
  const bool is_too_tight = settings_.tolerance / (room_in_other_methods * leg_count_) < least_tolerance;
  const bool can_walk = jumps <= long_horizon_at(settings_.tolerance) && method_ == Propagator::automatic;
  if (!can_walk || (jumps > short_leg && !is_too_tight)) {
    try {
      return record_leg(generator, propagate_leg(generator, duration, shift_invert));
    } catch (const NotConverged&) {
      if (!can_walk) throw;
    }
  }
  record_leg(generator, sum_poisson_series(generator, jumps));
}

double Stepper::sum_poisson_series(const Generator& generator, double jumps) {
  const double rate = UniformizedChain::rate_for(generator);
  const double mean = jumps * rate / generator.max_exit_rate();
  Vec start = state();
  // The rest of the series is at most its weight times what can move, and survival falls no faster than this.
  const double moving = healthy_absorbs(generator) ? census_.alive() : 1;
  const double decay = generator.rates().greatest_curing() * mean / rate;
  const long double log_rest = std::log(settings_.tolerance / (room_in_poisson_series * leg_count_)) - decay;
  const std::vector<double> weights = poisson_probabilities(mean, log_rest);
  for (Owned<Vec>& vector : std::span(work_).first(settings_.one_vector ? 1 : 2)) {
    if (vector == nullptr || has_shared_entries(vector)) vector = generator.create_vector();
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
  return moving * static_cast<double>(std::exp(log_rest));
}

double Stepper::propagate_leg(const Generator& generator, double duration,
                              const ShiftInvertControl& shift_invert) {
  work_ = {};
  const bool is_first = state_ == nullptr;
  // The methods' errors are relative to the start, so one that has mostly died out is given without that
  // part.
  const bool conditions = !is_first && healthy_absorbs(generator);
  const double healthy = conditions ? census_.levels[0] : 0;
  const double scale = conditions ? census_.alive() : 1;
  const StartDistribution start =
      is_first ? settings_.start : settings_.start.replaced_by(state_, 1 / scale, conditions);
  const bool is_far = generator.max_exit_rate() * duration > long_horizon_at(settings_.tolerance);
  const double room =
      is_far || generator.precision() == Precision::float32 ? typical_amplification : room_in_other_methods;
  Propagation leg = propagate({.generator = generator,
                               .start = start,
                               .times = {duration},
                               .tolerance = settings_.tolerance / (room * leg_count_),
                               .top_state = settings_.top_state,
                               .keep_state = true,
                               .spare_vector = settings_.spare_vector,
                               .checkpoint = settings_.checkpoint,
                               .one_vector = settings_.one_vector,
                               .shift_invert = shift_invert},
                              method_);
  state_ = std::move(leg.state);
  if (conditions) {
    check(VecScale(state_, scale));
    set_entry(state_, healthy_state, entry_of(state_, healthy_state) + healthy);
  }
  method_used_ = leg.method;
  are_bounds_ = are_bounds_ && leg.accuracy.is_bound;
  for (const std::string& note : leg.notes) {
    if (notes_.empty()) notes_.push_back(note);
  }
  // The vector may lack terms that the census has. They are positive, so the lost mass is their norm.
  const Snapshot& end = leg.snapshots.front();
  const auto survival = static_cast<double>(scale * std::exp(end.log_scale) * end.census.alive());
  const double lost = std::abs(generator.census(state_).alive() - survival);
  has_lost_shape_ = has_lost_shape_ || !end.conditional_known ||
                    (survival < settings_.tolerance && !(lost <= settings_.tolerance * survival));
  return leg.accuracy.error * (end.conditional_known ? survival : scale) + lost;
}

void Stepper::record_leg(const Generator& generator, double error) {
  census_ = generator.census(state_);
  const double survival = census_.alive();
  if (!healthy_absorbs(generator)) {
    has_lost_shape_ = false;
  } else if (survival < least_survival(generator)) {
    has_lost_shape_ = true;
  }
  leg_errors_.push_back({error, survival, greatest_gain(generator, census_)});
}

Accuracy Stepper::present_accuracy() const {
  const bool is_conditional = !has_lost_shape_ && census_.alive() > 0;
  const double survival = is_conditional ? census_.alive() : 1;
  double bound = 0;
  double estimate = 0;
  for (const auto& leg : leg_errors_) {
    const auto amplified_by = [&](double most) {
      return leg.survival > 0 && most < leg.survival / survival ? leg.error / leg.survival * most
                                                                : leg.error / survival;
    };
    bound += amplified_by(can_revive_ ? INFINITY : leg.greatest_gain);
    estimate += amplified_by(typical_amplification);
  }
  const Generator& generator = settings_.generator;
  const Accuracy accuracy = accuracy_after(generator, bound, roundings_, settings_.tolerance);
  if (accuracy.error <= settings_.tolerance) return {accuracy.error, accuracy.is_bound && are_bounds_};
  return {estimate + typical_rounding(generator, roundings_), false};
}

Snapshot Stepper::snapshot(const Generator& generator) {
  Snapshot snapshot{generator.census(state())};
  const Accuracy accuracy = present_accuracy();
  worst_.include(accuracy);
  snapshot.survival_error = accuracy.error;
  if (has_lost_shape_ && census_.alive() < settings_.tolerance) {
    snapshot.absorbed = snapshot.census.levels[0];
    snapshot.census.scale(0);
    snapshot.conditional_known = false;
    snapshot.survival_error = 1;
    worst_.include({accuracy.error + census_.alive(), accuracy.is_bound});
  }
  return snapshot;
}

Accuracy Stepper::accuracy() const {
  if (worst_.error <= settings_.tolerance) return worst_;
  throw NotConverged("the errors of ", format_number(leg_count_, 10), " stretches of time add up to ",
                     format_number(worst_.error, 2), ", above the tolerance of ", settings_.tolerance,
                     "; raise -tol");
}

}  // namespace sisq
