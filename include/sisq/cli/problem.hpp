#pragma once

#include <mpi.h>

#include "sisq/analysis/plan.hpp"
#include "sisq/cli/options.hpp"
#include "sisq/graph/graph_builder.hpp"
#include "sisq/model/model.hpp"

namespace sisq {

/// What a driver's question needs beside the graph.
struct Needs {
  enum class StartDefault { no_start, first_node, all };

  StartDefault start = StartDefault::first_node;
  bool infection_rate = true;  ///< Whether one of -tau, -beta and their kin is required.
};

/// The options that state the problem: the graph, the rates and the start. The constructor only reads them.
class ProblemOptions {
 public:
  ProblemOptions(Options& options, Needs needs);

  /// Throws BadInput for options that are missing or exclude each other.
  void validate() const;

  /// Collective.
  ContactGraph load_graph(MPI_Comm comm, Notes& notes) const;
  /// The model at β = 0. Collective.
  Model load_model(MPI_Comm comm, const ContactGraph& graph) const;
  Start start(const ContactGraph& graph) const;

  /// β for each run of the sweep.
  std::vector<double> betas(const Model& model, double spectral_radius) const;

 private:
  Needs needs_;
  std::optional<std::string> graph_;
  GraphOptions graph_options_;
  std::optional<std::vector<double>> tau_, beta_, tau_rel_;
  Rates rates_;
  std::optional<std::string> node_rates_;
  Variant variant_;
  std::optional<std::string> start_labels_, start_file_;
  std::optional<std::int64_t> start_count_;
};

/// The options of all exact analyses: the tolerance, the state space, the operator and the memory.
Settings read_settings(Options& options);

}  // namespace sisq
