/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "sisq/io/text.hpp"
#include "sisq/solve/accuracy.hpp"
#include "sisq/solve/checkpoint.hpp"
#include "sisq/solve/long_run.hpp"
#include "sisq/space/start_distribution.hpp"

#pragma GCC visibility push(default)
// s(t) = exp(t Qᵀ) s(0) at many times in one pass. docs/methods/over_time.md derives the errors. All is
// collective.
namespace sisq {

/// An absorbing set. It zeroes a vector on the states at which a chain is stopped, and returns the total that
/// they held.
using Drain = std::function<double(Vec)>;

/// What the shift-and-invert method needs beyond the other ones.
struct ShiftInvertControl {
  static constexpr int full_basis_size = 40;

  /// The most dimensions of its Krylov space, each of which takes a vector. With 0, `automatic` does not take
  /// the method, and a call for it by name takes the full size.
  int basis_size = 0;
  SolveControl solver = {.method = Solver::sweeps};  ///< Its tolerance is not used.
  /// |ζ| of the states that can be reached. Without it, survival cannot be followed far below 1e-10.
  double decay_rate = 0;
  double spectral_gap = 0;  ///< From ζ to the next eigenvalue, roughly; 0 if it is not known.
  int stop_level = -1;  ///< The level of a `drain` from drain_of_level(). The method serves no other drain.
  /// If given, it is called before the first solve, and may fill in the rate and the gap.
  std::function<void(ShiftInvertControl&)> find_decay_rate = {};
};

/// An initial value problem: what to propagate, and how far.
struct Journey {
  const Generator& generator;
  const StartDistribution& start;
  std::vector<double> times;  ///< In any order.
  double tolerance = 1e-10;   ///< On the 1-norm, of s(t) and of s(t) conditioned on survival.
  /// A state with every node infected that ever can be. Long horizons need it.
  Index top_state = -1;
  bool keep_state = false;   ///< Whether to return the whole vector at the largest time.
  bool spare_vector = true;  ///< Without a third vector, `keep_state` takes a second pass.
  /// Stops the chain at other states than the healthy one. Only uniformization can, and shift and invert.
  Drain drain = {};
  Checkpoint* checkpoint = nullptr;
  /// Makes each pass overwrite its input. `automatic` then means Leja's method or uniformization, and a long
  /// horizon has to be walked to its end. A saved start takes a second vector for `keep_state`.
  bool one_vector = false;
  ShiftInvertControl shift_invert = {};
};

/// The distribution at one time.
struct Snapshot {
  /// Of the states that do not stop the chain, divided by e^log_scale, so that it keeps its digits when they
  /// are beyond a double's range. Its flow is that into the states that do.
  Census census;
  long double log_scale = 0;
  double absorbed = 0;  ///< The probability that the chain has stopped.
  /// If not, survival is less likely than the tolerance, and the census is empty.
  bool conditional_known = true;
  double survival_error = 0;  ///< The relative error of the probability that the chain has not stopped.

  void archive(Archive& archive) {
    archive(census.levels, census.mean_counts, census.extinction_flow, census.norm, log_scale, absorbed,
            conditional_known);
  }
};

struct Propagation {
  std::vector<Snapshot> snapshots;  ///< One for each time.
  Accuracy accuracy;
  std::string method;
  Notes notes = {};
  Owned<Vec> state = {};

  /// All but the state.
  void archive(Archive& archive) { archive(snapshots, accuracy.error, accuracy.is_bound, notes); }
};

enum class Propagator { automatic, krylov, uniformization, chebyshev, leja, shift_invert };

std::string name_of(Propagator method);

/// What `automatic` means when the largest exit rate times the largest time is `jumps`, without room for
/// shift and invert.
Propagator fastest_propagator(double jumps, bool one_vector = false);

/// The vectors that a method holds unless it works in one, apart from that for `keep_state`.
int vectors_needed(Propagator method);

/// Throws BadInput unless there are times, and none is negative or absurd.
void check_times(const std::vector<double>& times);

/// Where another method cannot reach the tolerance, uniformization takes over, and a note says why.
/// Throws NotConverged if it cannot either.
Propagation propagate(const Journey& journey, Propagator method = Propagator::automatic);

/// Reads SLEPc's `-mfn_` options as the Krylov method will, so that a bad one shows before the work.
void check_krylov_options(MPI_Comm comm);

}  // namespace sisq
#pragma GCC visibility pop
