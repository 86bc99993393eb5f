#include "sisq/analysis/transient.hpp"

#include <numeric>

#include "sisq/graph/families.hpp"
#include "sisq/io/array_file.hpp"
#include "support/dense.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

constexpr std::array propagators{Propagator::uniformization, Propagator::chebyshev, Propagator::krylov,
                                 Propagator::leja};

std::vector<double> saved(const std::string& path) {
  const auto reader = read_array(path);
  std::vector<double> values(reader->size());
  reader->read(values);
  return values;
}

}  // namespace

TEST(Transient, EveryMethodStaysWithinItsStatedError) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Model model = varied_model(7, seed);
    const std::vector<double> times{2.5, 0, 0.3};
    std::vector<std::vector<long double>> exact(3);
    for (int j = 0; j < 3; ++j) exact[j] = dense_propagate(model, point_mass(model, 0b1001), times[j]);
    for (const Propagator method : propagators) {
      SCOPED_TRACE(concat(name_of(method), ", seed ", seed));
      const Settings settings{.tolerance = seed % 2 == 0 ? 1e-10 : 1e-5,
                              .operator_kind = seed < 6 ? Operator::matrix_free : Operator::assembled};
      const std::string path = scratch_path("state.npy");
      const auto result = transient(world(), model, Start::nodes({0, 3}), {times, method, path, settings});
      const double error = result.info.accuracy.error;
      EXPECT_EQ(result.info.method, name_of(method));
      EXPECT_LE(error, settings.tolerance);
      EXPECT_LE(distance(saved(path), {exact[0].begin(), exact[0].end()}), error);
      for (int j = 0; j < 3; ++j) {
        EXPECT_LE(distance(result.count_distribution[j], count_distribution_of(exact[j])), error);
        const std::vector<double> nodes = node_probability_of(exact[j]);
        EXPECT_LE(distance(result.node_probability[j], nodes), 7 * error);
        EXPECT_NEAR(result.conditional_prevalence[j],
                    std::accumulate(nodes.begin(), nodes.end(), 0.0) / 7 / (1 - exact[j][0]), error);
      }
    }
  }
}

TEST(Transient, TwoVectorsGiveTheWholeStateToo) {
  const Model model = random_model(7, 0.6, 3);
  const Plan plan(world(), model, {.operator_kind = Operator::matrix_free});
  const auto generator = plan.build_generator();
  const StartDistribution start(model.graph(), generator->space(), Start::random_set(2));
  for (const Propagator method : {Propagator::uniformization, Propagator::chebyshev}) {
    const auto state = [&](bool spare) {
      return gather(propagate({*generator, start, {2}, 1e-10, -1, true, spare}, method).state);
    };
    EXPECT_LT(distance(state(true), state(false)), 1e-13);
  }
}

TEST(Transient, WithoutInfectionTheNodesCureIndependently) {
  const auto result = transient(world(), {ring_graph(6), {.beta = 0, .delta = 2}}, Start::all(), {{0.4, 40}});
  for (int j = 0; j < 2; ++j) {
    const double ill = std::exp(-2 * result.times[j]);
    const double survival = -std::expm1(6 * std::log1p(-ill));
    EXPECT_RELATIVE(result.survival_probability[j], survival, 1e-10);
    EXPECT_NEAR(result.conditional_prevalence[j], ill / survival, 1e-10);
    EXPECT_RELATIVE(result.extinction_density[j], 12 * ill * std::pow(1 - ill, 5), 1e-9);
  }
}

