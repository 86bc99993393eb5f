#pragma once

#include <functional>

namespace sisq {

/// The cost of iterative solves, in the time that one pass takes for one state. It is the same on all ranks.
struct SolveWork {
  /// Elimination does about so many operations in that time.
  static constexpr double operations_per_unit = 4;

  double of_sweeps = 0;  ///< The passes times their states.
  double of_coarse_chains = 0;

  double total() const { return of_sweeps + of_coarse_chains; }
  void add(SolveWork more) {
    of_sweeps += more.of_sweeps;
    of_coarse_chains += more.of_coarse_chains;
  }
};

/// While one lives, it is told after each cycle of any solve on this thread what they have cost so far. It
/// may throw, which ends them.
class WorkWatch {
 public:
  explicit WorkWatch(std::function<void(SolveWork so_far)> listener);
  WorkWatch(const WorkWatch&) = delete;
  WorkWatch& operator=(const WorkWatch&) = delete;
  ~WorkWatch();

  static void report(SolveWork of_cycle);

 private:
  std::function<void(SolveWork)> listener_;
  WorkWatch* outer_;
  SolveWork so_far_;
};

}  // namespace sisq
