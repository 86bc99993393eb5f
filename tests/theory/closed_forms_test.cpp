#include "sisq/theory/closed_forms.hpp"

#include "sisq/analysis/spreading.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/graph/families.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(ClosedForms, AgreeWithTheChainOnAllStates) {
  const SurvivalOptions unreduced{.solver = {.settings = {.symmetry = Symmetry::none}}};
  for (const double tau : {0.0, 0.1, 30.0}) {
    const double complete =
        survival(world(), {complete_graph(8), {tau}}, Start::all(), unreduced).mean.value();
    EXPECT_RELATIVE(complete_survival_time(8, tau).value(), complete, 1e-13);
    EXPECT_RELATIVE(complete_survival_time_by_sum(8, tau).value(), complete, 1e-13);
    EXPECT_RELATIVE(star_survival_time(8, tau).value(),
                    survival(world(), {star_graph(8), {tau}}, Start::all(), unreduced).mean.value(), 1e-13);
  }
  const SpreadingOptions to_six{.target = 6, .solver = unreduced.solver};
  EXPECT_RELATIVE(complete_spreading_time(8, 0.3, 6).value(),
                  spreading(world(), {complete_graph(8), {0.3}}, Start::nodes({2}), to_six).mean.value(),
                  1e-13);
  EXPECT_RELATIVE(si_spreading_time(8, 0.3, 6),
                  spreading(world(), {complete_graph(8), {0.3, 0}}, Start::nodes({2}), to_six).mean.value(),
                  1e-13);
}

TEST(ClosedForms, AgreeWithTheReducedChainBeyondADoublesRange) {
  const int nodes = 20000;
  for (const Model& model : {Model(complete_graph(nodes), {3.0 / nodes}), Model(star_graph(nodes), {0.5})}) {
    const auto result = survival(world(), model, Start::all());
    EXPECT_GT(result.mean.log10(), 500);
    ASSERT_FALSE(result.known.empty());
    EXPECT_NEAR((result.mean / result.known[0].value).value(), 1, 1e-11);
  }
  EXPECT_NEAR(
      (complete_survival_time_asymptotic(nodes, 3.0 / nodes) / complete_survival_time(nodes, 3.0 / nodes))
          .value(),
      1, 1e-3);
  const SpreadingOptions far{.target = nodes};
  const Wide time = spreading(world(), {complete_graph(nodes), {2.0 / nodes}}, Start::nodes({0}), far).mean;
  EXPECT_NEAR((time / complete_spreading_time(nodes, 2.0 / nodes, nodes)).value(), 1, 1e-11);
}

TEST(ClosedForms, DensitiesHaveTheirMassAndMean) {
  const std::vector<std::pair<std::function<double(double)>, double>> cases{
      {[](double t) { return survival_density_without_infection(3, t); }, 11.0 / 6},
      {[](double t) { return lognormal_spreading_density(t, 0.05, 30, 4); }, std::exp(1.52)},
      {[](double t) { return erlang_mixture_spreading_density(t, 10, 30, 4); }, 3}};
  for (const auto& [density, expected] : cases) {
    double mass = 0;
    double mean = 0;
    for (int k = 0; k < 3000; ++k) {
      mass += density(k / 100.0) / 100;
      mean += k / 100.0 * density(k / 100.0) / 100;
    }
    EXPECT_NEAR(mass, 1, 1e-7);
    EXPECT_NEAR(mean, expected, 1e-7);
  }
}

}  // namespace sisq::test
