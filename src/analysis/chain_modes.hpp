#pragma once

#include "sisq/analysis/spectrum.hpp"
#include "sisq/solve/modes.hpp"

// The slowest modes of a model's chain, with their errors. All is collective.
namespace sisq {

struct ChainModes {
  RunInfo info;
  Modes modes = {};
  std::optional<Wide> decay_rate = {};  ///< If it was found on the way.
};

/// Whether the modes are sought on all 2^N states, so that none is lost to a reduction.
bool keeps_all_states(const Model& model, const SpectrumOptions& options);

/// Given `sources`, the modes are those of the states in which each of these sets has an infected node; all
/// states must then be kept.
ChainModes modes_of_chain(MPI_Comm comm, const Model& model, const SpectrumOptions& options,
                          const std::vector<std::vector<int>>& sources = {});

/// For SIS on a graph with several strong components. The nodes that the infected ones can reach never become
/// more, so Q is block triangular, with a block for each set of components of which none reaches another. Its
/// eigenvalues are those of the blocks. An eigensolver on all of Q would lose their digits where they repeat.
ChainModes modes_by_blocks(MPI_Comm comm, const Model& model, const SpectrumOptions& options);

}  // namespace sisq
