#include "solve/correction.hpp"

#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/shell_matrix.hpp"

namespace sisq {
namespace {

Owned<KSP> create_ksp(MPI_Comm comm, int basis_size) {
  Owned<KSP> ksp;
  PC pc = nullptr;
  check(KSPCreate(comm, ksp.put()));
  check(KSPSetType(ksp, basis_size > 0 ? KSPGMRES : KSPBCGS));
  if (basis_size > 0) check(KSPGMRESSetRestart(ksp, basis_size));
  check(KSPSetTolerances(ksp, 0, 0, PETSC_DEFAULT, std::max(5 * basis_size, 100)));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCSHELL));
  check(KSPSetFromOptions(ksp));
  return ksp;
}

bool counts(double entry) { return entry > negligible_entry; }

/// Sets `values` to sign · values / x where x counts, and to 0 elsewhere.
void make_relative(Vec values, Vec solution, double sign) {
  const ReadView x(solution);
  const WriteView y(values);
  for (Index i = 0; i < y.size(); ++i)
    y[i] = (counts(x[i]) ? sign : 0.0) * y[i] / std::max(x[i], negligible_entry);
}

template <class Body>
PetscErrorCode with_correction(PC shell, const Body& body) {
  return static_cast<PetscErrorCode>(callback([&] {
    Correction* self = nullptr;
    check(PCShellGetContext(shell, &self));
    body(*self);
  }));
}

}  // namespace

int ksp_basis_size() {
  const char* type = nullptr;
  check(PetscOptionsFindPair(nullptr, nullptr, "-ksp_type", &type, nullptr));
  PetscInt size = type == nullptr || std::string(type) == KSPBCGS ? 0 : 30;
  check(PetscOptionsGetInt(nullptr, nullptr, "-ksp_gmres_restart", &size, nullptr));
  return static_cast<int>(size);
}

bool preconditioner_needs_entries() {
  const char* value = nullptr;
  check(PetscOptionsFindPair(nullptr, nullptr, "-pc_type", &value, nullptr));
  const std::string type = value != nullptr ? value : PCSHELL;
  return type != PCSHELL && type != PCNONE && type != PCJACOBI;
}

void check_ksp_options(MPI_Comm comm) { create_ksp(comm, 30); }

Correction::Correction(const Balance& balance, Vec x, int basis_size, std::function<void()> between_steps)
    : balance_(balance),
      x_(x),
      between_steps_(std::move(between_steps)),
      work_(balance.generator().create_vector()),
      residual_(balance.generator().create_vector()),
      correction_(balance.generator().create_vector()),
      ksp_(create_ksp(balance.generator().comm(), basis_size)) {
  const Generator& generator = balance.generator();
  const auto diagonal = [&](Vec result) {
    check(MatGetDiagonal(balance_.generator().matrix(balance_.side()), result));
    check(VecScale(result, -1));
  };
  operator_ =
      shell_matrix(generator.comm(), generator.owned().size(),
                   {.multiply = [this](Vec e, Vec result) { multiply(e, result); }, .diagonal = diagonal});
  check(KSPGetTolerances(ksp_, &users_reduction_, nullptr, nullptr, nullptr));
  PC pc = nullptr;
  check(KSPGetPC(ksp_, &pc));
  check(PCShellSetName(pc, "symmetric Gauss-Seidel on relative corrections"));
  check(PCShellSetContext(pc, this));
  check(PCShellSetApply(pc, [](PC shell, Vec residual, Vec e) {
    return with_correction(shell, [&](const Correction& self) { self.precondition(residual, e); });
  }));

  check(PCShellSetApplyBA(pc, [](PC shell, PCSide used_side, Vec e, Vec result, Vec work) {
    return with_correction(shell, [&](const Correction& self) {
      if (used_side == PC_LEFT) return self.multiply_and_precondition(e, result);
      self.precondition(e, work);
      self.multiply(work, result);
    });
  }));
}

