#include <algorithm>

#include "sisq/simulate/measures.hpp"

namespace sisq {
namespace {

/// The paper's rule: compare the two runs after this many changes of state, and stop when they agree this
/// well.
constexpr Index least_changes = 100'000;
constexpr double agreement = 1e-4;

/// A pair that has not agreed after this many times the least is censored.
constexpr int patience = 30;

/// The time averages of one path.
class Average {
 public:
  Average(Epidemic& epidemic, const Ensemble& ensemble)
      : epidemic_(epidemic),
        nodes_(ensemble.model().node_count()),
        max_time_(ensemble.settings().max_time),
        revives_(ensemble.model().variant() == Variant::sis && !ensemble.model().has_self_infection()) {
    forget();
    if (revives_) memories_.push_back(epidemic.infected_nodes());
  }

  void forget() {
    at_count_.assign(nodes_ + 1, 0);
    infected_time_.assign(nodes_, 0);
    for (const int node : epidemic_.infected_nodes()) infected_time_[node] = -epidemic_.time();
    start_ = epidemic_.time();
    area_ = 0;
  }

  /// Returns false if the path ended first.
  bool run(Index changes) {
    for (; changes > 0; --changes) {
      const int count = epidemic_.infected_count();
      const double before = epidemic_.time();
      if (!epidemic_.advance(max_time_)) return false;
      const double now = epidemic_.time();
      const int node = epidemic_.changed_node();
      at_count_[count] += now - before;
      area_ += count * (now - before);
      infected_time_[node] += epidemic_.is_infected(node) ? -now : now;
      if (revives_) remember_or_revive(node, now - before);
    }
    return true;
  }

  double mean() const { return area_ / (epidemic_.time() - start_); }

  /// Adds half of each node's and each count's share of the time to `shares`.
  void add_half_to(double* shares) const {
    const double span = epidemic_.time() - start_;
    for (int node = 0; node < nodes_; ++node)
      shares[node] +=
          (infected_time_[node] + (epidemic_.is_infected(node) ? epidemic_.time() : 0)) / span / 2;
    for (int count = 0; count <= nodes_; ++count) shares[nodes_ + count] += at_count_[count] / span / 2;
  }

 private:
  // The method of de Oliveira and Dickman, "How to simulate the quasistationary state". A state is remembered
  // with a chance in proportion to how long it lasted.
  void remember_or_revive(int changed, double duration) {
    constexpr std::size_t most_memories = 2000;
    constexpr std::size_t most_nodes_remembered = 10'000'000;
    RandomStream& stream = epidemic_.stream();
    mean_duration_ += (duration - mean_duration_) / static_cast<double>(++steps_);
    for (until_memory_ -= duration; until_memory_ <= 0;
         until_memory_ += mean_duration_ * (2 + mean()) * stream.draw(Law())) {
      std::vector<int> earlier = epidemic_.infected_nodes();
      if (std::erase(earlier, changed) == 0) earlier.push_back(changed);
      const bool is_full =
          memories_.size() >= std::min(most_memories, most_nodes_remembered / earlier.size());
      (is_full ? memories_[stream.below(memories_.size())] : memories_.emplace_back()) = std::move(earlier);
    }
    if (epidemic_.infected_count() > 0) return;
    const std::vector<int>& memory = memories_[stream.below(memories_.size())];
    epidemic_.jump_to(memory);
    for (const int node : memory) infected_time_[node] -= epidemic_.time();
  }

  Epidemic& epidemic_;
  int nodes_;
  double max_time_;
  bool revives_;
  std::vector<double> at_count_;
  std::vector<double> infected_time_;  ///< Less the present time, for a node that is infected now.
  double start_ = 0;
  double area_ = 0;
  std::vector<std::vector<int>> memories_;
  double until_memory_ = 0;
  double mean_duration_ = 0;
  Index steps_ = 0;
};

/// Whether the pair agreed, half the gap between its runs, and its shares of time for each node and count.
std::vector<double> run_pair(Ensemble& ensemble, Index run) {
  const int nodes = ensemble.model().node_count();
  Average few(ensemble.begin(run, 0, Start::random_set((nodes + 9) / 10)), ensemble);
  Average all(ensemble.begin(run, 1, Start::all()), ensemble);
  const Index least = std::max(least_changes, Index{10} * nodes);
  const auto run_both = [&](Index changes) { return few.run(changes) && all.run(changes); };
  const auto gap = [&] { return (all.mean() - few.mean()) / (all.mean() + few.mean()); };
  // The way from the start to the plateau would bias both averages.
  bool is_running = run_both(least);
  few.forget();
  all.forget();
  if (!(is_running && run_both(least))) {
    throw NotConverged(
        "a run ended before its ", 2 * least,
        " changes of state; raise -max_events and -max_time, unless the epidemic is stuck in one state");
  }
  const double first_gap = gap();
  const auto agrees = [&] { return std::abs(gap()) < agreement || gap() * first_gap < 0; };
  for (int check = 0; is_running && !agrees() && check < 100 * patience; ++check)
    is_running = run_both(least / 100);
  std::vector<double> numbers(2 * nodes + 3);
  numbers[0] = agrees() ? 1 : 0;
  numbers[1] = (all.mean() - few.mean()) / 2 / nodes;
  few.add_half_to(&numbers[2]);
  all.add_half_to(&numbers[2]);
  return numbers;
}

}  // namespace

Plateau measure_plateau(Ensemble& ensemble) {
  const int nodes = ensemble.model().node_count();

  std::vector<double> gaps;
  std::vector<double> means;
  std::vector<double> second_moments;
  std::vector<double> sums(2 * nodes + 1);
  std::vector<double> squares(sums.size());
  Plateau plateau;
  const auto simulate = [&](IndexRange runs) {
    std::vector<double> batch;
    for (Index run = runs.begin; run < runs.end; ++run) {
      const std::vector<double> pair = run_pair(ensemble, run);
      batch.insert(batch.end(), pair.begin(), pair.end());
    }
    return batch;
  };
  ensemble.with_threads().for_each_batch(simulate, [&](std::vector<double>& batch) {
    for (const double* pair = batch.data(); pair < batch.data() + batch.size(); pair += sums.size() + 2) {
      plateau.censored += pair[0] == 0 ? 1 : 0;
      gaps.push_back(pair[1]);
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] += pair[2 + i];
        squares[i] += pair[2 + i] * pair[2 + i];
      }
      double& mean = means.emplace_back();
      double& second = second_moments.emplace_back();
      for (int count = 0; count <= nodes; ++count) {
        mean += pair[2 + nodes + count] * count;
        second += pair[2 + nodes + count] * count * count;
      }
    }
  });

  const Measured mean = mean_of(means);
  const double second = mean_of(second_moments).value;
  // A gap that all pairs share is a bias that their spread cannot show.
  plateau.prevalence = {mean.value / nodes, std::hypot(mean.standard_error / nodes, mean_of(gaps).value)};
  std::vector<double> effects(means.size());
  for (std::size_t k = 0; k < means.size(); ++k)
    effects[k] = second_moments[k] / mean.value - means[k] * (second / mean.value / mean.value + 1);
  plateau.susceptibility = {second / mean.value - mean.value, mean_of(effects).standard_error};
  for (std::size_t i = 0; i < sums.size(); ++i) {
    (std::ssize(plateau.node_probability) < nodes ? plateau.node_probability : plateau.count_distribution)
        .push_back(mean_from_sums(static_cast<double>(means.size()), sums[i], squares[i]));
  }
  return plateau;
}

}  // namespace sisq
