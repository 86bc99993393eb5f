// For each n, u(t) is the chain stopped on reaching n infected nodes. The probability that a path has not yet
// been at n by time t, and is there at the horizon h, is level n of exp((h − t) Qᵀ) u(t).
#include <numeric>

#include "generator/recurrence.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/solve/spreading_paths.hpp"
#include "sisq/solve/uniformized_chain.hpp"
#include "solve/over_time/level_drain.hpp"

namespace sisq {
namespace {

/// The method stores a weight for each step, and takes them all for each count.
constexpr double most_pathwise_steps = 1e7;
constexpr double log_of_least_double = -700;

/// The rarest counts are left out, as long as they take only this share of the tolerance together.
constexpr double share_for_rare_counts = 1e-4;

/// A Poisson series takes about this many passes beyond its mean, and their rounding counts too.
constexpr double passes_beyond_mean = 30;

/// The Poisson weights, until the rest is below e^`log_rest`.
std::vector<double> poisson_weights(long double mean, long double log_rest) {
  if (mean > most_pathwise_steps)
    throw NotConverged("the stability time takes ", static_cast<double>(mean),
                       " steps, which is too many; give a smaller -stability_time");
  return poisson_probabilities(mean, log_rest);
}

constexpr long double log_rounding = -40;

class Paths {
 public:
  Paths(const Generator& generator, const StartDistribution& start)
      : generator_(generator), start_(start), rate_(UniformizedChain::rate_for(generator)) {
    for (Owned<Vec>& vector : work_) vector = generator.create_vector();
  }

  /// The integral of that probability over t, as the second block of one block-triangular exponential.
  double time_before(int level, double horizon) {
    auto& [stopped, next_stopped, free, next_free] = work_;
    start_.assign_to(next_stopped);
    check(VecSet(next_free, 0));
    StoppedPowers before(*this, Side::forward, level, stopped, next_stopped);
    Recurrence after(generator_, Side::forward, free, next_free);
    double sum = 0;
    for (const double weight : poisson_weights(rate_ * horizon, log_rounding)) {
      Census census;
      after.step(step(), &census);
      sum += weight * census.levels[level];
      check(VecAXPY(next_free, 1 / rate_, before.take_term()));
    }
    return sum;
  }

  /// Adds that probability to `not_yet` and its rate of decrease to `density`, at ascending `times`.
  void add_curves(int level, double horizon, std::span<const double> times, double* not_yet,
                  double* density) {
    if (times.empty()) return;
    std::vector<double> only_level(generator_.space().node_count() + 1);
    only_level[level] = 1;
    while (endings_.size() < times.size()) endings_.push_back(generator_.create_vector());
    Vec x = work_[2];
    check(VecSet(x, 1));
    generator_.scale_levels(x, only_level);
    for (std::size_t j = times.size(); j-- > 0;) {
      advance(Side::backward, x, (j + 1 < times.size() ? times[j + 1] : horizon) - times[j], no_level);
      check(VecCopy(x, endings_[j]));
    }
    start_.assign_to(x);
    for (std::size_t j = 0; j < times.size(); ++j) {
      advance(Side::forward, x, times[j] - (j > 0 ? times[j - 1] : 0), level);
      generator_.apply(Side::forward, x, work_[3]);
      generator_.scale_levels(work_[3], only_level);
      std::array<Vec, 2> both{x, work_[3]};
      std::array<double, 2> products{};
      check(VecMDot(endings_[j], 2, both.data(), products.data()));
      not_yet[j] += products[0];
      density[j] += products[1];
    }
  }

 private:
  /// The iterates of the uniformized chain from `next`, without the paths that have reached a level.
  class StoppedPowers {
   public:
    StoppedPowers(const Paths& paths, Side side, int level, Owned<Vec>& term, Owned<Vec>& next)
        : recurrence_(paths.generator_, side, term, next), step_(paths.step()) {
      if (level == no_level) return;
      const LevelDrain drain{&paths.generator_, level};
      drain.clear(next);
      if (!recurrence_.stop_at(level)) drain_ = drain;
    }

    Vec take_term() {
      Vec term = recurrence_.take_term(step_);
      if (drain_) drain_->clear(term);
      return term;
    }

   private:
    Recurrence recurrence_;
    Update step_;
    std::optional<LevelDrain> drain_;
  };

