/// @file
/// Low-level: kept working for existing programs. New ones start from sisq/sisq.hpp.
#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "sisq/solve/accuracy.hpp"
#include "sisq/solve/checkpoint.hpp"
#include "sisq/space/start_distribution.hpp"
#include "sisq/theory/wide.hpp"

#pragma GCC visibility push(default)
// Hitting times and steady states, with relative accuracy at any magnitude; see docs/methods/long_run.md. All
// is collective. A solve that does not reach its tolerance throws NotConverged.
namespace sisq {

enum class Solver {
  automatic,
  direct,  ///< Elimination. The generator must live on one rank.
  ksp,     ///< PETSc's KSP, preconditioned with aggregation and the sweep.
  sweeps   ///< Iterative aggregation-disaggregation with Gauss-Seidel sweeps, in one vector.
};

std::string name_of(Solver method);

/// The solutions of the last solve, from which the next one starts if it has the same states.
struct WarmStart {
  Owned<Vec> forward;
  Owned<Vec> backward;  ///< Not used.
};

struct SolveControl {
  Solver method = Solver::ksp;
  double tolerance = 1e-10;
  /// GMRES restarts after this many steps. 0 means BiCGStab, which is leaner and as fast.
  int basis_size = 0;
  WarmStart* warm = nullptr;
  Checkpoint* checkpoint = nullptr;
  /// Gets a line for each cycle of an iteration. Give it on one rank.
  std::ostream* monitor = nullptr;
  /// Gets a key for each class of nodes, the same within a group by whose counts an iteration aggregated.
  std::vector<int>* groups = nullptr;
  /// Whether the tolerance and the accuracy of a quasi-stationary state are those of its decay rate alone.
  bool rate_alone = false;
  /// Whether one that is ill conditioned may be refined, which takes four more vectors.
  bool may_refine = false;
  /// An iteration that costs more than this many passes times states throws NotConverged.
  double most_work = INFINITY;
};

/// The check of a large solution keeps one entry in this many, as a double.
constexpr int sample_stride = 37;

/// The vectors that an iterative method holds for one solve.
int vectors_needed(Solver method, int basis_size);

/// The basis size that `-ksp_type` and `-ksp_gmres_restart` ask for.
int ksp_basis_size();

/// Whether `-pc_type` names a preconditioner that works on an assembled matrix only.
bool preconditioner_needs_entries();

/// Reads the `-ksp_` and `-pc_` options as a solve will, so that a bad one shows before the work.
void check_ksp_options(MPI_Comm comm);

/// The time until a chain leaves its transient states. It must do so for sure.
struct PassageQuestion {
  const Generator& generator;
  const StartDistribution& start;
  Living living = {};
  /// The means from these are wanted too. An iteration takes a solve for each; see survival() for a faster
  /// way.
  std::vector<Index> from_states = {};
  bool variance = false;
  /// The longest-lived state, from which all living ones can be reached. Single precision needs it.
  Index top_state = -1;
};

struct Passage {
  Wide mean = 0;
  Wide variance = 0;
  std::vector<Wide> from_states = {};
  Accuracy accuracy = {0, false};
};

Passage passage_time(const PassageQuestion& question, const SolveControl& control);

struct SteadyState {
  Owned<Vec> distribution;
  Wide decay_rate;  ///< 0 if the chain never stops.
  Accuracy accuracy;
  double condition = 1;  ///< About the decay rate over its distance from the next one, if that is above 1.
};

/// With self-infection or under MSIS the stationary distribution, otherwise the quasi-stationary one. It must
/// be unique, and positive on all states with an infected node.
SteadyState steady_state(const Generator& generator, const SolveControl& control);

/// The states of that distribution.
Living steady_living(const Generator& generator);

}  // namespace sisq
#pragma GCC visibility pop
