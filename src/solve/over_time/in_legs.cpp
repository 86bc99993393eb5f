#include "solve/over_time/in_legs.hpp"

#include "sisq/theory/ascending_order.hpp"
#include "solve/over_time/error_ledger.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// The second attempt may find far fewer survivors than the first, whose rounding passed for some. The third
/// then knows their number, and the rest are for several such legs in a row.
constexpr int most_attempts = 5;

/// A new attempt aims at this share of the tolerance. The rest is for rounding, and for amplifications that
/// were measured on a less accurate vector.
constexpr double share_aimed_at = 0.5;

/// The envelope is a bound and needs few digits. But its own errors are added to it, and may be amplified
/// too.
constexpr double envelope_tolerance = 1e-5;

/// A vector whose survivors outnumber those of the error at all times. No state survives more often than the
/// top state, so each leg's error is put there, and then goes through the later legs. This measures the
/// amplification that the ledger can only bound.
class Envelope {
 public:
  Envelope(const Journey& journey, const Itinerary& itinerary)
      : itinerary_(itinerary),
        top_state_(journey.top_state),
        unit_(journey.tolerance),
        state_(settings_from(journey), Propagator::automatic, itinerary.most_legs) {
    state_.clear();
  }

  /// The survivors after all legs of the `ledger`, which end at the times `ends`.
  long double survivors(const ErrorLedger& ledger, const std::vector<double>& ends) {
    try {
      for (; !has_failed_ && legs_done_ < ends.size(); ++legs_done_) {
        long double error = ledger.entries()[legs_done_].error / unit_;
        if (legs_done_ > 0) {
          const double time = ends[legs_done_ - 1];
          error += state_.advance(itinerary_.leg_from(time, ends[legs_done_] - time));
        }
        state_.add_to_entry(top_state_, static_cast<double>(error));
      }
    } catch (const NotConverged&) {
      has_failed_ = true;
    }
    return has_failed_ ? INFINITY : unit_ * state_.census().alive();
  }

 private:
  static Journey settings_from(Journey journey) {
    journey.tolerance = envelope_tolerance;
    journey.checkpoint = nullptr;
    return journey;
  }

  const Itinerary& itinerary_;
  Index top_state_;
  long double unit_;  ///< In it the envelope is about as large as s(t), and underflows no sooner.
  CarriedState state_;
  std::size_t legs_done_ = 0;
  bool has_failed_ = false;
};

/// One way through the legs.
class Attempt {
 public:
  Attempt(const Journey& journey, Propagator method, const Itinerary& itinerary,
          std::vector<Allowance> allowances)
      : state(journey, method, itinerary.most_legs),
        journey_(journey),
        itinerary_(itinerary),
        allowances_(std::move(allowances)) {}

  void advance_to(double stop) {
    for (double time = ends_.empty() ? 0 : ends_.back(); time < stop; time = ends_.back()) {
      const Allowance allowance = ends_.size() < allowances_.size() ? allowances_[ends_.size()] : Allowance{};
      ends_.push_back(std::min(itinerary_.next_change(time), stop));
      const Leg leg = itinerary_.leg_from(time, ends_.back() - time);
      const long double error = state.advance(leg, allowance);
      const Census& census = state.census();
      ledger_.add({error, census.alive(), greatest_gain(leg.generator, census, journey_.top_state)},
                  !healthy_absorbs(leg.generator));
      progress_.report(ends_.back() / horizon_);
    }
  }

  /// Whether the present error can be given relative to survival.
  bool is_conditional() { return !state.has_lost_shape() && state.census().alive() > 0; }

  Accuracy accuracy() {
    if (!is_conditional()) return state.accuracy_with(ledger_.bound(1));
    const double survival = state.census().alive();
    error_of_legs_ = ledger_.bound(survival);
    const bool may_measure = itinerary_.has_room_for_envelope && journey_.top_state >= 0;
    if (may_measure && !(state.accuracy_with(error_of_legs_).error <= journey_.tolerance)) {
      if (!envelope_) envelope_.emplace(journey_, itinerary_);
      error_of_legs_ =
          std::min(error_of_legs_, static_cast<double>(envelope_->survivors(ledger_, ends_) / survival));
    }
    return state.accuracy_with(error_of_legs_);
  }

