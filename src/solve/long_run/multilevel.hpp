#pragma once

#include <deque>

#include "solve/long_run/balance.hpp"
#include "solve/long_run/coarse_chain.hpp"

namespace sisq {

/// Solves a balance on a coarse chain: by GTH elimination where that is cheap, and otherwise by multilevel
/// aggregation (Horton and Leutenegger), which smooths, coarsens and corrects down to a chain where it is.
class Multilevel {
 public:
  /// What an elimination may cost.
  struct Effort {
    double operations;  ///< These are negligible to the caller.
    double factor;      ///< Times as many as would be negligible, for a chain on which the cycles are slow.
  };

  /// `rate` is the best guess so far.
  Multilevel(CoarseChain chain, const Balance& balance, double rate, Effort effort);

  /// Makes the iterate exact, or on several levels far nearer to that than it was. Returns false if the chain
  /// has no solution, which it may lack while the aggregates' rates are still wrong.
  bool solve();

  const CoarseChain& finest() const { return levels_.front(); }
  const CoarseChain& coarsest() const { return levels_.back(); }
  /// The state of the coarsest chain that holds this one of the finest.
  int coarsest_state(int state) const;
  double rate() const { return rate_; }
  /// What solve() has cost, in the unit of SolveWork.
  double work() const { return work_; }

  /// How much a quasi-stationary state amplifies errors in the rates: about the decay rate over its distance
  /// from the next one.
  double condition() const;

 private:
  bool cycle(std::size_t level);
  bool is_coarsest(std::size_t level);
  void smooth(CoarseChain& chain) const;
  bool eliminate(CoarseChain& chain);
  std::vector<Wide> occupancy(const CoarseChain& chain, const SmallChain& rows) const;

  Balance::Kind kind_;
  double discount_;
  double rate_;
  Effort effort_;
  double work_ = 0;
  std::deque<CoarseChain> levels_;
  std::deque<Coarsening> coarsenings_;
  bool is_complete_ = false;  ///< Whether the last level is the coarsest.
};

}  // namespace sisq
