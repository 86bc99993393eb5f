#include "sisq/analysis/threshold.hpp"

#include "sisq/analysis/metastable.hpp"
#include "sisq/graph/families.hpp"
#include "sisq/theory/closed_forms.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(Threshold, PeaksAreWhereTheirFunctionsPeak) {
  const int nodes = 60;
  const Model model(complete_graph(nodes), {});
  const ThresholdResult result = threshold(world(), model);
  // From one infected node of K_N, the mean is x_N / N.
  const auto ratio = [&](double tau) {
    double x = 1;
    double from_one = 0;
    for (int n = 1; n <= nodes; x *= (nodes - n) * tau, ++n) from_one += x / n;
    return complete_survival_time(nodes, tau).value() / from_one;
  };
  const auto susceptibility = [&](double tau) {
    return metastable(world(), model.with_beta(tau)).susceptibility;
  };
  EXPECT_LT(result.info.accuracy.error, 1e-5);
  for (const double factor : {1 - 1e-4, 1 + 1e-4}) {
    EXPECT_GT(ratio(result.survival_ratio), ratio(factor * result.survival_ratio));
    EXPECT_GT(susceptibility(result.susceptibility_peak),
              susceptibility(factor * result.susceptibility_peak));
  }
}

TEST(Threshold, IsTheHighestPeakAndNamesTheOthers) {
  // A pair with a link of weight 1000 peaks long before the clique beside it does, and lower.
  std::vector<Link> links{{0, 1, 1000}, {1, 2, 1e-3}};
  for (int a = 2; a < 14; ++a) {
    for (int b = 2; b < a; ++b) links.push_back({a, b, a == 13 ? 0.1 : 0.11});
  }
  const Model model(ContactGraph(14, links), {});
  const ThresholdResult result = threshold(world(), model);
  const double height = metastable(world(), model.with_beta(result.susceptibility_peak)).susceptibility;
  for (int k = -40; k < 20; ++k)
    EXPECT_LT(metastable(world(), model.with_beta(std::pow(1.3, k))).susceptibility, height);
  EXPECT_THAT(result.info.notes, testing::Contains(testing::HasSubstr("another is at tau = 0.001")));
}

TEST(Threshold, SaysWhenAPeakIsFlat) {
  EXPECT_THAT(threshold(world(), {complete_graph(20), {}}).info.notes,
              testing::Contains(testing::HasSubstr("survival_ratio is too flat")));
}

TEST(Threshold, FindsTheSpectralRadiusWhereEigenvaluesCrowd) {
  EXPECT_RELATIVE(1 / mean_field_thresholds({path_graph(5001), {}}).nimfa,
                  2 * std::cos(std::numbers::pi / 5002), 1e-14);
  // On a directed ring it is the geometric mean of the weights.
  std::vector<Link> links(300);
  double log_product = 0;
  for (int node = 0; node < 300; ++node) {
    links[node] = {node, (node + 1) % 300, std::exp(3 * std::sin(node / 20.0))};
    log_product += std::log(links[node].weight);
  }
  EXPECT_RELATIVE(1 / mean_field_thresholds({ContactGraph(300, links, true), {}}).nimfa,
                  std::exp(log_product / 300), 1e-13);
}

TEST(Threshold, IsTheSameOnEveryStateSpace) {
  const Model model(ring_graph(8), {});
  const auto peak = [&](Symmetry symmetry) {
    return threshold(world(), model, Start::nodes({0}), {Solver::ksp, {.symmetry = symmetry}})
        .susceptibility_peak;
  };
  EXPECT_RELATIVE(peak(Symmetry::full), peak(Symmetry::none), 1e-6);
}

TEST(Threshold, MeanFieldFollowsDegreesAndRates) {
  const ThresholdResult star = mean_field_thresholds({star_graph(10), {}});
  EXPECT_NEAR(star.nimfa, 1.0 / 3, 1e-13);
  EXPECT_NEAR(star.hmf, 0.2, 1e-13);
  EXPECT_NEAR(mean_field_thresholds({path_graph(2), {.node_delta = {1, 4}}}).nimfa, 2, 1e-13);
}

TEST(Threshold, WhatIsMissingHasAReason) {
  const ThresholdResult small = threshold(world(), {complete_graph(10), {}});
  EXPECT_TRUE(std::isnan(small.survival_ratio));
  EXPECT_THAT(small.info.notes, testing::Contains(testing::HasSubstr("no peak")));
  const ThresholdResult large = threshold(world(), {grid_graph(9, 9), {}});
  EXPECT_GT(large.nimfa, 0.25);
  EXPECT_TRUE(std::isnan(large.susceptibility_peak));
  EXPECT_THAT(large.info.notes, testing::Contains(testing::HasSubstr("2^62")));
}

}  // namespace sisq::test
