#include "sisq/analysis/simulation.hpp"

#include "sisq/analysis/mean_field.hpp"
#include "sisq/analysis/metastable.hpp"
#include "sisq/analysis/spectrum.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/analysis/transient.hpp"
#include "sisq/graph/families.hpp"
#include "sisq/theory/attempts.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

constexpr std::array engines{Epidemic::Engine::markov, Epidemic::Engine::renewal};

void expect_within_noise(Measured measured, double exact, double sigmas = 4.5) {
  EXPECT_NEAR(measured.value, exact, sigmas * measured.standard_error + 1e-12);
}

/// Shares of `runs`, with the noise that the exact probabilities have.
void expect_shares(const Series& measured, const std::vector<double>& exact, double runs) {
  ASSERT_EQ(measured.size(), exact.size());
  for (std::size_t i = 0; i < exact.size(); ++i)
    EXPECT_NEAR(measured[i].value, exact[i], 4.5 * std::sqrt(exact[i] * (1 - exact[i]) / runs) + 2 / runs)
        << i;
}

}  // namespace

TEST(Simulation, BothEnginesHaveTheExactDistribution) {
  const std::vector<Model> models{random_model(7, 0.8, 1),
                                  random_model(7, 0.5, 2, {.epsilon = 0.1}),
                                  random_model(6, 0.4, 3, {.variant = Variant::msis}),
                                  {star_graph(40), {0.6}},
                                  {complete_graph(9), {0.3}},
                                  {florentine_graph(), {0.8}},
                                  {ring_graph(4), {0.3}, Variant::msis}};
  for (const Model& model : models) {
    const Start start = model.node_count() == 9 ? Start::random_set(3) : Start::nodes({1});
    const auto exact = transient(world(), model, start, {{0.4, 2}});
    for (const auto engine : engines) {
      SCOPED_TRACE(concat("N = ", model.node_count(), ", engine ", static_cast<int>(engine)));
      const Course course =
          simulate_prevalence(world(), model, start, exact.times, {.engine = engine, .runs = 40000}).course;
      for (int j = 0; j < 2; ++j) {
        expect_shares(course.count_distribution[j], exact.count_distribution[j], 40000);
        expect_shares(course.node_probability[j], exact.node_probability[j], 40000);
        expect_within_noise(course.conditional_prevalence[j], exact.conditional_prevalence[j]);
        expect_within_noise(course.extinction_density[j], exact.extinction_density[j]);
      }
    }
  }
}

TEST(Simulation, SurvivalTimesHaveTheExactDistribution) {
  const Model model = random_model(6, 0.7, 4);
  const std::vector<double> times{1, 3, 10, 25};
  const auto exact = survival(world(), model, Start::all(), {.variance = true});
  for (const auto engine : engines) {
    const TimeStatistics found =
        simulate_survival(world(), model, Start::all(), times, {.engine = engine, .runs = 20000}).statistics;
    expect_within_noise(found.mean, exact.mean.value());
    expect_within_noise(found.variance, exact.variance.value_or(0).value());
    expect_within_noise(found.tail_rate, spectrum(world(), model).decay_rate.value());
    expect_shares(found.cdf, transient(world(), model, Start::all(), {times}).extinction_probability, 20000);
  }
}

TEST(Simulation, SpreadingTimesHaveTheExactDistribution) {
  const Model model(complete_graph(8), {0.4});
  for (const auto definition :
       {SpreadingDefinition::hitting, SpreadingDefinition::pathwise, SpreadingDefinition::mixture}) {
    SpreadingOptions options{.definition = definition, .times = {0.3, 1, 2}};
    const auto exact = spreading(world(), model, Start::nodes({0}), options);
    const auto estimated = simulate_spreading(world(), model, Start::nodes({0}), options, {});
    EXPECT_EQ(estimated.target, exact.target);
    expect_within_noise(estimated.stability_time.value_or(Measured{0, 0}), exact.stability_time.value_or(0));
    options.stability_time = exact.stability_time;
    const auto found = simulate_spreading(world(), model, Start::nodes({0}), options, {.runs = 20000});
    expect_within_noise(found.statistics.mean, exact.mean.value());
    expect_shares(found.statistics.cdf, exact.cdf, static_cast<double>(found.samples.size()));
  }
}

TEST(Simulation, TheTwoRunRuleFindsEachMetastableState) {
  for (const Features features : {Features{}, {.epsilon = 0.02}, {.variant = Variant::msis}}) {
    const Model model = random_model(6, 0.5, 5, features);
    const auto exact = metastable(world(), model);
    const auto found = simulate_metastable(world(), model, {.runs = 12});
    EXPECT_EQ(found.kind, exact.kind);
    expect_within_noise(found.plateau.prevalence, exact.prevalence, 5.5);
    expect_within_noise(found.plateau.susceptibility, exact.susceptibility, 5.5);
    expect_within_noise(found.plateau.count_distribution[1], exact.count_distribution[1], 5.5);
    expect_within_noise(found.plateau.node_probability[2], exact.node_probability[2], 5.5);
  }
}

