#include "simulate/rare/traps.hpp"

#include "petsc/interruption.hpp"

namespace sisq {
namespace {

/// Of each ensemble, evenly spread below the bulk. About every other one falls into a trap if there is one.
constexpr std::size_t copies_to_try = 6;

/// A part that settles nearer to the bulk than this is the bulk, whose upstream has long died out.
constexpr double share_of_level_in_a_part = 0.9;

/// The ensembles use the streams before this one.
constexpr int stream_of_trials = 2;

/// A path without resampling, which is looked at after each step.
class FreePath {
 public:
  FreePath(Epidemic& epidemic, const ExtinctionCoordinate& coordinate, Epidemic::Paused start)
      : epidemic_(epidemic), coordinate_(coordinate), state_(std::move(start)) {}

  bool is_alive() const { return !state_.infected.empty(); }

  /// Returns the coordinate after it.
  double step() {
    check_interruption();
    epidemic_.resume(state_, INT64_MAX);
    epidemic_.run_between(0, INT_MAX, coordinate_.step());
    state_ = epidemic_.pause();
    return coordinate_.of(state_.infected, scratch_);
  }

 private:
  Epidemic& epidemic_;
  const ExtinctionCoordinate& coordinate_;
  Epidemic::Paused state_;
  std::vector<char> scratch_;
};

/// The mean coordinate in the second half of the path, or 0 if it dies out.
double settled_level(FreePath path, Index steps) {
  const Index skipped = steps / 2;
  double total = 0;
  for (Index k = 0; k < steps && path.is_alive(); ++k) {
    const double level = path.step();
    if (k >= skipped) total += level;
  }
  return path.is_alive() ? total / static_cast<double>(steps - skipped) : 0;
}

/// For a start with all nodes of a part infected, which lies above where it settles.
bool settles_below(FreePath path, Index steps, double level) {
  const double settled = settled_level(std::move(path), steps);
  return settled > 0 && settled < share_of_level_in_a_part * level;
}

bool stays_below(FreePath path, Index steps, double level) {
  for (Index k = 0; k < steps; ++k) {
    if (path.step() >= level || !path.is_alive()) return false;
  }
  return true;
}

/// What stays infected when all upstream of one of the largest strong components has died out. The copies may
/// take long to get there.
std::vector<std::vector<int>> downstream_parts(const Model& model, const std::vector<int>& at_risk) {
  std::vector<std::vector<int>> components = model.strong_components();
  std::ranges::stable_sort(components, std::greater(), &std::vector<int>::size);
  components.resize(std::min(components.size(), copies_to_try));
  std::vector<std::vector<int>> parts;
  for (const std::vector<int>& component : components) {
    if (std::ranges::find(at_risk, component.front()) == at_risk.end()) continue;
    if (std::vector<int> part = model.nodes_at_risk(component); part.size() < at_risk.size())
      parts.push_back(std::move(part));
  }
  return parts;
}

bool holds_trap(Epidemic& epidemic, std::span<const WeightedEnsemble::Copy> copies,
                const std::vector<std::vector<int>>& parts, const ExtinctionCoordinate& coordinate,
                Index steps) {
  if (copies.empty()) return false;
  const auto bulk = std::ranges::max_element(copies, {}, &WeightedEnsemble::Copy::weight);
  const double level = settled_level({epidemic, coordinate, *bulk->state}, steps);
  for (const std::vector<int>& part : parts) {
    epidemic.jump_to(part);
    if (settles_below({epidemic, coordinate, epidemic.pause()}, steps, level)) return true;
  }
  const auto below = static_cast<std::size_t>(bulk - copies.begin());
  for (std::size_t k = 1; k <= copies_to_try; ++k) {
    const WeightedEnsemble::Copy& copy = copies[k * below / (copies_to_try + 1)];
    if (stays_below({epidemic, coordinate, *copy.state}, steps, level)) return true;
  }
  return false;
}

}  // namespace

bool hold_traps(Ensemble& ensemble, const std::vector<WeightedEnsemble>& ensembles,
                const WeightedEnsemble::Rules& rules, double horizon) {
  const ExtinctionCoordinate& coordinate = rules.coordinate;
  const std::vector<std::vector<int>> parts = downstream_parts(ensemble.model(), rules.first_infected);
  const auto steps = static_cast<Index>(std::ceil(horizon / coordinate.step()));
  const std::vector<double> trapped = ensemble.sum([&](IndexRange runs) {
    double count = 0;
    for (Index run = runs.begin; run < runs.end; ++run) {
      Epidemic& epidemic = ensemble.begin(run);
      epidemic.stream() = ensemble.stream(run, stream_of_trials);
      count += holds_trap(epidemic, ensembles[run].copies(), parts, coordinate, steps) ? 1 : 0;
    }
    return std::vector{count};
  });
  return 2 * trapped.front() > static_cast<double>(ensemble.runs());
}

}  // namespace sisq
