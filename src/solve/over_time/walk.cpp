#include "solve/over_time/walk.hpp"

#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// A weight this far below the tolerance does not change the state, so its pass over the vector is saved.
constexpr double share_not_worth_adding = 1e-30;

/// The sum of a Poisson series usually ends this many standard deviations, and spare steps, above its mean.
constexpr double usual_deviations = 7;
constexpr double usual_spare_steps = 8;
/// So a series whose mean is within the limit may end this many steps beyond it.
constexpr double steps_of_grace = 50;

/// Steady-state detection costs a second chain. It is tried from this Λt on, for a third of the steps at
/// most.
constexpr double least_jumps_for_detection = long_horizon / 8;
constexpr double most_probe_steps = 1e6;

std::vector<PoissonSum> sums_for(const Journey& journey) {
  const Generator& generator = journey.generator;
  const long double rate = UniformizedChain::rate_for(generator);
  const long double fastest_loss = std::max<long double>(
      journey.drain || !healthy_absorbs(generator) ? rate : 0, generator.rates().greatest_curing());
  std::vector<PoissonSum> sums;
  sums.reserve(journey.times.size());
  for (const double time : journey.times) {
    sums.emplace_back(rate * time, fastest_loss * time,
                      Census(generator.space().node_count(), generator.rates().count()));
  }
  return sums;
}

double usual_steps_of(const PoissonSum& sum) {
  return static_cast<double>(sum.mean() + usual_deviations * std::sqrt(sum.mean()) + usual_spare_steps);
}

}  // namespace

// Rounding may take half the tolerance.
Walk::Walk(const Journey& journey)
    : journey_(journey),
      sums_(sums_for(journey)),
      latest_(latest(journey.times)),
      usual_steps_(usual_steps_of(last())),
      most_steps_(
          std::min(journey.tolerance / (2 * typical_rounding(journey.generator, {1})), most_steps_to_walk)),
      detection_(journey,
                 last().mean() > least_jumps_for_detection && !journey.one_vector
                     ? static_cast<Index>(std::min({usual_steps_ / 3, most_steps_, most_probe_steps}))
                     : 0) {}

double Walk::steps_to_end() const {
  return sums_[latest_].mean() > most_steps_ ? INFINITY : std::max(usual_steps_ - step_, 0.0);
}

void Walk::begin() {
  const auto assign_start = [&](Vec x) { journey_.start.assign_to(x); };
  UniformizedChain& chain =
      chain_.emplace(journey_.generator, assign_start, journey_.drain, journey_.one_vector);
  if (journey_.keep_state && journey_.spare_vector) result_.state = journey_.generator.create_vector();
  const auto scalars = [this, &chain](Archive& archive) {
    archive(chain, weights_, result_);
    for (PoissonSum& sum : sums_) archive(sum);
  };
  const auto vectors = [this, &chain] { return std::vector<Vec>{chain.state(), result_.state}; };
  // A run that is resumed with other memory must not take up the stage of the other way, which keeps no
  // weights.
  const char* name = journey_.one_vector ? "uniformization in place" : "uniformization";
  const Stage::Found found = stage_.emplace(journey_.checkpoint, name, scalars, vectors).resume();
  is_done_ = found == Stage::Found::finished;
  if (is_done_) result_.state.reset();
  if (found == Stage::Found::nothing) chain.limit_start_to(journey_.start.highest_level());
}

void Walk::step() {
  if (detection_.is_probing()) {
    detection_.step_probe();
    return progress_.report(0);
  }
  if (!chain_ || !stage_) return begin();
  stage_->offer();
  const UniformizedChain::Iterate& iterate = chain_->next();
  step_ = static_cast<double>(iterate.step);
  const std::optional<double> settled = detection_.test(*chain_, iterate);
  add_terms(*chain_, iterate, settled);
  if (std::ranges::all_of(sums_, &PoissonSum::done)) {
    conclude(settled.has_value());
    if (result_.state == nullptr) stage_->finish();
  } else {
    require_hope(iterate);
  }
  progress_.report(may_settle() ? 0 : step_ / std::min(usual_steps_, most_steps_));
}

void Walk::add_terms(const UniformizedChain& chain, const UniformizedChain::Iterate& iterate,
                     std::optional<double> settled) {
  const double tolerance = journey_.tolerance;
  const bool hardly_alive = iterate.log_kept < std::log(truncation_share * tolerance);
  for (PoissonSum& sum : sums_) {
    if (sum.done()) continue;
    long double weight = 0;
    if (settled) {
      weight = sum.close(iterate, detection_.limit(), *settled);
    } else if (sum.mean() > most_steps_ && hardly_alive && !iterate.is_empty() &&
               (!may_settle() || step_ >= most_steps_)) {
      sum.give_up(iterate);
    } else {
      weight = sum.add(iterate, tolerance / 4);
    }
    if (&sum != &last() || !journey_.keep_state) continue;
    weights_.push_back(static_cast<double>(weight));
    if (result_.state != nullptr && weight > share_not_worth_adding * tolerance)
      chain.add_to(result_.state, weight);
  }
}

void Walk::require_hope(const UniformizedChain::Iterate& iterate) {
  const bool is_stuck = last().mean() > most_steps_ && !may_settle() && step_ > most_steps_ / 4 &&
                        iterate.log_kept - iterate.loss * most_steps_ > std::log(journey_.tolerance);
  if (!is_stuck && step_ <= most_steps_ + steps_of_grace) return;
  throw NotConverged("time ", journey_.times[latest_], " takes ", format_number(usual_steps_, 2),
                     " steps, too many for a tolerance of ", journey_.tolerance,
                     ", and the distribution has not settled after ", iterate.step,
                     journey_.generator.precision() == Precision::float32
                         ? "; use -precision double"
                         : "; use -method auto, with the memory for the nine vectors of shift and invert");
}

void Walk::conclude(bool has_settled) {
  is_done_ = true;
  double truncation = 0;
  for (const PoissonSum& sum : sums_) truncation = std::max(truncation, sum.truncation());
  result_.accuracy = accuracy_after(journey_.generator, truncation, {step_}, journey_.tolerance);
  if (!has_settled) return;
  result_.accuracy.is_bound = false;
  result_.notes.push_back(concat("the distribution given survival had settled by t = ",
                                 format_number(step_ / UniformizedChain::rate_for(journey_.generator), 3),
                                 "; later times continue it at the decay rate"));
}

Propagation Walk::finish() {
  while (!is_done_) step();
  stage_.reset();
  chain_.reset();
  for (PoissonSum& sum : sums_) result_.snapshots.push_back(sum.take());
  if (journey_.keep_state) {
    if (result_.state == nullptr) result_.state = state_by_horner(journey_, weights_);
    if (healthy_absorbs(journey_.generator) && !journey_.drain)
      set_entry(result_.state, healthy_state, result_.snapshots[latest_].absorbed);
  }
  return std::move(result_);
}

Propagation by_uniformization(const Journey& journey) { return Walk(journey).finish(); }

}  // namespace sisq
