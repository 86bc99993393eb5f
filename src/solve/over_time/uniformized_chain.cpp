#include "sisq/solve/uniformized_chain.hpp"

#include "generator/recurrence.hpp"
#include "sisq/petsc/collective.hpp"
#include "solve/over_time/level_drain.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// A rate above the largest exit rate leaves each state a chance to stay, so that the chain is aperiodic.
constexpr double rate_over_exit_rate = 1.02;
/// Where nothing moves any rate will do, but 0 cannot divide.
constexpr double rate_of_frozen_chain = 1e-200;

/// Below this total the iterate is scaled up by a power of two, which rounds nothing and keeps floats from
/// underflow.
constexpr double least_total_held = 0x1p-30;
constexpr int largest_scaling_exponent = 1000;

double drain_healthy(Vec x) {
  const double held = entry_of(x, healthy_state);
  set_entry(x, healthy_state, 0);
  return held;
}

}  // namespace

struct UniformizedChain::Iterates {
  Iterates(const Generator& generator, bool one_vector)
      : current(one_vector ? Owned<Vec>() : generator.create_vector()),
        following(generator.create_vector()),
        recurrence(generator, Side::forward, current, following) {}

  Owned<Vec> current;  ///< Null in one vector.
  Owned<Vec> following;
  Recurrence recurrence;
  int stop_level = no_level;  ///< If the recurrence itself keeps the drain's states empty.
};

UniformizedChain::UniformizedChain(const Generator& generator, const std::function<void(Vec)>& assign_start,
                                   Drain drain, bool one_vector)
    : generator_(generator),
      drain_(std::move(drain)),
      rate_(rate_for(generator)),
      iterates_(std::make_unique<Iterates>(generator, one_vector)) {
  const LevelDrain* of_level = drain_.target<LevelDrain>();
  int level = of_level != nullptr ? of_level->level : no_level;
  if (!drain_ && healthy_absorbs(generator)) {
    drain_ = drain_healthy;
    level = 0;
  }
  assign_start(iterates_->following);
  if (drain_) absorbed_next_ = drain_(iterates_->following);
  if (level != no_level && iterates_->recurrence.stop_at(level)) iterates_->stop_level = level;
}

UniformizedChain::UniformizedChain(UniformizedChain&& other) noexcept = default;
UniformizedChain::~UniformizedChain() = default;

Vec UniformizedChain::state() const {
  iterates_->recurrence.finish();
  return iterates_->following;
}

double UniformizedChain::drain_following() {
  const int level = iterates_->stop_level;
  if (level == no_level) return drain_ ? drain_(state()) : 0;
  return (level == 0 ? iterate_.census.extinction_flow
                     : LevelDrain{&generator_, level}.inflow(iterates_->current)) /
         rate_;
}

double UniformizedChain::rate_for(const Generator& generator) {
  return generator.max_exit_rate() > 0 ? rate_over_exit_rate * generator.max_exit_rate()
                                       : rate_of_frozen_chain;
}

const UniformizedChain::Iterate& UniformizedChain::next() {
  if (held_ > 0 && held_ < least_total_held) {
    const double factor = std::exp2(-std::max(std::ilogb(held_), -largest_scaling_exponent));
    check(VecScale(state(), factor));
    log_scale_ -= std::log(static_cast<long double>(factor));
  }
  Census& census = iterate_.census;
  iterates_->recurrence.resume_after(iterate_.step + 1);
  iterates_->recurrence.step({.product = 1 / rate_, .input = 1, .highest_level = highest_level_}, &census);
  highest_level_ = std::min(highest_level_ + 1, ContactGraph::max_nodes);
  const double drained = drain_following();
  if (drain_) census.extinction_flow = rate_ * drained;
  held_ = census.levels[0] + census.alive();
  if (held_ > 0) census.scale(1 / held_);
  ++iterate_.step;
  iterate_.log_kept = log_scale_ + std::log(static_cast<long double>(held_));
  iterate_.loss = held_ > 0 ? drained / held_ : 0;
  iterate_.absorbed = absorbed_next_;
  absorbed_next_ += drained * std::exp(log_scale_);
  return iterate_;
}

void UniformizedChain::add_to(Vec sum, long double weight) const {
  check(VecAXPY(sum, static_cast<double>(weight * std::exp(log_scale_)), iterates_->current));
}

double UniformizedChain::excess_growth() const {
  constexpr double near_underflow = 1e-270;
  const ReadView y(state());
  const ReadView x(iterates_->current);
  double greatest = 0;
  for (Index i = 0; i < x.size(); ++i) {
    if (y[i] > greatest * x[i] && y[i] > near_underflow) greatest = y[i] / x[i];
  }
  return max_over_ranks(generator_.comm(), greatest) / (1 - iterate_.loss) - 1;
}

long double log_poisson(Index count, long double mean) {
  return count == 0 ? -mean : count * std::log(mean) - mean - std::lgamma(count + 1.0L);
}

long double log_poisson_tail(Index count, long double mean) {
  if (count + 1 <= mean) return 0;
  return std::min(0.0L, log_poisson(count + 1, mean) - std::log1p(-mean / (count + 2)));
}

std::vector<double> poisson_probabilities(long double mean, long double log_rest) {
  std::vector<double> weights;
  do {
    weights.push_back(static_cast<double>(std::exp(log_poisson(std::ssize(weights), mean))));
  } while (log_poisson_tail(std::ssize(weights) - 1, mean) > log_rest);
  return weights;
}

}  // namespace sisq
