#include "sisq/analysis/spreading.hpp"

#include <bit>
#include <numeric>

#include "sisq/graph/families.hpp"
#include "support/dense.hpp"
#include "support/exact.hpp"
#include "support/solvers.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

std::vector<bool> states_of_level(const Model& model, int level) {
  std::vector<bool> states(1U << model.node_count());
  for (unsigned state = 0; state < states.size(); ++state) states[state] = std::popcount(state) == level;
  return states;
}

double exact_hitting(const Model& model, unsigned from, int level) {
  return exact_times(model.with_variant(Variant::msis),
                     [&](unsigned state) { return state == 0 || std::popcount(state) == level; })
      .mean[from];
}

}  // namespace

TEST(Spreading, HittingTimesFromBelowAndAbove) {
  for (const double tau : {1e-3, 0.7, 1e3}) {
    const Model model = random_model(6, tau, 7);
    const double up = exact_hitting(model, 1, 5);
    const double down = exact_hitting(model, 63, 2);
    for (const SolverOptions& solver : every_solver()) {
      SCOPED_TRACE(concat("tau ", tau, ", ", name_of(solver)));
      const auto from_one = spreading(world(), model, Start::nodes({0}), {.target = 5, .solver = solver});
      EXPECT_RELATIVE(from_one.mean.value(), up, allowed(from_one.info));
      const auto from_all = spreading(world(), model, Start::all(), {.target = 2, .solver = solver});
      EXPECT_RELATIVE(from_all.mean.value(), down, allowed(from_all.info));
    }
  }
}

TEST(Spreading, HittingDistributionMatchesTheStoppedChain) {
  const Model model = random_model(6, 0.7, 3, {.variant = Variant::msis});
  const auto cdf = [&](double time) {
    return count_distribution_of(
        dense_propagate(model, point_mass(model, 1), time, states_of_level(model, 4)))[4];
  };
  const auto result = spreading(world(), model, Start::nodes({0}), {.target = 4, .times = {0, 2, 1e9}});
  EXPECT_THAT(result.cdf, testing::Pointwise(testing::DoubleNear(1e-10), {0.0, cdf(2), 1.0}));
  EXPECT_NEAR(result.pdf[1], (cdf(2.0001) - cdf(1.9999)) / 0.0002, 1e-8);
}

TEST(Spreading, TheStabilityTimeIsWhereTheSlopeLastMeetsItsBound) {
  const Model model = random_model(5, 1.2, 3);
  const auto given_survival = [&](double time) {
    const auto state = dense_propagate(model, point_mass(model, 1), time);
    const std::vector<double> nodes = node_probability_of(state);
    return std::accumulate(nodes.begin(), nodes.end(), 0.0) / 5 / static_cast<double>(1 - state[0]);
  };
  const auto slope = [&](double time) {
    return std::abs(given_survival(time + 1e-4) - given_survival(time - 1e-4)) / 2e-4;
  };
  const double time = spreading(world(), model, Start::nodes({0}), {SpreadingDefinition::pathwise})
                          .stability_time.value_or(0);
  EXPECT_NEAR(slope(time), 0.01, 1e-8);
  for (const double later : {1.05, 1.5, 3.0}) EXPECT_LT(slope(later * time), 0.01);
}

TEST(Spreading, PathwiseAndMixtureFollowTheirDefinitions) {
  const Model model = random_model(5, 1.2, 5);
  const double horizon = 2;
  const std::vector<double> counts =
      count_distribution_of(dense_propagate(model, point_mass(model, 1), horizon));
  double mixture = 0;
  double not_yet = 0;
  for (int n = 2; n <= 5; ++n) {
    mixture += counts[n] / (1 - counts[0]) * exact_hitting(model, 1, n);
    const std::vector<bool> level = states_of_level(model, n);
    auto state = dense_propagate(model, point_mass(model, 1), 0.5, level);
    for (std::size_t i = 0; i < state.size(); ++i) state[i] *= level[i] ? 0 : 1;
    not_yet += count_distribution_of(dense_propagate(model, state, horizon - 0.5))[n] / (1 - counts[0]);
  }
  EXPECT_RELATIVE(
      spreading(world(), model, Start::nodes({0}), {SpreadingDefinition::mixture, {}, horizon}).mean.value(),
      mixture, 1e-10);

  std::vector<double> times(41);
  for (int j = 0; j <= 40; ++j) times[j] = std::min(j / 20.0, horizon - 1e-12);
  const SolverOptions solver{.settings = {.operator_kind = Operator::matrix_free}};
  const auto result = spreading(world(), model, Start::nodes({0}),
                                {SpreadingDefinition::pathwise, {}, horizon, 0.01, times, solver});
  EXPECT_NEAR(result.cdf[10], 1 - not_yet, 1e-10);
  double mean = 0;
  double mass = result.cdf[0];
  for (int j = 0; j <= 40; ++j) {
    const double simpson = (j % 40 == 0 ? 1 : 2 + j % 2 * 2) / 60.0;
    mean += simpson * (1 - result.cdf[j]);
    mass += simpson * result.pdf[j];
  }
  EXPECT_NEAR(result.mean.value(), mean, 1e-4);
  EXPECT_NEAR(mass, 1, 1e-3);
}

TEST(Spreading, AnImpossibleCountIsNoUnderflow) {
  const auto mean_from = [](const Start& start) {
    return spreading(world(), {ring_graph(6), {0}}, start, {SpreadingDefinition::mixture}).mean.value();
  };
  EXPECT_NEAR(mean_from(Start::random_set(2)), mean_from(Start::nodes({0, 1})), 1e-10);
}

TEST(Spreading, SaysWhyATargetCannotBeReached) {
  const Start first = Start::nodes({0});
  EXPECT_REFUSED(bad_input, spreading(world(), {ring_graph(5), {0}}, first, {.target = 2}), "tau is 0");
  EXPECT_REFUSED(bad_input, spreading(world(), two_communities(0, 1), first, {.target = 4}), "only 3");
  EXPECT_REFUSED(bad_input, spreading(world(), {path_graph(5, true), {1}}, first, {.target = 3}),
                 "may never be reached");
  EXPECT_REFUSED(bad_input, spreading(world(), {ring_graph(5), {1}}, first, {.target = 6}), "5 nodes");
  for (const SolverOptions& solver : every_solver()) {
    EXPECT_NEAR(
        spreading(world(), {path_graph(5, true), {4}}, first, {.target = 2, .solver = solver}).mean.value(),
        0.25, 1e-11);
  }
}

}  // namespace sisq::test
