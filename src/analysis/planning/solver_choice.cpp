#include "sisq/analysis/solver_choice.hpp"

#include "analysis/planning/solver_cost.hpp"
#include "solve/long_run/methods.hpp"

namespace sisq {
namespace {

Solver fastest_solver(const Plan& plan, const SolverOptions& options, Footprint beside) {
  if (plan.states() <= 2) return Solver::direct;
  if (options.method != Solver::automatic) return options.method;
  return options.settings.leaves_operator_open() && elimination_is_faster(plan, beside) ? Solver::direct
                                                                                        : Solver::sweeps;
}

SolveControl commit_solver(Plan& plan, const SolverOptions& options, Solver method, Footprint beside) {
  if (method == Solver::ksp) require_double(options.settings, "-method ksp");
  if (method == Solver::direct) plan.run_on_each_rank();
  const int basis_size = ksp_basis_size();
  Footprint footprint = solver_footprint(plan, method, basis_size, beside);
  plan.commit(name_of(method), footprint,
              method == Solver::sweeps ? "" : "-method sweeps, which takes one vector");
  footprint.vectors += refinement_vectors;
  return {.method = method,
          .tolerance = options.settings.tolerance,
          .basis_size = basis_size,
          .warm = options.warm,
          .checkpoint = plan.checkpoint(),
          .monitor = plan.monitor(),
          .may_refine = plan.fits(footprint)};
}

}  // namespace

RunInfo solve_as_planned(Plan& plan, const SolverOptions& options, Footprint beside,
                         const std::function<Accuracy(const Generator&, const SolveControl&)>& work) {
  const auto run = [&](Solver method, const Notes& notes) {
    SolveControl control = commit_solver(plan, options, method, beside);
    if (options.settings.dry_run) return plan.info();
    if (options.method == Solver::automatic && options.settings.leaves_operator_open() &&
        elimination_is_bearable(plan, beside))
      control.most_work = work_of_elimination(plan);
    std::vector<int> groups;
    control.groups = &groups;
    const auto generator = plan.build_generator();
    const Accuracy accuracy = work(*generator, control);
    RunInfo info = plan.finish(generator->applies(), accuracy, notes);
    info.groups = plan.labelled_groups(groups);
    return info;
  };
  const Solver method = fastest_solver(plan, options, beside);
  try {
    return run(method, {});
  } catch (const Error& failure) {
    const bool is_numerical =
        failure.status() == Status::not_converged || failure.status() == Status::limit_exceeded;
    if (!is_numerical || method == Solver::direct || !elimination_is_bearable(plan, beside)) throw;
    if (options.method != Solver::automatic) {
      // Elimination has no limit to its range, but rounds as an iteration does.
      const bool helps = failure.status() == Status::limit_exceeded;
      throw_error(failure.status(),
                  concat(failure.what(), helps ? "; -method direct has no such limit" : ""));
    }
  }
  return run(Solver::direct,
             {"the iterative solver did not reach the tolerance in time, so elimination took over"});
}

}  // namespace sisq
