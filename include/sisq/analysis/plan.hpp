#pragma once

#include <memory>
#include <optional>

#include "sisq/io/progress.hpp"
#include "sisq/io/text.hpp"
#include "sisq/model/start.hpp"
#include "sisq/solve/accuracy.hpp"
#include "sisq/space/product_space.hpp"

namespace sisq {

enum class Symmetry { automatic, none };
enum class Operator { automatic, matrix_free, assembled };

/// What all exact analyses can be told.
struct Settings {
  double tolerance = 1e-10;  ///< The 1-norm error of a distribution; the relative error of a time or rate.
  Symmetry symmetry = Symmetry::automatic;
  Operator operator_kind = Operator::automatic;
  std::optional<Ordering> ordering = {};    ///< Of an assembled matrix.
  std::optional<double> memory_limit = {};  ///< In bytes on each machine. The default is what is free.
  bool dry_run = false;                     ///< Only plan: the result then holds nothing but its RunInfo.
};

/// How a result was obtained, and how good it is.
struct RunInfo {
  double states = 0;
  std::string symmetry;
  std::string operator_kind;
  std::string method;
  double planned_memory_bytes = 0;
  bool dry_run = false;
  std::int64_t applies = 0;
  double seconds = 0;
  double peak_memory_bytes = 0;
  Accuracy accuracy;
  Notes notes;
};

/// What a method holds beside the generator.
struct Footprint {
  double vectors = 0;
  int matrices = 1;           ///< How many of Q and Qᵀ it uses.
  double bytes_per_rank = 0;  ///< All else, such as the results.
};

/// Chooses the state space and the operator, and accounts for memory before any is taken. All is collective.
class Plan {
 public:
  Plan(MPI_Comm comm, const Model& model, const Settings& settings);

  double states() const { return info_.states; }
  bool fits(Footprint footprint) const { return bytes(footprint) <= usable_bytes_; }

  /// Settles on a method. Throws LimitExceeded, with the need and what would help, if it does not fit.
  /// `leaner` names a choice of the user's that takes less memory.
  void commit(const std::string& method, Footprint footprint, const std::string& leaner = {});

  std::unique_ptr<Generator> build_generator() const;

  /// The plan alone.
  const RunInfo& info() const { return info_; }

  /// The plan with what the run took.
  RunInfo finish(std::int64_t applies, Accuracy accuracy, const Notes& notes = {}) const;

 private:
  double bytes(Footprint footprint) const;

  Stopwatch watch_;
  MPI_Comm comm_;
  Model model_;
  Settings settings_;
  NodeClasses classes_;
  bool assembled_;
  double usable_bytes_;
  RunInfo info_;
};

}  // namespace sisq