  Update step() const { return {.product = 1 / rate_, .input = 1}; }

  void advance(Side side, Vec x, double time, int stop_level) {
    check(VecCopy(x, work_[1]));
    check(VecSet(x, 0));
    StoppedPowers powers(*this, side, stop_level, work_[0], work_[1]);
    for (const double weight : poisson_weights(rate_ * time, log_rounding))
      check(VecAXPY(x, weight, powers.take_term()));
  }

  const Generator& generator_;
  const StartDistribution& start_;
  double rate_;
  std::array<Owned<Vec>, 4> work_;
  std::vector<Owned<Vec>> endings_;  ///< For each time, the probability to end at the level from each state.
};

std::vector<double> counts_at(const Generator& generator, const StartDistribution& start, double time) {
  UniformizedChain chain(generator, [&](Vec x) { start.assign_to(x); });
  const long double mean = UniformizedChain::rate_for(generator) * time;
  std::vector<long double> counts(generator.space().node_count() + 1);
  Progress progress("count distribution");
  // The rarest levels fill last, so the series runs on until its weights leave the range of a double.
  const auto steps = std::ssize(poisson_weights(mean, log_of_least_double));
  for (Index k = 0; k < steps; ++k) {
    const UniformizedChain::Iterate& iterate = chain.next();
    const long double weight = std::exp(log_poisson(k, mean) + iterate.log_kept);
    for (std::size_t n = 1; n < counts.size(); ++n) counts[n] += weight * iterate.census.levels[n];
    const long double rarest = *std::min_element(counts.begin() + 1, counts.end());
    if (log_poisson_tail(k, mean) < std::log(rarest) + log_rounding) break;
    progress.report(static_cast<double>(k) / static_cast<double>(steps));
  }
  if (std::accumulate(counts.begin(), counts.end(), 0.0L) < 1e-200L) {
    throw LimitExceeded("no path survives to time ", time,
                        " with a probability above 1e-200; give a smaller -stability_time");
  }
  return {counts.begin(), counts.end()};
}

}  // namespace

Drain drain_of_level(const Generator& generator, int level) { return LevelDrain{&generator, level}; }

std::vector<double> counts_given_survival(const Generator& generator, const StartDistribution& start,
                                          double time) {
  std::vector<double> counts = counts_at(generator, start, time);
  const double survival = std::accumulate(counts.begin(), counts.end(), 0.0);
  for (double& count : counts) count /= survival;
  return counts;
}

PathwiseTime pathwise_time(const Generator& generator, const StartDistribution& start, double horizon,
                           const std::vector<double>& times, double tolerance) {
  const std::vector<double> counts = counts_at(generator, start, horizon);
  const double survival = std::accumulate(counts.begin(), counts.end(), 0.0);
  std::vector<double> early;
  std::copy_if(times.begin(), times.end(), std::back_inserter(early),
               [&](double time) { return time < horizon; });
  std::sort(early.begin(), early.end());
  std::vector<double> not_yet(early.size());
  std::vector<double> density(early.size());
  Paths paths(generator, start);
  PathwiseTime result;
  for (const double count : counts) result.counts.push_back(count / survival);
  double left_out = 0;
  Progress progress("pathwise spreading time");
  for (int level = 1; level < std::ssize(counts); ++level) {
    if (counts[level] < share_for_rare_counts * tolerance * survival / static_cast<double>(counts.size())) {
      left_out += counts[level] / survival;
      continue;
    }
    result.mean += paths.time_before(level, horizon) / survival;
    paths.add_curves(level, horizon, early, not_yet.data(), density.data());
    progress.report(level / static_cast<double>(counts.size() - 1));
  }
  for (const double time : times) {
    const auto j = std::lower_bound(early.begin(), early.end(), time) - early.begin();
    result.cdf.push_back(time < horizon ? std::clamp(1 - not_yet[j] / survival, 0.0, 1.0) : 1);
    result.pdf.push_back(time < horizon ? density[j] / survival : 0);
  }
  const double passes = 2 * UniformizedChain::rate_for(generator) * horizon +
                        passes_beyond_mean * static_cast<double>(early.size() + 1);
  result.accuracy = accuracy_after(generator, result.mean > 0 ? left_out * horizon / result.mean : left_out,
                                   {passes}, tolerance);
  return result;
}

}  // namespace sisq
