#include "solve/long_run/ksp_smoother.hpp"

#include "petsc/solver_options.hpp"
#include "sisq/petsc/shell_matrix.hpp"

namespace sisq {
namespace {

/// The step in pseudo-time, in mean times of the fastest state. It amplifies rounding by as much.
constexpr double pseudo_time_step = 1e3;

/// The source and the aggregates' rates lag behind the iterate, so a closer solve would be wasted.
constexpr double residual_reduction = 1e-3;
constexpr int most_ksp_steps = 100;

/// A step that is far off must leave the iterate positive.
constexpr double least_factor = 0.1;

constexpr int default_gmres_basis = 30;

Owned<KSP> create_ksp(MPI_Comm comm, int basis_size) {
  Owned<KSP> ksp;
  PC pc = nullptr;
  check(KSPCreate(comm, ksp.put()));
  check(KSPSetOptionsPrefix(ksp, solver_prefix()));
  check(KSPSetType(ksp, basis_size > 0 ? KSPGMRES : KSPBCGS));
  if (basis_size > 0) check(KSPGMRESSetRestart(ksp, basis_size));
  check(KSPSetTolerances(ksp, residual_reduction, 0, PETSC_DEFAULT, most_ksp_steps));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCSHELL));
  check(KSPSetFromOptions(ksp));
  return ksp;
}

/// Sets `values` to sign · values / x where x counts, and to 0 elsewhere.
void make_relative(Vec values, Vec solution, double sign) {
  const ReadView x(solution);
  const WriteView y(values);
  for (Index i = 0; i < y.size(); ++i)
    y[i] = (x[i] > negligible_entry ? sign : 0.0) * y[i] / std::max(x[i], negligible_entry);
}

}  // namespace

void check_ksp_options(MPI_Comm comm) { create_ksp(comm, default_gmres_basis); }

KspSmoother::KspSmoother(const Generator& generator, int basis_size, std::function<void()> between_steps)
    : generator_(generator),
      between_steps_(std::move(between_steps)),
      work_(generator.create_vector()),
      residual_(generator.create_vector()),
      correction_(generator.create_vector()),
      ksp_(create_ksp(generator.comm(), basis_size)) {
  const auto diagonal = [this](Vec result) {
    check(MatGetDiagonal(generator_.matrix(Side::forward), result));
    check(VecShift(result, shift_));
    check(VecScale(result, -1));
  };
  operator_ =
      shell_matrix(generator.comm(), generator.owned().size(),
                   {.multiply = [this](Vec e, Vec result) { multiply(e, result); }, .diagonal = diagonal});
  PC pc = nullptr;
  check(KSPGetPC(ksp_, &pc));
  check(PCShellSetName(pc, "aggregation and symmetric Gauss-Seidel on relative corrections"));
  check(PCShellSetContext(pc, this));
  check(PCShellSetApply(pc, [](PC shell, Vec residual, Vec e) {
    return static_cast<PetscErrorCode>(callback([&] {
      KspSmoother* self = nullptr;
      check(PCShellGetContext(shell, &self));
      self->precondition(residual, e);
    }));
  }));
}

void KspSmoother::multiply(Vec e, Vec result) const {
  between_steps_();
  check(VecPointwiseMult(work_, x_, e));
  generator_.apply(Side::forward, work_, result, {.input = shift_});
  make_relative(result, x_, -1);
}

void KspSmoother::precondition(Vec residual, Vec e) const {
  check(VecPointwiseMult(work_, x_, residual));
  coarse_->solve_linear(x_, work_, e);
  generator_.sweep(
      {.side = Side::forward, .living = living_, .source = {.weight = 1, .vector = work_}, .shift = shift_},
      e);
  make_relative(e, x_, 1);
}

void KspSmoother::set_operators() {
  if (!preconditioner_needs_entries()) return check(KSPSetOperators(ksp_, operator_, operator_));
  Mat generator = generator_.matrix(Side::forward);
  PetscBool is_shell = PETSC_FALSE;
  check(MatIsShell(generator, &is_shell));
  if (is_shell) throw BadInput("this -pc_type needs the entries of the matrix; add -operator assembled");
  check(MatDuplicate(generator, MAT_COPY_VALUES, assembled_.put()));
  check(VecSet(work_, 1));
  make_relative(work_, x_, -1);
  check(MatDiagonalScale(assembled_, work_, x_));
  check(MatGetDiagonal(operator_, work_));
  check(MatDiagonalSet(assembled_, work_, INSERT_VALUES));
  check(KSPSetOperators(ksp_, operator_, assembled_));
}

void KspSmoother::set_residual(const Equations& equations) {
  const Source& source = equations.source;
  generator_.apply(Side::forward, x_, residual_, {.input = equations.shift + source.own});
  if (source.vector != nullptr) {
    check(VecAXPY(residual_, source.weight, source.vector));
  } else if (source.point >= 0) {
    set_entry(residual_, source.point, entry_of(residual_, source.point) + source.weight);
  }
  make_relative(residual_, x_, 1);
}

double KspSmoother::apply(const Equations& equations, CoarseCorrection& coarse, Vec x) {
  x_ = x;
  coarse_ = &coarse;
  living_ = equations.living;
  shift_ = std::min(equations.shift, 0.0) - generator_.max_exit_rate() / pseudo_time_step;
  coarse.factor_linear(shift_);
  set_operators();
  set_residual(equations);
  // Why KSP stopped does not matter: the caller judges the result by sweeping it.
  check(KSPSolve(ksp_, residual_, correction_));
  double length = 0;
  check(VecNorm(correction_, NORM_2, &length));
  if (!std::isfinite(length)) return 0;
  Spread spread;
  const ReadView e(correction_);
  const WriteView entries(x);
  for (Index i = 0; i < entries.size(); ++i) {
    if (!(entries[i] > negligible_entry)) continue;
    const double factor = std::max(1 + e[i], least_factor);
    spread.include(factor);
    entries[i] *= factor;
  }
  return spread.width_over(generator_.comm());
}

}  // namespace sisq
