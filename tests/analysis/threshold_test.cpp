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
