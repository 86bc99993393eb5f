// A residual says little about an eigenvalue of a matrix that is not normal. So the eigenvalues are found
// twice, from Qᵀ and from Q, and their difference is the error.
#include "sisq/solve/modes.hpp"

#include <slepceps.h>

#include "sisq/io/progress.hpp"
#include "solve/long_run/methods.hpp"
#include "solve/scaled_generator.hpp"

namespace sisq {
namespace {

using Complex = std::complex<double>;

constexpr Index most_dense_states = 256;

int basis_size(int count) {
  PetscInt size = 2 * count + 22;
  check(PetscOptionsGetInt(nullptr, nullptr, "-eps_ncv", &size, nullptr));
  return static_cast<int>(size);
}

Owned<EPS> create_eps(MPI_Comm comm, const std::function<void(EPS)>& set_defaults) {
  Owned<EPS> eps;
  BV basis = nullptr;
  check(EPSCreate(comm, eps.put()));
  check(EPSGetBV(eps, &basis));
  check(BVSetType(basis, BVVECS));
  check(EPSSetProblemType(eps, EPS_NHEP));
  set_defaults(eps);
  check(EPSSetFromOptions(eps));
  check(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
  return eps;
}

struct Found {
  std::vector<Complex> values;
  double residual = 0;        ///< The most that any was allowed.
  Owned<Vec> slowest_vector;  ///< Its real part.
};

class ModeSearch {
 public:
  ModeSearch(const Generator& generator, Side side, Vec root, double tolerance)
      : generator_(generator),
        scaled_(generator, side, root),
        tolerance_(tolerance),
        seed_(side == Side::forward ? 0 : 1000) {}

  bool is_dense() const { return generator_.space().size() <= most_dense_states; }
  const ScaledGenerator& scaled() const { return scaled_; }

  /// At least `count` modes that no earlier call has found.
  Found next(int count) {
    scaled_.deflate(std::exchange(last_found_, {}));
    // The residual is absolute, as one relative to ζ could not be reached. The slowest curing sets its scale.
    double unit = INFINITY;
    for (int c = 0; c < generator_.rates().count(); ++c) unit = std::min(unit, generator_.rates().curing(c));
    const double residual =
        std::max(1e-3 * tolerance_ * unit, 4 * unit_roundoff * generator_.max_exit_rate());
    const Owned<EPS> eps = create_eps(generator_.comm(), [&](EPS solver) {
      check(EPSSetOperators(solver, scaled_.matrix(), nullptr));
      if (is_dense()) return check(EPSSetType(solver, EPSLAPACK));
      check(EPSSetDimensions(solver, count, basis_size(count), PETSC_DEFAULT));
      check(EPSSetConvergenceTest(solver, EPS_CONV_ABS));
      check(EPSSetTolerances(solver, residual, 3000));
      check(EPSMonitorSet(solver, report_progress, &progress_, nullptr));
    });
    Found found{{}, 0, generator_.create_vector()};
    start_at_random(eps, found.slowest_vector);
    check(EPSSolve(eps));
    PetscInt converged = 0;
    check(EPSGetConverged(eps, &converged));
    if (converged < count) {
      throw NotConverged("the eigensolver found ", converged, " of ", count,
                         " modes; raise -eps_ncv or -eps_max_it, or lower -count");
    }
    if (!is_dense()) {
      check(EPSGetTolerances(eps, &found.residual, nullptr));
      keep_subspace(eps, converged);
    }
    for (PetscInt i = 0; i < converged; ++i) {
      std::array<double, 2> parts{};
      check(EPSGetEigenvalue(eps, i, parts.data(), &parts[1]));
      found.values.emplace_back(parts[0], parts[1]);
    }
    const Owned<Vec> imaginary = generator_.create_vector();
    check(EPSGetEigenvector(eps, 0, found.slowest_vector, imaginary));
    return found;
  }

 private:
  static PetscErrorCode report_progress(EPS /*eps*/, PetscInt /*iteration*/, PetscInt /*converged*/,
                                        PetscScalar* /*real*/, PetscScalar* /*imaginary*/,
                                        PetscReal* /*errors*/, PetscInt /*count*/, void* progress) {
    return static_cast<PetscErrorCode>(callback([&] { static_cast<Progress*>(progress)->report(0); }));
  }

  void start_at_random(EPS eps, Vec start) {
    Owned<PetscRandom> random;
    check(PetscRandomCreate(generator_.comm(), random.put()));
    check(PetscRandomSetType(random, PETSCRANDER48));
    check(PetscRandomSetSeed(random, ++seed_ + 7919 * generator_.owned().begin));
    check(PetscRandomSeed(random));
    check(VecSetRandom(start, random));
    check(VecShift(start, -0.5));
    check(EPSSetInitialSpace(eps, 1, &start));
  }

  void keep_subspace(EPS eps, PetscInt count) {
    std::vector<Owned<Vec>> basis(count);
    for (Owned<Vec>& vector : basis) vector = generator_.create_vector();
    std::vector<Vec> handles(basis.begin(), basis.end());
    check(EPSGetInvariantSubspace(eps, handles.data()));
    last_found_ = std::move(basis);
  }

  const Generator& generator_;
  ScaledGenerator scaled_;
  double tolerance_;
  unsigned long seed_;
  std::vector<Owned<Vec>> last_found_;
  Progress progress_{"eigenvalues"};
};

void sort_slowest_first(std::vector<Complex>& values) {
  std::sort(values.begin(), values.end(), [](Complex a, Complex b) {
    return std::tuple(a.real(), std::abs(a.imag()), a.imag()) >
           std::tuple(b.real(), std::abs(b.imag()), b.imag());
  });
}

double residual_of(const ScaledGenerator& scaled, Vec vector, double value, Vec work) {
  double norm = 0;
  scaled.multiply(vector, work);
  check(VecAXPY(work, -value, vector));
  check(VecNorm(work, NORM_2, &norm));
  return norm;
}

struct Refined {
  double value;
  double error;
};

/// A gap far below Λ drowns in the rounding of Qf, where f is the mode as a function of the state. But f is
/// then flat where the chain mostly is, and f − constant gives the same quotient y·Qf / y·f with far less
/// rounding.
Refined refine_gap(const Generator& generator, Vec root, Vec right, Vec left, double residuals,
                   double separation) {
  const Owned<Vec> work = generator.create_vector();
  double overlap = 0;
  check(VecDot(right, left, &overlap));
  check(VecPointwiseMult(right, right, root));
  check(VecPointwiseDivide(left, left, root));
  const bool has_healthy_state = steady_living(generator).lowest == 0;
  check(MatGetDiagonal(generator.matrix(Side::backward), work));
  check(VecPointwiseMult(work, work, right));
  check(VecAbs(work));
  PetscInt busiest = 0;
  double most = 0;
  check(VecMax(work, &busiest, &most));
  check(VecShift(left, -entry_of(left, busiest)));
  if (!has_healthy_state) set_entry(left, healthy_state, 0);
  double rounding = 0;
  check(VecPointwiseMult(work, work, left));
  check(VecNorm(work, NORM_1, &rounding));
  generator.apply(Side::backward, left, work);
  if (!has_healthy_state) set_entry(work, healthy_state, 0);
  double product = 0;
  check(VecDot(right, work, &product));
  return {product / overlap, (8 * unit_roundoff * rounding + residuals / separation) / std::abs(product)};
}

}  // namespace

int vectors_for_modes(int count) { return basis_size(count) + 3 * count + 14; }

void check_eps_options(MPI_Comm comm) {
  create_eps(comm, [](EPS /*eps*/) {});
}

Modes slowest_modes(const Generator& generator, Owned<Vec> steady, int count, double tolerance) {
  const Index available =
      generator.space().size() - steady_living(generator).lowest - (dies_out(generator) ? 0 : 1);
  count = static_cast<int>(std::min<Index>(count, available));
  if (count == 0) return {};
  const bool is_flat = steady == nullptr;
  const Owned<Vec> root = is_flat ? generator.create_vector() : std::move(steady);
  for (double& entry : WriteView(root)) entry = is_flat ? 1 : std::sqrt(std::max(entry, negligible_entry));
  const int wanted = static_cast<int>(std::min<Index>(count + (dies_out(generator) ? 0 : 1), available));

  std::optional<ModeSearch> search(std::in_place, generator, Side::forward, root, tolerance);
  Found right = search->next(wanted);
  const Owned<Vec> work = generator.create_vector();
  const Complex slowest = right.values[0];
  const double right_residual = residual_of(search->scaled(), right.slowest_vector, slowest.real(), work);
  // One Krylov space holds one vector of each eigenvalue, so the search goes on until it finds no further
  // copy.
  for (bool searching = count > 1 && !search->is_dense(); searching;) {
    const std::vector<Complex> more = search->next(1).values;
    searching = more[0].real() > right.values[count - 1].real() * (1 - tolerance / 4);
    right.values.insert(right.values.end(), more.begin(), more.end());
    sort_slowest_first(right.values);
  }
  sort_slowest_first(right.values);
  search.emplace(generator, Side::backward, root, tolerance);
  const Found left = search->next(wanted);

  Modes modes{{right.values.begin(), right.values.begin() + count}, {}};
  for (const Complex value : modes.eigenvalues) {
    double difference = INFINITY;
    for (const Complex other : left.values) difference = std::min(difference, std::abs(value - other));
    modes.errors.push_back(
        (2 * difference + right.residual + 16 * unit_roundoff * generator.max_exit_rate()) / std::abs(value));
  }
  if (dies_out(generator) || slowest.imag() != 0 || modes.errors[0] <= tolerance / 10 || wanted < 2)
    return modes;
  const double left_residual = residual_of(search->scaled(), left.slowest_vector, slowest.real(), work);
  const Refined gap = refine_gap(generator, root, right.slowest_vector, left.slowest_vector,
                                 right_residual * left_residual, std::abs(right.values[1] - slowest));
  if (gap.error < modes.errors[0]) {
    modes.eigenvalues[0] = gap.value;
    modes.errors[0] = gap.error;
  }
  return modes;
}

}  // namespace sisq