TEST(Transient, LongHorizonsContinueWithTheDecayRate) {
  // Two nodes: one infected and both infected form a 2 x 2 system.
  for (const double beta : {0.5, 1e4}) {
    const double trace = 3 + beta;
    const double decay = 4 / (trace + std::sqrt(trace * trace - 8));
    const double both = beta / (2 - decay + beta);
    const auto result =
        transient(world(), {path_graph(2), {beta}}, Start::nodes({0}), {{5 / decay, 70 / decay, 1e9}});
    EXPECT_LT(result.info.applies, 3000);
    EXPECT_RELATIVE(result.survival_probability[1], (trace - decay - 1) / (trace - 2 * decay) * std::exp(-70),
                    1e-9);
    EXPECT_NEAR(result.conditional_prevalence[1], (1 + both) / 2, 1e-10);
    EXPECT_NEAR(result.conditional_prevalence[2], (1 + both) / 2, 1e-10);
    EXPECT_NEAR(result.extinction_probability[0] + result.survival_probability[0], 1, 1e-10);
  }
}

TEST(Transient, ASlowHiddenModeIsNotTakenForSettled) {
  // The healthy state and the epidemic exchange probability far too slowly for rounding to show.
  const Model model(complete_graph(6), {.beta = 3000, .epsilon = 1e-17});
  const TransientOptions options{
      .times = {1e18}, .method = Propagator::uniformization, .settings = {.tolerance = 1e-11}};
  EXPECT_REFUSED(not_converged, transient(world(), model, Start::nodes({0}), options), "has not settled");
}

TEST(Transient, ATinyChainIsFollowedThroughItsSlowMode) {
  // Two nodes without infection turn on at ε and off at δ, each by itself.
  const Model model(path_graph(2), {.beta = 0, .node_delta = {1e-9, 50}, .node_epsilon = {2e-9, 50}});
  const auto result = transient(world(), model, Start::nodes({1}), {{0.01, 4e8}});
  EXPECT_EQ(result.info.method, "squaring");
  EXPECT_NEAR(result.node_probability[0][1], (1 + std::exp(-1)) / 2, result.info.accuracy.error);
  EXPECT_NEAR(result.node_probability[1][0], -2 * std::expm1(-1.2) / 3, result.info.accuracy.error);
}

TEST(Transient, ChebyshevFallsBackWhenItsTermsGrow) {
  const auto result =
      transient(world(), {ring_graph(12, true), {1.2}}, Start::nodes({0}), {{40}, Propagator::chebyshev});
  EXPECT_EQ(result.info.method, "uniformization");
  EXPECT_THAT(result.info.notes, testing::Contains(testing::HasSubstr("took over")));
}

TEST(Transient, ASavedStateContinuesTheRun) {
  const Model model = random_model(6, 0.8, 2);
  const auto whole = transient(world(), model, Start::nodes({1}), {{3}});
  for (const char* name : {"half.npy", "half.h5"}) {
    const std::string path = scratch_path(name);
    transient(world(), model, Start::nodes({1}),
              {{1}, Propagator::automatic, path, {.ordering = Ordering::gray}});
    EXPECT_LT(distance(transient(world(), model, Start::saved(path), {{2}}).node_probability[0],
                       whole.node_probability[0]),
              1e-9);
    EXPECT_REFUSED(bad_input, transient(world(), random_model(5, 1, 1), Start::saved(path), {{1}}),
                   "holds 64 numbers");
  }
}

TEST(Transient, AnEmptyStartStaysHealthy) {
  for (const Propagator method : propagators) {
    const auto result = transient(world(), {ring_graph(7), {}}, Start::random_set(0), {{0, 2}, method});
    EXPECT_THAT(result.extinction_probability, testing::Each(testing::DoubleNear(1, 1e-10)));
    EXPECT_TRUE(std::isnan(result.conditional_prevalence[1]));
  }
}

TEST(Plan, RefusesWhatDoesNotFitAndCountsTwoVectors) {
  const Model model = random_model(30, 1, 1);
  TransientOptions options{.times = {1}, .settings = {.memory_limit = 1e9, .dry_run = true}};
  EXPECT_REFUSED(limit_exceeded, transient(world(), model, Start::all(), options), "What would help");
  options.settings.memory_limit = 1e11;
  EXPECT_NEAR(transient(world(), model, Start::all(), options).info.planned_memory_bytes, 16 * 0x1p30, 3e8);
}

}  // namespace sisq::test
