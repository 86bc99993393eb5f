#include "sisq/analysis/sensitivity.hpp"

#include "analysis/long_lived_part.hpp"
#include "analysis/sensitivity/removals.hpp"
#include "analysis/susceptible_part.hpp"
#include "petsc/log.hpp"
#include "sisq/graph/components.hpp"
#include "sisq/theory/ascending_order.hpp"
#include "solve/derivatives/derivatives.hpp"

namespace sisq {
namespace {

/// A result for each pair of nodes has a copy in the report, and its text takes three times as much again.
constexpr double bytes_per_pair = 5 * sizeof(double);

/// The derivatives may amplify the error of a solve, which is then repeated to these tolerances in turn. They
/// do not depend on the user's, so a run at the -tol that a failure names gets at least as far.
constexpr std::array closer_tolerances{1e-10, 1e-12, 1e-13};

/// Why the formulas do not hold for a model without immune nodes; empty if they do.
std::string obstacle_to_derivatives(const Model& model, Quantity of) {
  for (int node = 0; node < model.node_count(); ++node) {
    if (model.curing_rate(node) == 0)
      return concat("the derivatives need every node to cure, and ", in_quotes(model.graph().label(node)),
                    " does not");
  }
  if (of == Quantity::survival) return {};
  if (of == Quantity::decay_rate && !dies_out(model))
    return "the derivatives of the decay rate rest on duality, which does not give the spectral gap of "
           "-model msis or -epsilon";
  const bool is_whole = model.has_self_infection() ? std::ssize(model.nodes_at_risk({})) == model.node_count()
                                                   : model.strong_components().size() == 1;
  return is_whole
             ? ""
             : concat("the derivatives of the ", of == Quantity::prevalence ? "prevalence" : "decay rate",
                      " need an infection that is strongly connected; study one component");
}

double error_over_largest(const RateDerivatives& derivatives) {
  const auto relative = [](double error, double largest) { return largest == 0 ? 0 : error / largest; };
  const double of_links = relative(derivatives.link_error, derivatives.largest_by_link());
  const double of_curing = relative(derivatives.curing_error, derivatives.largest_by_curing());
  return std::isnan(of_links + of_curing) ? INFINITY : std::max(of_links, of_curing);
}

/// To the root of the `control`'s tolerance, or throws NotConverged.
Differentiated accurately(SolveControl control,
                          const std::function<Differentiated(const SolveControl&)>& differentiate) {
  const double allowed = std::sqrt(control.tolerance);
  Differentiated found = differentiate(control);
  double least_error = error_over_largest(found.derivatives);
  for (const double tolerance : closer_tolerances) {
    if (least_error <= allowed) break;
    if (tolerance >= control.tolerance) continue;
    control.tolerance = tolerance;
    try {
      const std::int64_t earlier_applies = found.dual_applies;
      found = differentiate(control);
      found.dual_applies += earlier_applies;
      least_error = std::min(least_error, error_over_largest(found.derivatives));
    } catch (const NotConverged&) {
      break;
    }
  }
  if (least_error <= allowed) return found;
  constexpr double margin = 2;
  const double enough = std::pow(margin * least_error, 2);
  throw NotConverged(
      "the derivatives are known only to ", format_number(std::min(least_error, 1.0), 2),
      " of the largest, above the root of the tolerance, as they depend on slow modes of the chain; ",
      enough < 1 / margin ? "use -tol " + format_number(enough, 1)
                          : "take the difference of two runs at nearby rates instead");
}

void spread_over_nodes(const Model& whole, const SusceptiblePart& part, const NodeClasses& classes,
                       const RateDerivatives& derivatives, SensitivityResult& result) {
  const int nodes = whole.node_count();
  result.by_curing.assign(nodes, 0);
  result.by_weight.assign(nodes, std::vector<double>(nodes));
  result.by_beta = 0;
  for (int k = 0; k < classes.node_count(); ++k) {
    result.by_curing[part.nodes[k]] = derivatives.by_curing[classes.class_of(k)];
    for (int j = 0; j < classes.node_count(); ++j) {
      const double by_rate = j == k ? 0 : derivatives.by_link[classes.class_of(k)][classes.class_of(j)];
      result.by_weight[part.nodes[k]][part.nodes[j]] = whole.rates().beta * by_rate;
      result.by_beta += part.model.graph().weight(k, j) * by_rate;
    }
  }
}

SensitivityResult with_derivatives(MPI_Comm comm, const Model& whole, const SusceptiblePart& part,
                                   const SensitivityOptions& options) {
  SolverOptions solver = options.solver;
  solver.warm = nullptr;
  Settings& settings = solver.settings;
  require_double(settings, "a derivative");
  if (settings.ordering.value_or(Ordering::binary) != Ordering::binary)
    throw BadInput("the derivatives need the states in binary order; leave out -ordering");
  // An orbit does not say which pairs of nodes are infected together.
  if (settings.symmetry != Symmetry::none) settings.symmetry = Symmetry::twins;
  Workload workload = long_run_workload;
  workload.kept_start = options.of == Quantity::survival ? &part.start : nullptr;
  Plan plan(comm, part.model, settings, workload);
  const Footprint beside{
      .vectors = options.of == Quantity::prevalence ? vectors_for_mean_infected(plan.states()) : 2.0,
      .matrices = 2,
      .bytes_per_rank = bytes_per_pair * std::pow(whole.node_count(), 2)};
  SensitivityResult result{{}, options.of};
  std::int64_t dual_applies = 0;
  result.info =
      solve_as_planned(plan, solver, beside, [&](const Generator& generator, const SolveControl& control) {
        Differentiated found = accurately(control, [&](const SolveControl& closely) {
          return options.of == Quantity::survival
                     ? differentiate_survival(generator, part.model,
                                              {part.model.graph(), generator.space(), part.start}, closely)
                 : options.of == Quantity::decay_rate
                     ? differentiate_decay_rate(generator, part.model, closely)
                     : differentiate_mean_infected(generator, closely);
        });
        const double unit = options.of == Quantity::prevalence ? 1.0 / whole.node_count() : 1;
        found.derivatives.scale(unit);
        result.value = found.value * unit;
        result.derivative_error = error_over_largest(found.derivatives);
        spread_over_nodes(whole, part, generator.space().classes(), found.derivatives, result);
        dual_applies = found.dual_applies;
        return found.accuracy;
      });
  result.info.applies += dual_applies;
  return result;
}

/// `left` is what remains of the quantity after each intervention, or something that grows with it.
std::vector<int> best_first(std::vector<double> left, Quantity of) {
  for (double& value : left)
    value = std::isnan(value) ? INFINITY : of == Quantity::decay_rate ? -value : value;
  const std::vector<std::size_t> order = ascending_order(left);
  return {order.begin(), order.end()};
}

void add_links_and_rankings(const Model& model, SensitivityResult& result) {
  const ContactGraph& graph = model.whole_graph();
  const bool has_derivatives = !result.by_weight.empty();
  std::vector<double> left_by_link;
  const bool has_links = has_derivatives && has_listed_links(graph);
  for (const Link& link : has_links ? listed_links(graph) : std::vector<Link>()) {
    result.by_link.push_back(result.by_weight[link.source][link.target] +
                             (graph.directed() ? 0 : result.by_weight[link.target][link.source]));
    left_by_link.push_back(-link.weight * result.by_link.back());
  }
  result.node_ranking =
      best_first(result.without_node.empty() ? result.by_curing : result.without_node, result.of);
  result.link_ranking =
      best_first(result.without_link.empty() ? left_by_link : result.without_link, result.of);
}

}  // namespace

std::string name_of(Quantity quantity) {
  constexpr std::array names{"survival", "decay_rate", "prevalence"};
  return names.at(static_cast<int>(quantity));
}

SensitivityResult sensitivity(MPI_Comm comm, const Model& model, const Start& given_start,
                              const SensitivityOptions& options) {
  const AnalysisScope scope(LogStage::sensitivity);
  const Stopwatch watch;
  const Start start = options.of == Quantity::survival ? given_start : Start::all();
  start.check(model.graph());
  if (options.of == Quantity::survival) require_survival_time(model);
  if (options.remove == Removal::links && !has_listed_links(model.whole_graph()))
    throw LimitExceeded(
        "-remove links takes a graph whose links a report lists: up to 300 nodes and 2,000 links");
  if (options.remove == Removal::nodes && start.kind() == Start::Kind::saved)
    throw BadInput(
        "a saved state may have the removed node infected; give -remove nodes with -start or -start_count");
  const SusceptiblePart part(model, start);
  const std::string obstacle = obstacle_to_derivatives(part.model, options.of);
  if (!obstacle.empty() && options.remove == Removal::none) throw BadInput(obstacle);
  SensitivityResult result{{}, options.of};
  if (obstacle.empty()) {
    result = with_derivatives(comm, model, part, options);
  } else {
    const Evaluated plain = evaluate(comm, model, start, options);
    result.value = plain.value;
    result.info = plain.info;
    result.info.notes.push_back(obstacle);
  }
  if (result.info.dry_run) return result;
  if (options.remove != Removal::none) add_removals(comm, model, start, options, result);
  add_links_and_rankings(model, result);
  result.info.seconds = watch.seconds();
  return result;
}

}  // namespace sisq
