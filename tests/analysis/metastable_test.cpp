#include "sisq/analysis/metastable.hpp"

#include <numeric>

#include "sisq/analysis/spectrum.hpp"
#include "sisq/graph/families.hpp"
#include "support/dense.hpp"
#include "support/exact.hpp"
#include "support/solvers.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(Metastable, StaysWithinItsStatedErrorAtEveryMagnitude) {
  unsigned seed = 0;
  for (const double tau : {1e-3, 0.05, 0.6, 10.0, 1e3}) {
    for (const Features features :
         {Features{}, {.node_rates = false}, {.epsilon = 1e-15}, {.variant = Variant::msis}}) {
      const Model model = random_model(6, tau, ++seed, features);
      const ExactSteady exact = exact_steady(model);
      const std::vector<double> counts = count_distribution_of(exact.distribution);
      for (const SolverOptions& solver : every_solver(seed % 3 == 0 ? 1e-5 : 1e-10)) {
        SCOPED_TRACE(concat("tau ", tau, ", seed ", seed, ", ", name_of(solver)));
        const auto result = metastable(world(), model, {{}, solver});
        for (int n = 1; n <= 6; ++n)
          EXPECT_RELATIVE(result.count_distribution[n], counts[n], allowed(result.info));
        EXPECT_LE(distance(result.node_probability, node_probability_of(exact.distribution)),
                  6 * allowed(result.info));
        if (result.kind == "stationary") continue;
        const auto slowest = spectrum(world(), model, {.solver = solver});
        EXPECT_RELATIVE(slowest.decay_rate.value(), exact.decay_rate, allowed(slowest.info));
      }
    }
  }
}

TEST(Metastable, AWeakLinkGivesTheRightAnswer) {
  for (const double beta : {0.1, 3.0, 3000.0}) {
    const Model model = two_communities(1e-6, beta);
    const std::vector<double> exact = node_probability_of(exact_steady(model).distribution);
    EXPECT_LT(distance(metastable(world(), model).node_probability, exact), 1e-10);
    for (const SolverOptions& solver : every_solver(1e-6)) {
      EXPECT_LT(distance(metastable(world(), model, {{}, solver}).node_probability, exact), 6e-6)
          << name_of(solver);
    }
  }
}

TEST(Metastable, LivesOnTheSlowestComponent) {
  const Model model = two_communities(0, 2);
  const auto result = metastable(world(), model);
  const ExactSteady slower = exact_steady(model.restricted_to({3, 4, 5}));
  EXPECT_EQ(result.node_probability[0], 0);
  EXPECT_NEAR(result.node_probability[4], node_probability_of(slower.distribution)[1], 1e-12);
  EXPECT_RELATIVE(spectrum(world(), model).decay_rate.value(), slower.decay_rate, 1e-12);
}

TEST(Metastable, OfALargeGraphBelowTheThresholdIsGeometric) {
  // It tends to that of the linear birth-and-death process.
  const auto result = metastable(world(), {complete_graph(20000), {0.5 / 20000}});
  EXPECT_NEAR(result.count_distribution[3], 0.125, 1e-4);
}

TEST(Metastable, SaysWhyItDoesNotExist) {
  EXPECT_REFUSED(bad_input, metastable(world(), {ring_graph(4), {0}}), "tau = 0");
  EXPECT_REFUSED(bad_input, metastable(world(), {ContactGraph(3, {{0, 1}, {0, 2}}, true), {1}}),
                 "not strongly connected");
  EXPECT_THAT(metastable(world(), {path_graph(3, true), {1}}).node_probability,
              testing::ElementsAre(0, 0, 1));
  EXPECT_REFUSED(bad_input, metastable(world(), two_communities(0, 1).with_variant(Variant::msis)),
                 "depends on the start");
  EXPECT_REFUSED(bad_input, metastable(world(), {path_graph(2), {.node_delta = {0, 1}}}), "never cures");
}

TEST(Metastable, FindsTheRateForAPrevalence) {
  const Model model = random_model(6, 1, 2);
  for (const double prevalence : {0.18, 0.5, 0.99}) {
    EXPECT_NEAR(
        metastable(world(), model.with_beta(beta_for_prevalence(world(), model, prevalence))).prevalence,
        prevalence, 2e-10);
  }
  EXPECT_REFUSED(bad_input, beta_for_prevalence(world(), model, 0.1), "1/N");
}

TEST(Spectrum, OfIndependentNodesHasEachSumOfRates) {
  // Without infection each node relaxes at δ + ε, and a mode is a set of nodes.
  const SolverOptions solver{.settings = {.operator_kind = Operator::matrix_free}};
  const Model model(ring_graph(9), {.beta = 0, .epsilon = 0.5, .node_delta = {1, 1, 1, 1.25, 4, 4, 5, 6, 7}});
  const auto result = spectrum(world(), model, {5, false, solver});
  const std::vector<double> expected{-1.5, -1.5, -1.5, -1.75, -3};
  for (int k = 0; k < 5; ++k) EXPECT_LT(std::abs(result.eigenvalues[k] - expected[k]), 1e-10);
}

TEST(Spectrum, OfADirectedPathRepeatsTheCuringRateAndSumsToTheTrace) {
  // The trace is minus the sum of all exit rates: each node is infected in half the states, each link is
  // active in a quarter.
  const auto result = spectrum(world(), {path_graph(4, true), {3}}, {.count = 15});
  for (int k = 0; k < 4; ++k) EXPECT_EQ(result.eigenvalues[k], -1.0);
  const auto trace = std::accumulate(result.eigenvalues.begin(), result.eigenvalues.end(), std::complex(0.0));
  EXPECT_LT(std::abs(trace + (4.0 * 8 + 3 * 3 * 4)), 1e-9);
}

TEST(Spectrum, AGapFarBelowRoundingKeepsItsDigits) {
  // The healthy state and the epidemic form a two-state chain, which is left at the decay rate.
  for (const int nodes : {7, 9}) {
    const Model model(complete_graph(nodes), {.beta = 100, .epsilon = 1e-15});
    const double decay_rate = spectrum(world(), {complete_graph(nodes), {100}}).decay_rate.value();
    const double healthy = metastable(world(), model).count_distribution[0];
    EXPECT_RELATIVE(spectrum(world(), model, {.solver = {.settings = {1e-8}}}).decay_rate.value(),
                    decay_rate / healthy, 1e-8);
  }
}

}  // namespace sisq::test
