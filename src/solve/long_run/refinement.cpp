// Where two communities die out at nearly the same rate, the rounding of a residual in double precision
// decides how the quasi-stationary state is shared between them. Residual inverse iteration (Neumaier,
// "Residual inverse iteration for the nonlinear eigenvalue problem") needs more digits for the residual
// alone:
//
//   x ← x + (σ − Qᵀ)⁻¹ (Qᵀ + r) x,   with r the decay rate and σ a little above −r.
#include <boost/multiprecision/cpp_bin_float.hpp>

#include "solve/long_run/methods.hpp"
#include "solve/long_run/resolvent.hpp"

namespace sisq {
namespace {

using Quad = boost::multiprecision::cpp_bin_float_quad;

/// σ + r over the gap to the next mode. A step leaves about this share of the error in that mode, and
/// amplifies the errors of its solves by the inverse.
constexpr double pole_distance = 0.1;
constexpr int most_refinement_steps = 20;

/// A step is a few digits of a small correction.
constexpr double correction_accuracy = 1e-5;

/// The rows whose neighbours are fetched from other ranks at a time.
constexpr Index rows_per_fetch = 1 << 14;

/// One row of Qᵀ, with its rates summed in quadruple precision.
struct QuadRow {
  Quad exit_rate = 0;
  std::vector<Quad> inflow_rates;
  std::vector<StateSpace::Step> sources;
};

QuadRow quad_row(const Generator& generator, Index state) {
  const ClassRates& rates = generator.rates();
  const StateSpace& space = generator.space();
  std::vector<int> counts(rates.count());
  space.decode(state, counts);
  QuadRow row;
  for (int c = 0; c < rates.count(); ++c) {
    Quad pressure = 0;
    for (int source = 0; source < rates.count(); ++source) {
      if (counts[source] > 0 && rates.link(source, c) > 0)
        pressure +=
            counts[source] == 1 ? Quad(rates.link(source, c)) : Quad(rates.link(source, c)) * counts[source];
    }
    const int healthy = rates.size(c) - counts[c];
    row.exit_rate += pressure * healthy + Quad(rates.curing(c)) * counts[c];
    if (counts[c] > 0) {
      row.sources.push_back({.of_class = c, .change = -1});
      row.inflow_rates.emplace_back((pressure - rates.link(c, c)) * (healthy + 1));
    }
    if (healthy > 0) {
      row.sources.push_back({.of_class = c, .change = 1});
      row.inflow_rates.emplace_back(Quad(rates.curing(c)) * (counts[c] + 1));
    }
  }
  space.find_neighbours(state, counts, row.sources);
  for (std::size_t k = 0; space.symmetry_order() > 1 && k < row.sources.size(); ++k)
    row.inflow_rates[k] *= Quad(space.orbit_size(state)) / space.orbit_size(row.sources[k].state);
  return row;
}

std::vector<double> fetch_entries(Vec x, const std::vector<PetscInt>& states) {
  Owned<IS> wanted;
  Owned<VecScatter> scatter;
  const Owned<Vec> fetched = create_vector(PETSC_COMM_SELF, std::ssize(states));
  check(ISCreateGeneral(PETSC_COMM_SELF, std::ssize(states), states.data(), PETSC_USE_POINTER, wanted.put()));
  check(VecScatterCreate(x, wanted, fetched, nullptr, scatter.put()));
  check(VecScatterBegin(scatter, x, fetched, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(scatter, x, fetched, INSERT_VALUES, SCATTER_FORWARD));
  const ReadView entries(fetched);
  return {entries.begin(), entries.end()};
}

/// Sets `residual` to (Qᵀ + rate) x where x counts, and to 0 elsewhere.
void quad_residual(const Generator& generator, Vec x, double rate, Vec residual) {
  const IndexRange owned = generator.owned();
  const auto most_rows =
      static_cast<Index>(max_over_ranks(generator.comm(), static_cast<double>(owned.size())));
  for (Index first = 0; first < most_rows; first += rows_per_fetch) {
    std::vector<QuadRow> rows;
    std::vector<PetscInt> states;
    for (Index i = first; i < std::min(first + rows_per_fetch, owned.size()); ++i) {
      states.push_back(owned.begin + i);
      for (const auto& source : rows.emplace_back(quad_row(generator, owned.begin + i)).sources)
        states.push_back(source.state);
    }
    const std::vector<double> entries = fetch_entries(x, states);
    auto entry = entries.begin();
    const WriteView result(residual);
    for (Index i = 0; i < std::ssize(rows); ++i) {
      const double own = *entry++;
      Quad sum = (rate - rows[i].exit_rate) * own;
      for (const Quad& inflow_rate : rows[i].inflow_rates) sum += inflow_rate * *entry++;
      result[first + i] = own > negligible_entry ? static_cast<double>(sum) : 0;
    }
  }
}

/// Adds `step` to `x`, scales it back to a total of 1, and returns the spread of the relative changes.
double take_step(Vec x, Vec step) {
  Spread spread;
  {
    const ReadView change(step);
    const WriteView entries(x);
    for (Index i = 0; i < entries.size(); ++i) {
      if (!(entries[i] > negligible_entry)) continue;
      spread.include(1 + change[i] / entries[i]);
      entries[i] += change[i];
    }
  }
  check(VecScale(x, 1 / weighted_norm(x, 1)));
  const double change = spread.width_over(comm_of(x));
  return change >= 0 ? change : INFINITY;
}

}  // namespace

void refine_quasi_stationary(const Generator& generator, const SolveControl& control,
                             SteadySolution& solution) {
  const double rate = solution.state.decay_rate.value();
  const double distance = pole_distance * rate / solution.state.condition;
  // The pole must be clear of the rate's own error, and a step must be small.
  constexpr double clearance = 10;
  if (!(distance >
        clearance * std::max(solution.rate_error * rate, unit_roundoff * generator.max_exit_rate())))
    return;
  Resolvent resolvent(generator, {}, distance - rate, control);
  Vec x = solution.state.distribution;
  const Owned<Vec> residual = generator.create_vector();
  const Owned<Vec> step = generator.create_vector();
  double previous = INFINITY;
  for (int count = 0; count < most_refinement_steps; ++count) {
    quad_residual(generator, x, rate, residual);
    resolvent.apply_signed(residual, x, step, correction_accuracy);
    const double change = take_step(x, step);
    if (control.monitor != nullptr) *control.monitor << "refinement: change " << change << '\n';
    // While each step is under half the one before, all that are still to come add up to less than this one.
    const bool contracts = change < previous / 2;
    solution.state.accuracy.error =
        row_rounding(generator) + (contracts ? 2 * change : 4 * std::max(change, previous));
    if (count > 0 && (solution.state.accuracy.error <= control.tolerance || !contracts)) return;
    previous = change;
  }
}

}  // namespace sisq
