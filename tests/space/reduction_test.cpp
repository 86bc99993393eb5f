#include "sisq/space/reduction.hpp"

#include <numeric>
#include <tuple>

#include "sisq/analysis/metastable.hpp"
#include "sisq/analysis/spectrum.hpp"
#include "sisq/analysis/spreading.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/analysis/transient.hpp"
#include "sisq/graph/automorphisms.hpp"
#include "sisq/graph/load_graph.hpp"
#include "sisq/io/array_file.hpp"
#include "sisq/space/orbit_space.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

enum class Flaw { none, weight, rate, direction };

/// A hub with three like arms. Each arm is a node with two leaves, and the arms' nodes form a directed ring.
Model planted(Flaw flaw) {
  std::vector<Link> links;
  const auto both_ways = [&](int a, int b, double weight) {
    links.insert(links.end(), {{a, b, weight}, {b, a, weight}});
  };
  for (int arm = 0; arm < 3; ++arm) {
    const int node = 1 + 3 * arm;
    both_ways(0, node, 0.7);
    both_ways(node, node + 1, flaw == Flaw::weight && arm == 1 ? 1.5 : 1);
    both_ways(node, node + 2, 1);
    links.push_back({node, 1 + 3 * ((arm + 1) % 3), 2});
  }
  if (flaw == Flaw::direction) links.push_back({2, 3, 1});
  Rates rates{.beta = 0.9, .node_delta = std::vector<double>(10, 1)};
  if (flaw == Flaw::rate) rates.node_delta[4] = 2;
  return {ContactGraph(10, links, true), rates};
}

/// Every kind of result, in one list.
std::vector<double> all_results(const Model& model, const Start& start, Settings settings, Solver method) {
  std::vector<double> all;
  const auto append = [&](const std::vector<double>& values) {
    all.insert(all.end(), values.begin(), values.end());
  };
  const SolverOptions solver{method, settings};
  const std::string path = scratch_path("reduced.npy");
  const auto append_saved = [&] {
    std::vector<double> state(1 << model.node_count());
    read_array(path)->read(state);
    append(state);
  };
  const auto over_time = transient(world(), model, start, {{1.5}, Propagator::automatic, path, settings});
  append(over_time.node_probability[0]);
  append(over_time.count_distribution[0]);
  append(over_time.extinction_density);
  append_saved();
  const auto lifetime = survival(world(), model, start, {true, true, solver});
  append({lifetime.mean.log10(), lifetime.variance.value_or(0).log10(),
          spectrum(world(), model, {.solver = solver}).decay_rate.log10()});
  for (const Wide mean : lifetime.mean_from_node) append({mean.log10()});
  append(metastable(world(), model, {path, solver}).node_probability);
  append_saved();
  for (const auto definition :
       {SpreadingDefinition::hitting, SpreadingDefinition::pathwise, SpreadingDefinition::mixture}) {
    const auto spread =
        spreading(world(), model, start, {.definition = definition, .times = {1}, .solver = solver});
    append({spread.mean.value(), spread.cdf[0], spread.pdf[0]});
  }
  return all;
}

}  // namespace

TEST(Reduction, GivesTheResultsOfAllStates) {
  const std::vector<std::pair<Flaw, Start>> cases{
      {Flaw::none, Start::nodes({0})},    {Flaw::none, Start::nodes({2})},
      {Flaw::none, Start::random_set(2)}, {Flaw::weight, Start::nodes({0})},
      {Flaw::rate, Start::all()},         {Flaw::direction, Start::nodes({0})}};
  for (const auto& [flaw, start] : cases) {
    SCOPED_TRACE(static_cast<int>(flaw));
    const Model model = planted(flaw);
    const auto expected = all_results(model, start, {1e-9, Symmetry::none}, Solver::ksp);
    const auto is_expected = testing::Pointwise(testing::DoubleNear(2e-8), expected);
    EXPECT_THAT(all_results(model, start, {1e-9, Symmetry::twins, Operator::matrix_free}, Solver::ksp),
                is_expected);
    EXPECT_THAT(all_results(model, start, {1e-9, Symmetry::full, Operator::assembled}, Solver::ksp),
                is_expected);
    EXPECT_THAT(all_results(model, start, {1e-9, Symmetry::full}, Solver::direct), is_expected);
  }
}

TEST(Reduction, AFlawBreaksJustThePartOfTheSymmetryThatItTouches) {
  const auto order = [](Flaw flaw, const Start& start) {
    return group_order(planted(flaw), twin_classes(planted(flaw), &start), &start).value();
  };
  EXPECT_EQ(order(Flaw::none, Start::all()), 24);
  EXPECT_EQ(order(Flaw::none, Start::nodes({2})), 4);
  EXPECT_EQ(order(Flaw::weight, Start::all()), 4);
  EXPECT_EQ(order(Flaw::rate, Start::all()), 8);
  EXPECT_EQ(order(Flaw::direction, Start::all()), 4);
}

TEST(Reduction, CountsTheKnownOrbits) {
  const std::vector<std::tuple<std::string, double, double>> cases{
      {"petersen", 120, 34},     {"hypercube:4", 384, 402},      {"ring:16", 32, 2250},
      {"bipartite:3,3", 72, 10}, {"hypercube:5", 3840, 1228158}, {"karate", 480, 1509949440}};
  for (const auto& [name, order, orbits] : cases) {
    const Model model(load_graph(world(), name), {});
    const NodeClasses classes = twin_classes(model);
    const auto group = class_group(model, classes);
    EXPECT_EQ(group_order(model, classes).value(), order) << name;
    EXPECT_EQ(group->orbit_count, orbits) << name;
    if (orbits > 1e4) continue;
    const OrbitSpace space(classes, *group);
    long double sets = 0;
    for (Index state = 0; state < space.size(); ++state) sets += std::exp(space.log_multiplicity(state));
    EXPECT_EQ(space.size(), orbits);
    EXPECT_NEAR(static_cast<double>(sets), std::exp2(model.node_count()), 1e-9);
  }
}

TEST(Twins, AreJustThePairsWhoseExchangeKeepsTheGraph) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    const ContactGraph graph = seed == 0
                                   ? load_graph(world(), "multipartite:1,1,2,3")
                                   : random_twin_model({1, 2, 3, 1, 2}, 1, seed, {seed % 2 == 0}).graph();
    const int nodes = graph.node_count();
    std::vector<int> colours(nodes);
    colours[seed % nodes] = seed > 0 ? 1 : 0;
    const std::vector<int> first = first_twins(graph, colours);
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < a; ++b) {
        bool keeps = colours[a] == colours[b] && graph.weight(a, b) == graph.weight(b, a);
        for (int c = 0; c < nodes; ++c)
          keeps &= c == a || c == b ||
                   (graph.weight(a, c) == graph.weight(b, c) && graph.weight(c, a) == graph.weight(c, b));
        EXPECT_EQ(first[a] == first[b], keeps) << seed << ": " << a << ", " << b;
      }
    }
  }
}

}  // namespace sisq::test
