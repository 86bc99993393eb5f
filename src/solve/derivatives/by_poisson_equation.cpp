// With the steady state q, its decay rate λ and a function f of the state, the mean qᵀf has the derivative qᵀ
// Q' g, where g solves the Poisson equation −(Q + λ) g = f − qᵀf on the transient states, with qᵀg = 0 (Cao
// and Chen, "Perturbation realization, potentials, and sensitivity analysis of Markov processes"). Its
// entries are of the order of a relaxation time, however long the epidemic lives.
#include <petscksp.h>

#include <numbers>

#include "petsc/quiet_errors.hpp"
#include "sisq/petsc/shell_matrix.hpp"
#include "solve/derivatives/derivatives.hpp"

namespace sisq {
namespace {

/// Up to this many states GMRES keeps a long basis, which resolves slow modes. Beyond, BiCGStab takes few
/// vectors.
constexpr double most_states_for_gmres = 1 << 16;
constexpr int gmres_basis_size = 150;
constexpr int vectors_beside_gmres_basis = 12;

constexpr double residual_aim = 1e-14;
constexpr int most_poisson_steps = 1500;

/// The residual that a Krylov method updates drifts from the true one, so it starts again from that.
constexpr int poisson_rounds = 3;

/// The error is measured on one sample of the roundings, whose effect may be small by chance.
constexpr double sample_margin = 10;

double largest_entry(Vec vector) {
  double norm = 0;
  check(VecNorm(vector, NORM_INFINITY, &norm));
  return norm;
}

Owned<Vec> excess_of_infected(const Generator& generator, double mean, bool healthy_lives) {
  Owned<Vec> excess = generator.create_vector();
  Index state = generator.owned().begin;
  for (double& entry : WriteView(excess)) entry = generator.space().level(state++) - mean;
  if (!healthy_lives) set_entry(excess, healthy_state, 0);
  return excess;
}

/// −(Q + λ) + ρ 1 qᵀ. The last term moves the eigenvalue 0 away, and vanishes on the solution.
Owned<Mat> poisson_operator(const Generator& generator, const SteadyState& steady, bool healthy_lives) {
  const double deflation = generator.rates().least_curing();
  const auto multiply = [&generator, &steady, healthy_lives, deflation](Vec x, Vec y) {
    generator.apply(Side::backward, x, y, {.product = -1, .input = -steady.decay_rate.value()});
    double mean = 0;
    check(VecDot(steady.distribution, x, &mean));
    check(VecShift(y, deflation * mean));
    if (!healthy_lives) set_entry(y, healthy_state, 0);
  };
  const auto diagonal = [&generator, deflation](Vec result) {
    check(MatGetDiagonal(generator.matrix(Side::backward), result));
    for (double& entry : WriteView(result)) entry = std::max(-entry, deflation);
  };
  return shell_matrix(generator.comm(), generator.owned().size(),
                      {.multiply = multiply, .multiply_transposed = {}, .diagonal = diagonal});
}

struct PoissonSolution {
  Owned<Vec> function;
  Owned<Vec> residual;  ///< The true one.
};

PoissonSolution solve_poisson(const Generator& generator, Mat matrix, Vec excess) {
  Owned<KSP> ksp;
  PC preconditioner = nullptr;
  check(KSPCreate(generator.comm(), ksp.put()));
  check(KSPSetOperators(ksp, matrix, matrix));
  check(KSPSetType(
      ksp, static_cast<double>(generator.space().size()) <= most_states_for_gmres ? KSPGMRES : KSPBCGS));
  check(KSPGMRESSetRestart(ksp, gmres_basis_size));
  check(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
  check(KSPGetPC(ksp, &preconditioner));
  check(PCSetType(preconditioner, PCJACOBI));
  check(KSPSetPCSide(ksp, PC_RIGHT));
  const double aim = residual_aim * largest_entry(excess);
  Owned<Vec> solution = generator.create_vector();
  Owned<Vec> residual = generator.create_vector();
  const Owned<Vec> correction = generator.create_vector();
  check(VecCopy(excess, residual));
  check(KSPSetTolerances(ksp, std::sqrt(residual_aim), aim, PETSC_DEFAULT, most_poisson_steps));
  for (int round = 0; round < poisson_rounds && largest_entry(residual) > aim; ++round) {
    check(KSPSolve(ksp, residual, correction));
    check(VecAXPY(solution, 1, correction));
    check(MatMult(matrix, solution, residual));
    check(VecAYPX(residual, -1, excess));
  }
  return {std::move(solution), std::move(residual)};
}

/// Adds to the residual of `poisson` what the equation itself is uncertain by: the rounding of each row, with
/// a random sign, and the error of the steady state in λ and in the `mean`.
void add_uncertainty(const Generator& generator, const SteadyState& steady, double mean,
                     PoissonSolution& poisson) {
  const Owned<Vec> diagonal = generator.create_vector();
  check(MatGetDiagonal(generator.matrix(Side::backward), diagonal));
  const double decay_rate = steady.decay_rate.value();
  const double error = steady.accuracy.error;
  // Where nothing decays, a constant has no effect on the differences of g.
  const double constant = decay_rate > 0 ? error * mean : 0;
  const ReadView function(poisson.function);
  const ReadView rates(diagonal);
  const WriteView residual(poisson.residual);
  for (Index i = 0; i < residual.size(); ++i) {
    const auto state = static_cast<double>(generator.owned().begin + i);
    const double sign = std::fmod(std::numbers::phi * state, 1) < 0.5 ? 1 : -1;
    residual[i] += (sign * row_rounding(generator) * rates[i] + error * decay_rate) * function[i] + constant;
  }
}

/// The derivatives are linear in g, so their error is the derivative with the error of g in its place. That
/// solves the same equation for the residual, as in iterative refinement.
void add_error_of_solve(const Generator& generator, const SteadyState& steady, Mat matrix, Vec residual,
                        RateDerivatives& derivatives) {
  const PoissonSolution error = solve_poisson(generator, matrix, residual);
  const RateDerivatives effect = DigitPasses(generator).derivatives(steady.distribution, error.function);
  // What the second solve leaves is bounded as if it all lay in the slowest mode that it has found.
  const double left = largest_entry(error.residual) / largest_entry(residual);
  const double of_rest = left < 1 ? 2 * largest_entry(error.function) * left / (1 - left) : INFINITY;
  // A difference of two entries counts as often as its infection or its curing can happen.
  const auto [least, most] = std::ranges::minmax(
      generator.space().node_probability(generator.census(steady.distribution).mean_counts));
  derivatives.link_error +=
      sample_margin * (effect.largest_by_link() + of_rest * std::min(most, 1 - least + unit_roundoff));
  derivatives.curing_error += sample_margin * (effect.largest_by_curing() + of_rest * most);
}

}  // namespace

int vectors_for_mean_infected(double states) {
  return vectors_beside_gmres_basis + (states <= most_states_for_gmres ? gmres_basis_size : 0);
}

Differentiated differentiate_mean_infected(const Generator& generator, const SolveControl& control) {
  const QuietErrors quiet;
  const SteadyState steady = steady_state(generator, control);
  const Census census = generator.census(steady.distribution);
  const double mean = census.mean_infected() / census.norm;
  const bool healthy_lives = steady_living(generator).has_level(0);
  const Owned<Mat> matrix = poisson_operator(generator, steady, healthy_lives);
  PoissonSolution poisson =
      solve_poisson(generator, matrix, excess_of_infected(generator, mean, healthy_lives));

  Differentiated result{mean, steady.accuracy,
                        DigitPasses(generator).derivatives(steady.distribution, poisson.function)};
  const RateDerivatives terms = DigitPasses(generator).magnitudes(steady.distribution, poisson.function);
  result.derivatives.link_error += steady.accuracy.error * terms.largest_by_link();
  result.derivatives.curing_error += steady.accuracy.error * terms.largest_by_curing();
  add_uncertainty(generator, steady, mean, poisson);
  poisson.function.reset();
  if (!healthy_lives) set_entry(poisson.residual, healthy_state, 0);
  if (largest_entry(poisson.residual) != 0)
    add_error_of_solve(generator, steady, matrix, poisson.residual, result.derivatives);
  return result;
}

}  // namespace sisq
