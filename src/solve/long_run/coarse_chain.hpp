#pragma once

#include <span>
#include <vector>

#include "sisq/solve/elimination.hpp"

namespace sisq {

/// A chain of aggregates with its transitions listed, and the present iterate on it. Each rank holds it
/// whole.
struct CoarseChain {
  struct Transition {
    int source;
    int target;
    double rate;
  };

  int size() const { return static_cast<int>(x.size()); }
  std::span<const Transition> into(int state) const {
    return std::span(transitions).subspan(first_into[state], first_into[state + 1] - first_into[state]);
  }

  /// Sorts the transitions by their targets, and sums the exit rates.
  void index();
  void sum_exit_rates();

  /// The operations that an Elimination of it takes.
  double elimination_cost() const;

  std::vector<Transition> transitions;
  std::vector<int> first_into;
  std::vector<double> stop_rates;
  std::vector<double> exit_rates;  ///< Stopping included.
  /// The mean exit rate of the states of the finest chain that each state holds. A transition is slow if its
  /// rate is small beside that.
  std::vector<double> jump_rates;
  std::vector<double> start;
  std::vector<double> x;
};

/// The rows of a coarse chain as elimination reads them.
class CoarseRows {
 public:
  explicit CoarseRows(const CoarseChain& coarse);
  SmallChain chain() const {
    return {std::ssize(rows_), [this](Index state) { return std::span(rows_[state]); }};
  }

 private:
  std::vector<std::vector<RowBuilder::Entry>> rows_;
};

/// Joins each state of a chain with one that feeds it strongly, as the two then have nearly the same relative
/// error (Horton and Leutenegger, "A multi-level solution algorithm for steady-state Markov chains").
class Coarsening {
 public:
  /// Lists the states and the transitions of `coarse`.
  Coarsening(const CoarseChain& fine, CoarseChain& coarse);

  int parent(int state) const { return parents_[state]; }

  /// Sets the iterate of `coarse` to the totals of that of `fine`, and its rates to their weighted means.
  void restrict_to(const CoarseChain& fine, CoarseChain& coarse);

  /// Rescales the states of `fine` to the new totals in `coarse`.
  void prolong(const CoarseChain& coarse, CoarseChain& fine) const;

 private:
  int pair_states(const CoarseChain& fine);

  std::vector<int> parents_;
  std::vector<int> coarse_transition_;  ///< For each fine one; -1 within an aggregate.
  std::vector<double> shares_;          ///< Of each fine state in its aggregate.
};

/// Iterates on coarse chains stay above this, so that their ratios exist.
constexpr double least_coarse_entry = 1e-305;

}  // namespace sisq
