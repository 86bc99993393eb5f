#include "solve/over_time/likelihood.hpp"

#include <bit>
#include <map>

#include "generator/recurrence.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/solve/uniformized_chain.hpp"

namespace sisq {
namespace {

/// Beyond this Λt between two observations, the rounding of the passes would approach any useful tolerance.
constexpr double most_jumps_between = 1e7;

/// The Poisson probabilities of one mean, one after another.
class PoissonTerms {
 public:
  explicit PoissonTerms(double mean) : mean_(mean), weight_(std::exp(-static_cast<long double>(mean))) {}

  long double weight() const { return weight_; }
  /// How many there are up to this one.
  double terms() const { return count_ + 1; }
  /// A bound on the sum of those after it, over itself.
  double rest() const { return count_ + 1 > mean_ ? mean_ / (count_ + 1 - mean_) : INFINITY; }

  void advance() {
    ++count_;
    weight_ = std::isnormal(weight_) || mean_ == 0 ? weight_ * mean_ / count_
                                                   : std::exp(log_poisson(static_cast<Index>(count_), mean_));
  }

 private:
  double mean_;
  double count_ = 0;
  long double weight_;
};

class ForwardAlgorithm {
 public:
  ForwardAlgorithm(const Generator& generator, std::span<const SeenBits> seen, double tolerance)
      : result{std::vector<double>(seen.size())},
        generator_(generator),
        seen_(seen),
        tolerance_(tolerance),
        rate_(UniformizedChain::rate_for(generator)),
        term_(generator.create_vector()),
        next_(generator.create_vector()) {}

  /// A whole observation that follows a whole one after `duration`.
  struct Step {
    std::size_t observation;
    double duration;
  };

  /// All steps from one state share the powers of the uniformized chain.
  void add_steps_from(Index source, const std::vector<Step>& steps) {
    std::vector<PoissonTerms> weights;
    weights.reserve(steps.size());
    for (const Step& step : steps) weights.emplace_back(jumps_in(step.duration));
    std::vector<long double> sums(steps.size());
    std::vector<double> entries(steps.size());
    check(VecSet(term_, 0));
    check(VecSet(next_, 0));
    set_entry(next_, source, 1);
    const int nodes = generator_.space().node_count();
    Recurrence powers(generator_, Side::forward, term_, next_);
    for (Index k = 0;; ++k) {
      const Index level = std::min<Index>(std::popcount(static_cast<std::uint64_t>(source)) + k, nodes);
      read_targets(powers.take_term(step_up_to(static_cast<int>(level))), steps, entries);
      bool are_all_done = true;
      for (std::size_t s = 0; s < steps.size(); ++s) {
        sums[s] += weights[s].weight() * entries[s];
        // A state that can be reached at all can be by infecting every node and then curing some.
        const bool is_impossible = sums[s] == 0 && k >= 2 * Index{nodes} && std::isfinite(weights[s].rest());
        are_all_done = are_all_done &&
                       (is_impossible || is_small_enough(weights[s].weight() * weights[s].rest(), sums[s]));
        weights[s].advance();
      }
      if (are_all_done) break;
    }
    for (std::size_t s = 0; s < steps.size(); ++s) record(steps[s].observation, sums[s], steps[s].duration);
  }

  /// Follows the distribution given the observations so far, from `time` through the `observations`.
  void filter(const std::function<void(Vec)>& assign_start, double time, IndexRange observations) {
    if (sum_ == nullptr) sum_ = generator_.create_vector();
    assign_start(next_);
    for (Index i = observations.begin; i < observations.end; time = seen_[i++].time) {
      sum_series(seen_[i].time - time);
      const double probability = keep_consistent(seen_[i]);
      record(i, probability, seen_[i].time - time);
      if (std::isinf(result.log_probabilities[i])) return;
      check(VecScale(sum_, 1 / probability));
      std::swap(next_, sum_);
    }
  }

  Likelihood result;

 private:
  double jumps_in(double duration) const {
    if (rate_ * duration <= most_jumps_between) return rate_ * duration;
    throw LimitExceeded("two observations are ", format_number(rate_ * duration, 2),
                        " changes of state apart, and the limit is ", most_jumps_between);
  }

  /// Of a probability with this logarithm, relative.
  double allowed_error(double logarithm) const {
    return tolerance_ / 4 * std::max(-logarithm, 1.0 / static_cast<double>(seen_.size()));
  }

  bool is_small_enough(long double rest, long double sum) const {
    // The logarithm is taken only near the end.
    constexpr double largest_logarithm = 1000;
    return rest == 0 || (rest <= sum * allowed_error(-largest_logarithm) &&
                         rest <= sum * allowed_error(std::log(static_cast<double>(sum))));
  }

  Update step_up_to(int highest_level) const {
    return {.product = 1 / rate_, .input = 1, .highest_level = highest_level};
  }

