#include "analysis/fit/maximum.hpp"

#include <petsctao.h>

#include <map>
#include <numeric>

#include "petsc/quiet_errors.hpp"
#include "petsc/solver_options.hpp"
#include "sisq/analysis/fit.hpp"

namespace sisq {
namespace {

/// In the logarithm of a rate. It biases the peak by about its square over 6, and leaves the second
/// differences six digits above the noise of the likelihood.
constexpr double difference_step = 1e-3;

/// The gradient at which TAO stops. A logarithm has a standard error below 1 if the data say anything, so the
/// peak is then within this many errors.
constexpr double gradient_aim = 1e-5;
constexpr int most_newton_steps = 30;

using LogRates = std::vector<double>;
using Curvature = std::vector<std::vector<double>>;

/// Minus the log-likelihood, with its derivatives. No point is evaluated twice.
class Misfit {
 public:
  explicit Misfit(const LogLikelihood& function) : function_(function) {}

  double value(const LogRates& x) {
    const auto found = known_.find(x);
    return found != known_.end() ? found->second : known_.emplace(x, -function_(x)).first->second;
  }

  std::vector<double> gradient(const LogRates& x) {
    std::vector<double> slopes(x.size());
    for (std::size_t i = 0; i < x.size(); ++i)
      slopes[i] = (moved(x, {i}, 1) - moved(x, {i}, -1)) / (2 * difference_step);
    return slopes;
  }

  Curvature hessian(const LogRates& x) {
    const auto bend = [&](std::initializer_list<std::size_t> along) {
      return (moved(x, along, 1) + moved(x, along, -1) - 2 * value(x)) / (difference_step * difference_step);
    };
    Curvature second(x.size(), std::vector<double>(x.size()));
    for (std::size_t i = 0; i < x.size(); ++i) {
      second[i][i] = bend({i});
      for (std::size_t j = 0; j < i; ++j)
        second[i][j] = second[j][i] = (bend({i, j}) - second[i][i] - second[j][j]) / 2;
    }
    return second;
  }

 private:
  double moved(LogRates x, std::initializer_list<std::size_t> along, int sign) {
    for (const std::size_t i : along) x[i] += sign * difference_step;
    return value(x);
  }

  const LogLikelihood& function_;
  std::map<LogRates, double> known_;
};

/// By Gauss-Jordan elimination. Empty unless the matrix is positive definite.
Curvature inverse_of(Curvature matrix) {
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    const double pivot = std::exchange(matrix[k][k], 1);
    if (!(pivot > 0)) return {};
    for (double& entry : matrix[k]) entry /= pivot;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      const double factor = i == k ? 0 : std::exchange(matrix[i][k], 0);
      for (std::size_t j = 0; j < matrix.size(); ++j) matrix[i][j] -= factor * matrix[k][j];
    }
  }
  return matrix;
}

LogRates entries_of(Vec vector) {
  const ReadView entries(vector);
  return {entries.begin(), entries.end()};
}

Owned<Vec> vector_of(const LogRates& values, double shift = 0) {
  Owned<Vec> vector;
  check(VecCreateSeq(PETSC_COMM_SELF, std::ssize(values), vector.put()));
  std::ranges::transform(values, WriteView(vector).begin(), [&](double value) { return value + shift; });
  return vector;
}

Owned<Tao> create_tao() {
  Owned<Tao> tao;
  check(TaoCreate(PETSC_COMM_SELF, tao.put()));
  check(TaoSetOptionsPrefix(tao, solver_prefix()));
  check(TaoSetType(tao, TAOBNTR));
  check(TaoSetTolerances(tao, gradient_aim, 0, 0));
  check(TaoSetMaximumIterations(tao, most_newton_steps));
  check(TaoSetInitialTrustRegionRadius(tao, 1));
  check(TaoSetFromOptions(tao));
  return tao;
}

void set_callbacks(Tao tao, Mat hessian, Misfit& misfit) {
  const auto value = [](Tao /*tao*/, Vec x, double* result, void* self) {
    return static_cast<PetscErrorCode>(
        callback([&] { *result = static_cast<Misfit*>(self)->value(entries_of(x)); }));
  };
  const auto gradient = [](Tao /*tao*/, Vec x, Vec result, void* self) {
    return static_cast<PetscErrorCode>(callback(
        [&] { check(VecCopy(vector_of(static_cast<Misfit*>(self)->gradient(entries_of(x))), result)); }));
  };
  const auto curvature = [](Tao /*tao*/, Vec x, Mat result, Mat /*same*/, void* self) {
    return static_cast<PetscErrorCode>(callback([&] {
      const Curvature second = static_cast<Misfit*>(self)->hessian(entries_of(x));
      for (PetscInt i = 0; i < std::ssize(second); ++i) {
        for (PetscInt j = 0; j < std::ssize(second); ++j)
          check(MatSetValue(result, i, j, second[i][j], INSERT_VALUES));
      }
      check(MatAssemblyBegin(result, MAT_FINAL_ASSEMBLY));
      check(MatAssemblyEnd(result, MAT_FINAL_ASSEMBLY));
    }));
  };
  check(TaoSetObjective(tao, value, &misfit));
  check(TaoSetGradient(tao, nullptr, gradient, &misfit));
  check(TaoSetHessian(tao, hessian, hessian, curvature, &misfit));
}

}  // namespace

void check_tao_options() {
  const QuietErrors quiet;
  create_tao();
}

// Why TAO stopped is not asked: the distance from the peak is measured here, whatever its options were.
LocalMaximum maximise_near(const LogLikelihood& function, const std::vector<double>& guess, double reach) {
  const QuietErrors quiet;
  Misfit misfit(function);
  const Owned<Tao> tao = create_tao();
  const Owned<Vec> x = vector_of(guess);
  const auto size = static_cast<PetscInt>(guess.size());
  Owned<Mat> hessian;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, size, nullptr, hessian.put()));
  set_callbacks(tao, hessian, misfit);
  check(TaoSetSolution(tao, x));
  check(TaoSetVariableBounds(tao, vector_of(guess, -reach), vector_of(guess, reach)));
  check(TaoSolve(tao));

  LocalMaximum maximum{entries_of(x), -misfit.value(entries_of(x)), std::vector<double>(size, INFINITY),
                       INFINITY};
  const std::vector<double> gradient = misfit.gradient(maximum.log_rates);
  const Curvature covariance = inverse_of(misfit.hessian(maximum.log_rates));
  if (covariance.empty()) return maximum;
  double decrement = 0;
  for (PetscInt i = 0; i < size; ++i) {
    maximum.standard_errors[i] = std::sqrt(covariance[i][i]);
    decrement +=
        gradient[i] * std::inner_product(gradient.begin(), gradient.end(), covariance[i].begin(), 0.0);
  }
  maximum.distance = std::sqrt(std::abs(decrement));
  return maximum;
}

}  // namespace sisq