void Correction::multiply(Vec e, Vec result) const {
  between_steps_();
  check(VecPointwiseMult(work_, x_, e));
  balance_.linearised(x_, work_, result);
  make_relative(result, x_, -1);
}

void Correction::precondition(Vec residual, Vec e) const {
  check(VecPointwiseMult(work_, x_, residual));
  check(VecSet(e, 0));
  Equations equations = balance_.homogeneous();
  equations.source.weight = 1;
  equations.source.vector = work_;
  balance_.generator().sweep(equations, e);
  const double offset = entry_of(e, anchor_) / entry_of(x_, anchor_);
  const ReadView x(x_);
  const WriteView y(e);
  for (Index i = 0; i < y.size(); ++i)
    y[i] = (counts(x[i]) ? 1.0 : 0.0) * (y[i] / std::max(x[i], negligible_entry) - offset);
}

// The preconditioned operator is the identity minus a sweep, so it needs no product with the generator.
void Correction::multiply_and_precondition(Vec direction, Vec result) const {
  between_steps_();
  check(VecPointwiseMult(result, x_, direction));
  balance_.sweep_direction(x_, result);
  const double offset = entry_of(direction, anchor_) - entry_of(result, anchor_) / entry_of(x_, anchor_);
  const ReadView x(x_);
  const ReadView e(direction);
  const WriteView y(result);
  for (Index i = 0; i < y.size(); ++i)
    y[i] = (counts(x[i]) ? 1.0 : 0.0) * (e[i] - y[i] / std::max(x[i], negligible_entry) - offset);
}

void Correction::use_matrices() {
  if (!preconditioner_needs_entries()) return check(KSPSetOperators(ksp_, operator_, operator_));
  Mat generator = balance_.generator().matrix(balance_.side());
  PetscBool is_shell = PETSC_FALSE;
  check(MatIsShell(generator, &is_shell));
  if (is_shell) throw BadInput("this -pc_type needs the entries of the matrix; add -operator assembled");
  check(MatDuplicate(generator, MAT_COPY_VALUES, assembled_.put()));
  check(VecSet(work_, 1));
  make_relative(work_, x_, -1);
  check(MatDiagonalScale(assembled_, work_, x_));
  // The small addition keeps an exact factorisation of this nearly singular matrix from blowing up.
  check(MatGetDiagonal(assembled_, work_));
  for (double& entry : WriteView(work_)) entry = entry > 0 ? (1 + 1e-6) * entry : 1;
  check(MatDiagonalSet(assembled_, work_, INSERT_VALUES));
  check(KSPSetOperators(ksp_, operator_, assembled_));
}

double Correction::apply(double reduction) {
  use_matrices();
  PetscInt largest = 0;
  double value = 0;
  check(VecMax(x_, &largest, &value));
  anchor_ = largest;
  balance_.linearised(x_, x_, residual_);
  make_relative(residual_, x_, 1);
  if (users_reduction_ == 0) {
    double floor = 0;
    PetscInt most_steps = 0;
    check(KSPGetTolerances(ksp_, nullptr, &floor, nullptr, &most_steps));
    check(KSPSetTolerances(ksp_, reduction, floor, PETSC_DEFAULT, most_steps));
  }
  // Why KSP stopped does not matter: the caller judges the result by sweeping it.
  check(KSPSolve(ksp_, residual_, correction_));
  double length = 0;
  check(VecNorm(correction_, NORM_2, &length));
  if (!std::isfinite(length)) return 0;
  const double offset = entry_of(correction_, anchor_);
  Spread spread;
  const ReadView e(correction_);
  const WriteView x(x_);
  for (Index i = 0; i < x.size(); ++i) {
    const double factor = counts(x[i]) ? std::max(1 + (e[i] - offset), 0.1) : 1;
    spread.include(factor);
    x[i] *= factor;
  }
  return spread.width_over(balance_.generator().comm());
}

}  // namespace sisq
