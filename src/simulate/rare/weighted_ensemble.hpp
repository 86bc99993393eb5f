#pragma once

#include "simulate/engines/self_infection.hpp"
#include "simulate/rare/extinction_coordinate.hpp"
#include "sisq/simulate/ensemble.hpp"

namespace sisq {

/// What becomes of the weight of a copy that dies out.
enum class Afterlife {
  /// It starts anew. The steady flux is then 1 / E[T], which is Hill's relation.
  restart,
  /// It starts anew from one self-infection, which gives the stationary state while some node is infected.
  self_infect,
  /// It is shared among the others, which gives the quasi-stationary state and |ζ|.
  vanish
};

/// The weighted ensemble (Huber and Kim, "Weighted-ensemble Brownian dynamics simulations for protein
/// association reactions"; Korngut, Vilk and Assaf, "Efficient weighted-ensemble network simulations of the
/// SIS model of epidemics"). Copies of the epidemic advance side by side. After
/// each step, those in each bin are resampled to a fixed number with the same total weight, which changes no
/// expectation, and keeps the rare states in view.
class WeightedEnsemble {
 public:
  struct Rules {
    const ExtinctionCoordinate& coordinate;
    Afterlife afterlife;
    SelfInfection self_infection;
    std::vector<int> first_infected;
    bool tallies_states;
  };

  WeightedEnsemble(const Rules& rules, RandomStream stream) : rules_(rules), stream_(stream) {}

  /// The places in what advance() returns. Those for each node and each count follow, if the rules ask for
  /// them.
  enum Sum {
    work,  ///< In events, or what takes as long.
    flux,  ///< The weight that dies out in a step. Under MSIS, that with one infected node.
    first_state_sum
  };

  /// Takes some `steps` as run number `run` of the `ensemble`, which lends its engine and its start. All sums
  /// but the work are means over the steps.
  std::vector<double> advance(Ensemble& ensemble, Index run, int steps, int copies_per_bin);

  struct Copy {
    std::shared_ptr<const Epidemic::Paused> state;  ///< The copies of a split share it.
    double weight;
    double coordinate;
  };

  /// By ascending coordinate.
  std::span<const Copy> copies() const { return copies_; }

 private:
  /// Returns the weight that has died.
  double step_all(Ensemble& ensemble, Epidemic& epidemic, std::vector<double>& sums);
  void resample(int copies_per_bin);
  void tally(int nodes, std::vector<double>& sums) const;

  const Rules& rules_;
  RandomStream stream_;
  std::vector<Copy> copies_;
};

}  // namespace sisq
