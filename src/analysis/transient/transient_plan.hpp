#pragma once

#include "sisq/analysis/transient.hpp"

namespace sisq {

/// What a run over time needs beside the vectors of its method.
struct TransientNeeds {
  double jumps;      ///< A bound on the largest exit rate, times the longest stretch of time.
  bool forms_state;  ///< Whether the whole vector is needed, and not just its census.
  bool goes_in_legs = false;
  double held_vectors = 0;  ///< Earlier states, and that from which a stretch starts.
  double bytes_per_rank = 0;
};

/// How many vectors the propagation may use; see Journey.
struct Room {
  bool one_vector;
  bool spare_vector;
  ShiftInvertControl shift_invert = {};
};

Footprint transient_footprint(const Model& model, const TransientOptions& options,
                              const TransientNeeds& needs);

/// Commits to the fastest method that fits.
Room commit_method(Plan& plan, const Model& model, const Start& start, const TransientOptions& options,
                   const TransientNeeds& needs);

/// Tells shift and invert how fast the epidemic dies out, where it does, and returns the passes that this
/// took. The method checks its own result, so it may go without a rate that is out of reach.
std::int64_t find_decay_rate(MPI_Comm comm, const Model& model, const std::vector<int>& at_risk,
                             const Settings& settings, ShiftInvertControl& control);

}  // namespace sisq