  /// Whether the survivors seem too few to follow only because an earlier leg may have dropped them.
  bool may_have_dropped_survivors() {
    return state.has_lost_shape() && ledger_.bound(survival_to_resolve()) > 1;
  }

  /// Lowers the `allowances` to what the present time needs, after accuracy(). Returns whether some leg has
  /// more error than its new allowance, and had not been asked for as little.
  bool tighten(std::vector<Allowance>& allowances) {
    const double aim = share_aimed_at * journey_.tolerance;
    const std::vector<long double> unit_errors = ledger_.unit_errors(survival_to_resolve());
    allowances.resize(std::max(allowances.size(), unit_errors.size()));
    bool has_hope = false;
    for (std::size_t leg = 0; leg < unit_errors.size(); ++leg) {
      const ErrorLedger::Entry& entry = ledger_.entries()[leg];
      long double error = unit_errors[leg] * aim / static_cast<long double>(itinerary_.most_legs);
      // The envelope knows the sum of the amplified errors alone, so all fall alike.
      if (envelope_ && is_conditional()) error = std::max(error, entry.error * aim / error_of_legs_);
      if (!(error < allowances[leg].error)) continue;
      has_hope = has_hope || (error < entry.error && error < share_aimed_at * allowances[leg].error);
      allowances[leg] = {error, std::max<long double>(entry.survival, state.least_survival())};
    }
    return has_hope;
  }

  CarriedState state;

 private:
  double survival_to_resolve() { return std::max(state.census().alive(), state.least_survival()); }

  const Journey& journey_;
  const Itinerary& itinerary_;
  std::vector<Allowance> allowances_;
  double horizon_ = journey_.times[latest(journey_.times)];
  Progress progress_{"stretches of time"};
  std::vector<double> ends_;
  ErrorLedger ledger_;
  std::optional<Envelope> envelope_;
  double error_of_legs_ = 0;
};

/// Where too few survive to be followed, they become a part of the `accuracy`.
Snapshot snapshot_of(CarriedState& state, const Generator& generator, double tolerance, Accuracy& accuracy) {
  Snapshot snapshot{generator.census(state.vector())};
  snapshot.survival_error = accuracy.error;
  if (!state.has_lost_shape() || snapshot.census.alive() >= tolerance) return snapshot;
  accuracy.error += snapshot.census.alive();
  snapshot.absorbed = snapshot.census.levels[0];
  snapshot.census.scale(0);
  snapshot.conditional_known = false;
  snapshot.survival_error = 1;
  return snapshot;
}

}  // namespace

Propagation propagate_in_legs(const Journey& journey, Propagator method, const Itinerary& itinerary) {
  Propagation result{std::vector<Snapshot>(journey.times.size()), {}, {}};
  const std::vector<std::size_t> order = ascending_order(journey.times);
  std::vector<bool> is_settled(order.size());
  std::vector<Allowance> allowances;
  for (int attempts = 1, unsettled = static_cast<int>(order.size()); unsettled > 0; ++attempts) {
    Attempt attempt(journey, method, itinerary, allowances);
    bool will_repeat = false;
    for (auto place = order.begin(); place != order.end() && unsettled > 0; ++place) {
      const double time = journey.times[*place];
      attempt.advance_to(time);
      if (is_settled[*place]) continue;
      Accuracy accuracy = attempt.accuracy();
      const Generator& generator = itinerary.generator_at(time);
      Snapshot snapshot = snapshot_of(attempt.state, generator, journey.tolerance, accuracy);
      const bool is_accurate = accuracy.error <= journey.tolerance;
      if (attempts < most_attempts && (!is_accurate || attempt.may_have_dropped_survivors())) {
        will_repeat = attempt.tighten(allowances) || will_repeat;
        if (will_repeat) continue;
      }
      if (!is_accurate) {
        throw NotConverged("at time ", time, " the errors of the stretches before it may add up to ",
                           format_number(accuracy.error, 2), " of the survivors, above the tolerance of ",
                           journey.tolerance, accuracy.error < 1 ? "; raise -tol" : "");
      }
      result.snapshots[*place] = std::move(snapshot);
      result.accuracy.include(accuracy);
      itinerary.observe(*place, generator, attempt.state.vector(), accuracy.error);
      is_settled[*place] = true;
      --unsettled;
    }
    result.method = attempt.state.method();
    result.notes = attempt.state.notes();
  }
  return result;
}

}  // namespace sisq
