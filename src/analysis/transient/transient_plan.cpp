#include "analysis/transient/transient_plan.hpp"

#include "analysis/long_lived_part.hpp"
#include "analysis/planning/solver_cost.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// Each time has a census and two rows of results, with their copies in a report, and the coefficients of its
/// series.
constexpr double words_per_time_and_node = 8;
constexpr double further_words_per_time = 100;
constexpr double coefficients_per_root_jump = 16;

/// Where shift and invert may serve a leg, the envelope of the error is held too.
constexpr double envelope_vectors = 1;

}  // namespace

Footprint transient_footprint(const Model& model, const TransientOptions& options,
                              const TransientNeeds& needs) {
  const bool is_series = options.method != Propagator::krylov && options.method != Propagator::uniformization;
  const double words_per_time =
      words_per_time_and_node * model.node_count() + further_words_per_time +
      (is_series ? coefficients_per_root_jump * std::sqrt(std::min(needs.jumps, long_horizon)) : 0);
  return {.vectors = static_cast<double>(vectors_needed(options.method)) + needs.held_vectors,
          .bytes_per_rank = static_cast<double>(options.times.size()) * words_per_time * sizeof(double) +
                            needs.bytes_per_rank};
}

Room commit_method(Plan& plan, const Model& model, const Start& start, const TransientOptions& options,
                   const TransientNeeds& needs) {
  const double jumps = needs.jumps;
  Footprint footprint = transient_footprint(model, options, needs);
  const bool is_free = options.method == Propagator::automatic;
  const bool is_single = plan.precision() == Precision::float32;
  if (options.method == Propagator::krylov) require_double(options.settings, "-method krylov");
  const bool must_invert = options.method == Propagator::shift_invert;
  if (must_invert) require_double(options.settings, "-method shift-invert");
  ShiftInvertControl inversion;
  if (must_invert || (is_free && !is_single && may_invert_at(jumps, options.settings.tolerance))) {
    const Footprint beside{.vectors = needs.held_vectors + (needs.goes_in_legs ? envelope_vectors : 0),
                           .bytes_per_rank = footprint.bytes_per_rank};
    const Footprint with_basis = plan_shift_invert(plan, options.settings, options.method, beside, inversion);
    // Nearer than a long horizon the basis is only a reserve, for the case that the series fails.
    if (must_invert || (inversion.basis_size > 0 && jumps > long_horizon_at(options.settings.tolerance))) {
      plan.commit(name_of(Propagator::shift_invert), with_basis,
                  "-method auto, which can do with 1.2 vectors");
      return {.one_vector = false, .spare_vector = true, .shift_invert = inversion};
    }
  }
  const bool can_work_in_place =
      options.method != Propagator::krylov && options.method != Propagator::chebyshev;
  const bool saving = needs.forms_state;
  const double start_copy = saving && start.kind() == Start::Kind::saved ? 1 : 0;

  Propagator method = is_free ? fastest_propagator(jumps) : options.method;
  const auto fits_with = [&](double more) {
    return plan.fits({.vectors = footprint.vectors + more, .bytes_per_rank = footprint.bytes_per_rank});
  };
  // In single precision Chebyshev's series hands over to passes in place, whose slots stay for later legs.
  const double slots = is_single && needs.held_vectors > 0 ? plan.vectors_in_place() - 1 : 0;
  const bool must_work_in_place =
      method == Propagator::leja || (is_single && method != Propagator::chebyshev);
  const bool one_vector = can_work_in_place && (must_work_in_place || !fits_with(start_copy + slots));
  const bool spare_vector = saving && !one_vector && !is_single && (start_copy > 0 || fits_with(1));
  if (one_vector && is_free) method = fastest_propagator(jumps, true);
  const double in_place =
      one_vector || is_single ? plan.vectors_in_place() + start_copy + needs.held_vectors : 0;
  footprint.vectors =
      one_vector ? in_place : std::max(in_place, footprint.vectors + slots + (spare_vector ? 1 : 0));
  plan.commit(name_of(method), footprint,
              can_work_in_place ? "" : "-method auto, which can do with 1.2 vectors");
  return {.one_vector = one_vector, .spare_vector = spare_vector, .shift_invert = inversion};
}

std::int64_t find_decay_rate(MPI_Comm comm, const Model& model, const std::vector<int>& at_risk,
                             const Settings& settings, ShiftInvertControl& control) {
  const auto never_cures = [&](int node) { return model.curing_rate(node) == 0; };
  if (!dies_out(model) || at_risk.empty() || std::ranges::any_of(at_risk, never_cures)) return 0;
  try {
    const Settings of_rate{.symmetry = settings.symmetry, .memory_limit = settings.memory_limit};
    const SlowestComponent slowest =
        slowest_component(comm, model.restricted_to(at_risk), {.settings = of_rate});
    control.decay_rate = slowest.decay_rate.value();
    control.spectral_gap = slowest.gap;
    return slowest.info.applies;
  } catch (const Error& failure) {
    if (failure.status() != Status::not_converged && failure.status() != Status::limit_exceeded) throw;
    return 0;
  }
}

}  // namespace sisq