  void read_targets(Vec power, const std::vector<Step>& steps, std::vector<double>& entries) const {
    const ReadView term(power);
    const IndexRange owned = generator_.owned();
    for (std::size_t s = 0; s < steps.size(); ++s) {
      const Index target = seen_[steps[s].observation].infected;
      entries[s] = owned.contains(target) ? term[target - owned.begin] : 0;
    }
    sum_over_ranks(generator_.comm(), entries);
  }

  // A later observation may pick out any state, so every entry must have its digits. If the last of k terms
  // is at most θ times their sum in every entry, the rest is at most kθ times the whole series.
  void sum_series(double duration) {
    check(VecSet(sum_, 0));
    Recurrence powers(generator_, Side::forward, term_, next_);
    for (PoissonTerms weights(jumps_in(duration));; weights.advance()) {
      double largest_share = 0;
      {
        const auto weight = static_cast<double>(weights.weight());
        const ReadView term(powers.take_term(step_up_to(ContactGraph::max_nodes)));
        const WriteView sum(sum_);
        for (Index i = 0; i < sum.size(); ++i) {
          const double added = weight * term[i];
          sum[i] += added;
          if (added > largest_share * sum[i] && sum[i] > negligible_entry) largest_share = added / sum[i];
        }
      }
      largest_share = max_over_ranks(generator_.comm(), largest_share);
      if (weights.rest() == 0 ||
          (std::isfinite(weights.rest()) && largest_share * weights.terms() <= allowed_error(0)))
        return;
    }
  }

  /// Zeroes the states that the observation rules out, and returns the total of the others.
  double keep_consistent(const SeenBits& bits) const {
    long double total = 0;
    Index state = generator_.owned().begin;
    for (double& entry : WriteView(sum_))
      total += entry = (state++ & bits.known) == bits.infected ? entry : 0;
    return sum_over_ranks(generator_.comm(), static_cast<double>(total));
  }

  void record(std::size_t observation, long double probability, double duration) {
    constexpr double least_probability = 1e30 * negligible_entry;
    double& logarithm = result.log_probabilities[observation];
    logarithm = probability > least_probability ? std::min(static_cast<double>(std::log(probability)), 0.0)
                                                : -INFINITY;
    result.error +=
        allowed_error(logarithm) + typical_rounding(generator_, {rate_ * duration + 1 - logarithm});
  }

  const Generator& generator_;
  std::span<const SeenBits> seen_;
  double tolerance_;
  double rate_;
  Owned<Vec> term_, next_, sum_;
};

}  // namespace

Likelihood likelihood_of(MPI_Comm comm, const Generator& generator, const StartDistribution* start,
                         std::span<const SeenBits> seen, double tolerance) {
  ForwardAlgorithm algorithm(generator, seen, tolerance);
  // A whole observation fixes the state, so what follows it does not depend on what came before.
  std::vector<std::function<void()>> tasks;
  std::map<Index, std::vector<ForwardAlgorithm::Step>> steps;
  const auto is_whole = [&](Index i) { return seen[i].known == generator.space().size() - 1; };
  for (Index first = start != nullptr ? 0 : 1, last = first; first < std::ssize(seen); first = ++last) {
    while (last + 1 < std::ssize(seen) && !is_whole(last)) ++last;
    const Index source = first == 0 ? start->single_state() : seen[first - 1].infected;
    const double time = first == 0 ? 0 : seen[first - 1].time;
    if (source >= 0 && is_whole(first)) {
      steps[source].push_back({static_cast<std::size_t>(first), seen[first].time - time});
      continue;
    }
    const auto assign = [start, source](Vec x) {
      if (source < 0) return start->assign_to(x);
      check(VecSet(x, 0));
      set_entry(x, source, 1);
    };
    tasks.emplace_back([&algorithm, assign, time, first, last] {
      algorithm.filter(assign, time, {first, last + 1});
    });
  }
  for (const auto& from : steps)
    tasks.emplace_back([&] { algorithm.add_steps_from(from.first, from.second); });

  const bool shares_tasks = rank_count(generator.comm()) < rank_count(comm);
  Progress progress("likelihood");
  const auto run_tasks = [&] {
    for (std::size_t task = shares_tasks ? rank_of(comm) : 0; task < tasks.size();
         task += shares_tasks ? rank_count(comm) : 1) {
      tasks[task]();
      progress.report(static_cast<double>(task + 1) / static_cast<double>(tasks.size()));
    }
  };
  fail_together(comm, run_tasks);
  if (shares_tasks) {
    sum_over_ranks(comm, algorithm.result.log_probabilities);
    algorithm.result.error = sum_over_ranks(comm, algorithm.result.error);
  }
  return std::move(algorithm.result);
}

}  // namespace sisq
