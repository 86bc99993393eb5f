#include "sisq/analysis/solver_choice.hpp"

namespace sisq {
namespace {

/// GMRES with this basis resolves slow modes on which BiCGStab stalls.
constexpr int rescue_basis = 40;

/// Operations of elimination that take about a tenth of a second, and about a minute.
constexpr double cheap = 3e8;
constexpr double bearable = 3e11;

/// The vectors of a direct solve are wide, and it numbers the states twice.
Footprint direct_footprint(const Plan& plan, Footprint beside) {
  return {beside.vectors + 2 * plan.level_width() + 12, 0, beside.bytes_per_rank};
}

double direct_operations(const Plan& plan) { return plan.states() * plan.level_width() * plan.level_width(); }

bool direct_fits(Plan plan, Footprint beside) {
  plan.run_on_each_rank();
  return plan.fits(direct_footprint(plan, beside));
}

Footprint iterative_footprint(Solver method, int basis_size, const SolverOptions& options, Footprint beside) {
  const bool keeps_two = method == Solver::ksp && options.warm != nullptr;
  const double sample = 8.0 / sample_stride / static_cast<double>(entry_bytes(options.settings.precision));
  return {beside.vectors + vectors_needed(method, basis_size) + (keeps_two ? 1 : 0) + sample,
          beside.matrices + (preconditioner_needs_entries() ? 3 : 0), beside.bytes_per_rank};
}

SolveControl choose(Plan& plan, const SolverOptions& options, Solver method, int basis, Footprint beside) {
  if (method == Solver::automatic) {
    // Sweeps cross a chain of many levels slowly.
    const double budget = plan.largest_class() > 16 ? bearable : cheap;
    const bool is_free = options.settings.operator_kind == Operator::automatic && !options.settings.ordering;
    if (is_free && direct_operations(plan) <= budget && direct_fits(plan, beside)) method = Solver::direct;
  }
  if (plan.states() <= 2) method = Solver::direct;

  if (method == Solver::ksp) require_double(options.settings, "-method ksp");
  if (method == Solver::automatic && options.settings.precision == Precision::float32)
    method = Solver::sweeps;
  if (method == Solver::automatic)
    method =
        plan.fits(iterative_footprint(Solver::ksp, basis, options, beside)) ? Solver::ksp : Solver::sweeps;

  if (method == Solver::direct) plan.run_on_each_rank();
  plan.commit(name_of(method),
              method == Solver::direct ? direct_footprint(plan, beside)
                                       : iterative_footprint(method, basis, options, beside),
              method == Solver::sweeps ? "" : "-method sweeps, which takes one vector");
  return {method, options.settings.tolerance, basis, options.warm, plan.checkpoint()};
}

}  // namespace

RunInfo solve_as_planned(Plan& plan, const SolverOptions& options, Footprint beside,
                         const std::function<Accuracy(const Generator&, const SolveControl&)>& work) {
  const auto run = [&](Solver method, int basis, const Notes& notes) {
    const SolveControl control = choose(plan, options, method, basis, beside);
    if (options.settings.dry_run) return plan.info();
    const auto generator = plan.build_generator();
    const Accuracy accuracy = work(*generator, control);
    return plan.finish(generator->applies(), accuracy, notes);
  };
  const auto may_retry = [&](const Error& failure) {
    return options.method == Solver::automatic &&
           (failure.status() == Status::not_converged || failure.status() == Status::limit_exceeded) &&
           plan.info().method != name_of(Solver::direct);
  };
  const auto can_eliminate = [&] { return direct_operations(plan) <= bearable && direct_fits(plan, beside); };
  try {
    return run(options.method, ksp_basis_size(), {});
  } catch (const Error& failure) {
    const bool gmres_may_help = failure.status() == Status::not_converged &&
                                options.settings.precision == Precision::float64 &&
                                plan.fits(iterative_footprint(Solver::ksp, rescue_basis, options, beside));
    if (!may_retry(failure) || !(can_eliminate() || gmres_may_help)) throw;
  }
  if (can_eliminate())
    return run(Solver::direct, 0,
               {"the iterative solver did not reach the tolerance, so elimination took over"});
  return run(Solver::ksp, rescue_basis, {"BiCGStab did not reach the tolerance, so GMRES took over"});
}

}  // namespace sisq
