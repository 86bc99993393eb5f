#include "sisq/analysis/plan.hpp"

#include <cmath>

#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/memory.hpp"

namespace sisq {
namespace {

/// The program with MPI, PETSc and their libraries.
constexpr double resting_bytes_per_rank = 48 << 20;

void validate(const Settings& settings) {
  if (!(settings.tolerance >= 1e-14 && settings.tolerance < 1)) {
    throw BadInput("-tol must be below 1 and, in double precision, at least 1e-14; it is ",
                   settings.tolerance);
  }
  if (settings.ordering && settings.operator_kind == Operator::matrix_free) {
    throw BadInput("-ordering is that of an assembled matrix; leave it out, or use -operator assembled");
  }
}

}  // namespace

Plan::Plan(MPI_Comm comm, const Model& model, const Settings& settings)
    : comm_(comm),
      model_(model),
      settings_(settings),
      classes_(NodeClasses::singletons(model.node_count())),
      assembled_(settings.operator_kind == Operator::assembled || settings.ordering),
      usable_bytes_(usable_memory(comm, settings.memory_limit)) {
  validate(settings);
  reset_peak_memory();
  info_.states = classes_.state_count();
  info_.symmetry = "none";
  info_.operator_kind = assembled_ ? "assembled" : "matfree";
  info_.dry_run = settings.dry_run;
}

double Plan::bytes(Footprint footprint) const {
  const int ranks = rank_count(comm_);
  const double generator = assembled_
                               ? footprint.matrices * AssembledGenerator::memory(classes_, states(), ranks)
                               : MatrixFreeGenerator::memory(states(), ranks);
  return footprint.vectors * sizeof(double) * states() + generator +
         ranks * (resting_bytes_per_rank + footprint.bytes_per_rank);
}

void Plan::commit(const std::string& method, Footprint footprint, const std::string& leaner) {
  info_.method = method;
  info_.planned_memory_bytes = bytes(footprint);
  if (states() > 0x1p62) {
    throw LimitExceeded("the exact chain of these ", model_.node_count(),
                        " nodes has more than 2^62 states, which no machine holds; use a smaller graph");
  }
  if (!fits(footprint)) {
    std::vector<std::string> remedies;
    if (!leaner.empty()) remedies.push_back(leaner);
    if (assembled_) remedies.emplace_back("-operator matfree");
    if (settings_.memory_limit) remedies.emplace_back("a higher -memory_limit");
    remedies.emplace_back("more machines under mpiexec");
    remedies.emplace_back("fewer nodes (each doubles the states)");
    throw LimitExceeded(format_number(states(), 12), " states need ",
                        format_bytes(info_.planned_memory_bytes), " with ", method, ", and ",
                        format_bytes(usable_bytes_), " can be used. What would help: ", join(remedies, "; "));
  }
  check_index_range(states(), rank_count(comm_));
}

std::unique_ptr<Generator> Plan::build_generator() const {
  if (!assembled_) return std::make_unique<MatrixFreeGenerator>(comm_, model_, classes_);
  return std::make_unique<AssembledGenerator>(
      comm_, model_, ordered_space(classes_, settings_.ordering.value_or(Ordering::binary)));
}

RunInfo Plan::finish(std::int64_t applies, Accuracy accuracy, const Notes& notes) const {
  RunInfo info = info_;
  info.applies = applies;
  info.accuracy = accuracy;
  info.notes.insert(info.notes.end(), notes.begin(), notes.end());
  info.peak_memory_bytes = peak_memory(comm_);
  info.seconds = max_over_ranks(comm_, watch_.seconds());
  return info;
}

}  // namespace sisq