TEST(Simulation, EachLawHasItsMeanAndItsAttempts) {
  for (const char* name :
       {"exponential", "weibull:0.6", "weibull:3", "gamma:0.5", "lognormal:0.8", "uniform:1.5"}) {
    SCOPED_TRACE(name);
    const Law law = Law::parse(name);
    EXPECT_NEAR(law.cdf(law.quantile(0.3)), 0.3, 1e-13);
    expect_within_noise(
        simulate_survival(world(), {path_graph(1), {0, 2}}, Start::all(), {}, {{{}, law}, {}, 20000})
            .statistics.mean,
        0.5);
    for (const Laws& laws : {Laws{law}, Laws{law, Law::parse("uniform:1")}}) {
      const Model model(path_graph(1), {tau_for_attempts(laws, 1.3).value});
      expect_within_noise(simulate_attempts(world(), model, {laws, {}, 20000}).timing.attempts, 1.3);
    }
    // One attempt or more reaches the second node with probability φ = E[M] / (1 + E[M]).
    const double attempts = mean_attempts(law, 0.7);
    for (const double weight : {1.0, 2.0}) {
      const Model pair(ContactGraph(2, {{0, 1, weight}}, true), {0.7 / weight});
      Ensemble ensemble(world(), pair, Start::nodes({0}), {{law}, Epidemic::Engine::renewal, 20000}, 0);
      const std::vector<TimeSample> samples = measure_passages(ensemble, [](Index /*run*/) { return 2; });
      expect_within_noise(share_of(20000 - static_cast<double>(statistics_of(samples).censored), 20000),
                          attempts / (1 + attempts));
    }
  }
}

TEST(Simulation, CensoredRunsAreCountedAndNotAveraged) {
  const Model model(complete_graph(12), {2});
  const auto times = simulate_survival(world(), model, Start::all(), {}, {.runs = 20, .max_events = 500});
  EXPECT_EQ(times.info.censored, 20);
  EXPECT_TRUE(std::isnan(times.statistics.mean.value));
  const auto course =
      simulate_prevalence(world(), model, Start::all(), {0.01, 50}, {.runs = 20, .max_events = 500});
  EXPECT_GT(course.course.prevalence[0].value, 0.9);
  EXPECT_TRUE(std::isnan(course.course.prevalence[1].value));
}

TEST(Simulation, AFrozenEpidemicEndsAtOnce) {
  for (const auto engine : engines) {
    EXPECT_REFUSED(not_converged,
                   simulate_metastable(world(), {path_graph(3), {0}, Variant::msis}, {.engine = engine}),
                   "stuck");
  }
}

TEST(Simulation, TheRanksChangeNothing) {
  const Model model = random_model(8, 0.6, 6);
  const auto on = [&](MPI_Comm comm) {
    const SimulationSettings settings{{Law::parse("gamma:2")}, {}, 500, 7};
    return std::pair(
        simulate_survival(comm, model, Start::random_set(2), {}, settings).statistics.variance.value,
        simulate_metastable(comm, model, {.runs = 3}).plateau.prevalence.value);
  };
  EXPECT_EQ(on(world()), on(MPI_COMM_SELF));
}

TEST(MeanField, BoundsTheExactProbabilitiesFromAbove) {
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Model model = random_model(7, 0.2 + 0.3 * seed, seed, {.epsilon = seed % 2 * 0.05});
    const std::vector<double> times{0.05, 1, 6};
    const auto exact = transient(world(), model, Start::nodes({2}), {times});
    const auto approximate = mean_field(world(), model, Start::nodes({2}), {times});
    EXPECT_NEAR(approximate.prevalence[0], exact.prevalence[0], 2e-3);
    for (int j = 0; j < 3; ++j)
      EXPECT_THAT(approximate.node_probability[j],
                  testing::Pointwise(testing::Ge(), exact.node_probability[j]));
  }
}

TEST(MeanField, FollowsTheLogisticCurveOnRegularGraphs) {
  for (const Model& model : {Model(torus_graph(5, 5), {1.5, 2}), Model(complete_graph(25), {0.25, 2})}) {
    const auto result = mean_field(world(), model, Start::random_set(1), {{1, 1e9}});
    EXPECT_NEAR(result.prevalence[0], 1 / (23.5 * std::exp(-4) + 1.5), 1e-10);
    EXPECT_NEAR(result.prevalence[1], 2.0 / 3, 1e-10);
    EXPECT_RELATIVE(result.spreading_time, result.closed_form_spreading_time.value_or(0), 1e-10);
  }
  for (const double tau : {0.3, 0.5})
    EXPECT_EQ(mean_field(world(), {ring_graph(9), {tau}}, Start::all()).steady_prevalence, 0);
}

TEST(MeanField, TakesOtherLawsThroughTheirAttempts) {
  // For the gamma law of shape 2, φ = (2τ / (1 + 2τ))².
  const auto result =
      mean_field(world(), {ring_graph(9), {1.5}}, Start::all(), {.infection = Law::parse("gamma:2")});
  EXPECT_NEAR(result.steady_prevalence, 1 - 7.0 / 18, 1e-12);
  EXPECT_NEAR(result.threshold, 0.5 / (std::sqrt(3.0) - 1), 1e-12);
  EXPECT_NEAR(mean_attempts(Law::parse("weibull:1"), 1e-3), 1e-3, 1e-15);
}

}  // namespace sisq::test
