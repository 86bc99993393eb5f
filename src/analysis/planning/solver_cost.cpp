#include "analysis/planning/solver_cost.hpp"

#include "sisq/graph/degrees.hpp"
#include "solve/long_run/balance_solver.hpp"
#include "solve/long_run/work_watch.hpp"
#include "solve/over_time/propagators.hpp"
#include "solve/over_time/walk.hpp"

namespace sisq {
namespace {

/// Operations of elimination that take about a hundredth of a second, half a second, and two minutes.
constexpr double cheap_operations = 3e7;
constexpr double unnoticed_operations = 1e9;
constexpr double bearable_operations = 3e11;

/// An iteration takes as long as this many operations for each state, times the root of the number of nodes:
/// its sweeps cross a chain of many levels by diffusion.
constexpr double iteration_operations = 1000;

/// The vectors of a direct solve are wide, and it numbers the states twice.
constexpr double direct_vectors = 12;

/// Shift and invert factors once for about this many solves, each of which then costs next to nothing.
constexpr double solves_per_factoring = 10;

/// With fewer dimensions, shift and invert does no more than uniformization does by waiting to settle.
constexpr int least_basis_size = 4;

double direct_operations(const Plan& plan) { return plan.states() * plan.level_width() * plan.level_width(); }

bool direct_fits(Plan plan, Footprint beside) {
  plan.run_on_each_rank();
  return plan.fits(solver_footprint(plan, Solver::direct, 0, beside));
}

}  // namespace

bool elimination_is_faster(const Plan& plan, Footprint beside, double solves) {
  const double iterating = iteration_operations * std::sqrt(plan.node_count()) * plan.states();
  return direct_operations(plan) <= solves * std::max(cheap_operations, iterating) &&
         direct_fits(plan, beside);
}

bool elimination_is_bearable(const Plan& plan, Footprint beside) {
  return direct_operations(plan) <= bearable_operations && direct_fits(plan, beside);
}

double work_of_elimination(const Plan& plan) {
  return std::max(direct_operations(plan), unnoticed_operations) / SolveWork::operations_per_unit;
}

Footprint plan_shift_invert(Plan& plan, const Settings& settings, Propagator method, Footprint beside,
                            ShiftInvertControl& control) {
  const auto with_basis = [&](Solver solver, int size) {
    return solver_footprint(plan, solver, 0,
                            {.vectors = beside.vectors + size + vectors_beside_basis,
                             .matrices = beside.matrices,
                             .bytes_per_rank = beside.bytes_per_rank});
  };
  const int full_size =
      ShiftInvertControl::full_basis_size + (method == Propagator::automatic ? Walk::most_vectors : 0);
  const bool eliminates =
      settings.leaves_operator_open() &&
      elimination_is_faster(plan, with_basis(Solver::sweeps, full_size), solves_per_factoring);
  if (eliminates) plan.run_on_each_rank();
  control.solver = {.method = eliminates ? Solver::direct : Solver::sweeps, .monitor = plan.monitor()};
  int size = full_size;
  while (size > least_basis_size && !plan.fits(with_basis(control.solver.method, size))) --size;
  const Footprint footprint = with_basis(control.solver.method, size);
  control.basis_size = plan.fits(footprint) ? size : 0;
  return footprint;
}

double exit_rate_bound(const Model& model) {
  const ContactGraph& graph = model.graph();
  double rate = 0;
  for (int node = 0; node < model.node_count(); ++node)
    rate += std::max(model.curing_rate(node), model.self_infection_rate(node));
  return rate + model.rates().beta * total_weight(graph) / (graph.directed() ? 1 : 2);
}

Footprint solver_footprint(const Plan& plan, Solver method, int basis_size, Footprint beside) {
  if (method == Solver::direct) {
    return {.vectors = beside.vectors + 2 * plan.level_width() + direct_vectors,
            .matrices = Footprint::rows_only,
            .bytes_per_rank = beside.bytes_per_rank};
  }
  const double sample = sizeof(double) / static_cast<double>(sample_stride * entry_bytes(plan.precision()));
  // A preconditioner on entries holds a scaled copy of the matrix and its factors.
  constexpr int preconditioner_matrices = 3;
  return {.vectors = beside.vectors + vectors_needed(method, basis_size) + sample,
          .matrices = beside.matrices + (preconditioner_needs_entries() ? preconditioner_matrices : 0),
          .bytes_per_rank = beside.bytes_per_rank + BalanceSolver::memory(plan.states(), plan.class_count(),
                                                                          plan.ranks(), plan.is_assembled())};
}

}  // namespace sisq
