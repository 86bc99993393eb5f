#include "sisq/analysis/spectrum.hpp"

#include "analysis/long_lived_part.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/solve/modes.hpp"

namespace sisq {
namespace {

/// Up to this many nodes, `auto` keeps all states, so that no mode is lost to the reduction.
constexpr int most_nodes_unreduced = 24;

/// The steady distribution of a direct solve, which every rank has, spread over the ranks of `generator`.
Owned<Vec> spread_over(const Generator& generator, Owned<Vec> whole) {
  if (owned_range(whole).size() == generator.owned().size() &&
      rank_count(comm_of(whole)) == rank_count(generator.comm()))
    return whole;
  Owned<Vec> part = generator.create_vector();
  std::copy_n(ReadView(whole).begin() + generator.owned().begin, generator.owned().size(),
              WriteView(part).begin());
  return part;
}

struct Solved {
  RunInfo info;
  Modes modes = {};
  std::optional<Wide> decay_rate = {};
};

Solved solve_modes(MPI_Comm comm, const Model& model, const SpectrumOptions& options, bool has_steady_state) {
  SolverOptions solver = options.solver;
  solver.warm = nullptr;
  if (solver.settings.symmetry == Symmetry::automatic && (options.count > 1 || !dies_out(model)) &&
      model.node_count() <= most_nodes_unreduced)
    solver.settings.symmetry = Symmetry::none;
  const Footprint footprint{static_cast<double>(vectors_for_modes(options.count)), 2};
  Plan plan(comm, model, solver.settings, {.passes = 2000, .least = footprint});
  require_double(solver.settings, "the eigensolver, for further modes or a spectral gap,");
  Plan steady_plan = plan;
  plan.commit("eps", footprint,
              dies_out(model) ? "-count 1, which can do with one vector" : "a smaller -eps_ncv");
  if (solver.settings.dry_run) return {plan.info()};

  Solved solved;
  SteadyState steady{};
  if (has_steady_state) {
    solved.info = solve_as_planned(steady_plan, solver, {},
                                   [&](const Generator& generator, const SolveControl& control) {
                                     steady = steady_state(generator, control);
                                     return steady.accuracy;
                                   });
    solved.decay_rate = steady.decay_rate;
  }
  const auto generator = plan.build_generator();
  if (has_steady_state) steady.distribution = spread_over(*generator, std::move(steady.distribution));
  solved.modes =
      slowest_modes(*generator, std::move(steady.distribution), options.count, solver.settings.tolerance);
  solved.info = plan.finish(generator->applies() + solved.info.applies, {solved.info.accuracy.error, false});
  if (solved.info.symmetry != "none" && (options.count > 1 || !dies_out(model))) {
    solved.info.notes.emplace_back(
        "these are the modes that the graph's symmetry leaves unchanged; others, which may be slower, "
        "need -symmetry none");
  }
  return solved;
}

}  // namespace

SpectrumResult spectrum(MPI_Comm comm, const Model& model, const SpectrumOptions& options) {
  if (options.count < 1) throw BadInput("-count must be at least 1");
  require_curing(model, dies_out(model) ? "decay rate" : "spectral gap here");
  const bool is_whole = dies_out(model)
                            ? model.strong_components().size() == 1
                            : std::ssize(long_lived_nodes(comm, model, options.solver)) == model.node_count();
  if (!dies_out(model) && !is_whole) {
    throw BadInput(
        "the graph is not strongly connected, and some nodes stay healthy in the steady state; leave them "
        "out for the spectral gap");
  }
  const bool needs_eps = options.count > 1 || options.use_eps || !dies_out(model);
  Solved solved = needs_eps ? solve_modes(comm, model, options, is_whole) : Solved{};
  if (dies_out(model) && !solved.decay_rate && !(needs_eps && options.solver.settings.dry_run)) {
    const SlowestComponent slowest = slowest_component(comm, model, options.solver);
    solved.decay_rate = slowest.decay_rate;
    if (needs_eps) {
      solved.info.include(slowest.info);
    } else {
      solved = {slowest.info, {{0.0}, {0.0}}, slowest.decay_rate};
    }
  }
  SpectrumResult result{solved.info};
  if (result.info.dry_run) return result;

  auto& [values, errors] = solved.modes;
  if (values.empty()) throw BadInput("a chain with one state has no spectral gap");
  if (dies_out(model)) {
    result.decay_rate = solved.decay_rate.value_or(0);
    values[0] = -result.decay_rate.value_in_range();
    errors[0] = 0;
  } else {
    result.decay_rate = -values[0].real();
    result.info.notes.emplace_back("the epidemic never dies out, so decay_rate is the spectral gap");
  }
  const auto worst = std::max_element(errors.begin(), errors.end());
  if (!(*worst <= options.solver.settings.tolerance)) {
    throw NotConverged(
        "mode ", worst - errors.begin() + 1, " is known only to a relative error of ",
        format_number(*worst, 2),
        ": it is either too slow to tell from rounding, or ill-conditioned, as in a graph that is not "
        "strongly connected; raise -tol or lower -count");
  }
  if (std::ssize(values) < options.count)
    result.info.notes.push_back(concat("the chain has only ", values.size(), " modes"));
  result.info.accuracy.include({*worst, false});
  result.eigenvalues = values;
  result.known = known_decay_rates(model);
  return result;
}

}  // namespace sisq
