// Each series on the grouped pass against the same series on an assembled matrix, which makes whole products.
#include "sisq/analysis/fit.hpp"
#include "sisq/analysis/transient.hpp"
#include "sisq/generator/assembled.hpp"
#include "sisq/graph/families.hpp"
#include "sisq/petsc/threads.hpp"
#include "sisq/solve/spreading_paths.hpp"
#include "sisq/solve/uniformized_chain.hpp"
#include "support/groups.hpp"

namespace sisq::test {
namespace {

/// One model on both kinds of generator. Its features change with the seed.
struct Rivals {
  Rivals(unsigned seed, int groups, Precision precision = Precision::float64, bool share_memory = true)
      : sizes(sizes_for_groups(seed % 2 == 1)),
        model(random_twin_model(
            sizes, 0.3, seed,
            {.epsilon = seed % 3 == 2 ? 0.1 : 0, .variant = seed % 5 == 1 ? Variant::msis : Variant::sis})),
        grouped(generator_in_groups(model, sizes, groups, precision, share_memory)),
        plain(world(), model, ordered_space(NodeClasses(twin_keys(sizes)), Ordering::binary)),
        start(model.graph(), plain.space(), seed % 4 == 3 ? Start::all() : Start::nodes({1})) {}

  std::vector<int> sizes;
  Model model;
  std::unique_ptr<MatrixFreeGenerator> grouped;
  AssembledGenerator plain;
  StartDistribution start;
};

/// The probability of each number of infected nodes, with that of having stopped.
std::vector<double> levels_of(const Snapshot& snapshot) {
  std::vector<double> levels = snapshot.census.levels;
  for (double& level : levels) level *= static_cast<double>(std::exp(snapshot.log_scale));
  levels[0] += snapshot.absorbed;
  return levels;
}

void expect_within_bound(const Rivals& rivals, Propagator method, double tolerance, bool spare_vector) {
  const std::vector<double> times{0, 0.01, 0.6};
  const Propagation right =
      propagate({rivals.plain, rivals.start, times, 1e-13, -1, true}, Propagator::uniformization);
  const Propagation found =
      propagate({*rivals.grouped, rivals.start, times, tolerance, -1, true, spare_vector}, method);
  EXPECT_EQ(found.method, name_of(method));
  EXPECT_TRUE(found.accuracy.is_bound);
  const double bound = found.accuracy.error + right.accuracy.error;
  for (std::size_t j = 0; j < times.size(); ++j) {
    const Census& census = found.snapshots[j].census;
    const Census& expected = right.snapshots[j].census;
    const auto scale = static_cast<double>(std::exp(found.snapshots[j].log_scale));
    const auto right_scale = static_cast<double>(std::exp(right.snapshots[j].log_scale));
    EXPECT_LE(distance(levels_of(found.snapshots[j]), levels_of(right.snapshots[j])), bound);
    for (std::size_t c = 0; c < census.mean_counts.size(); ++c)
      EXPECT_NEAR(scale * census.mean_counts[c], right_scale * expected.mean_counts[c],
                  rivals.sizes[c] * bound);
  }
  EXPECT_LE(distance(gather(found.state), gather(right.state)), bound);
}

class GroupedSeries : public testing::TestWithParam<int> {
 protected:
  static int groups() { return GetParam(); }
  void TearDown() override {
    set_thread_count(0);
    use_simd_target(simd_targets().front());
  }
};

TEST_P(GroupedSeries, StayWithinTheirBoundsOnEverySimdTargetAndOneToThreeThreads) {
  auto seed = static_cast<unsigned>(groups());
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const int threads : {1, 2, 3}) {
      SCOPED_TRACE(concat(target, ", seed ", ++seed));
      set_thread_count(threads);
      const Rivals rivals(seed, groups());
      expect_within_bound(rivals, Propagator::chebyshev, 1e-10, threads != 2);
      expect_within_bound(rivals, Propagator::uniformization, 1e-10, threads == 2);
      expect_within_bound(Rivals(seed, groups(), Precision::float32), Propagator::chebyshev, 1e-4, false);
    }
  }
}

TEST_P(GroupedSeries, ComputeInFloatsWhereTheBoundHasRoomAlsoInDoublePrecision) {
  const Rivals rivals(0, groups());
  const auto state_on = [&](const Generator& generator) {
    return gather(propagate({generator, rivals.start, {0.6}, 1e-2, -1, true}, Propagator::chebyshev).state);
  };
  // Both take the same terms, so they differ by the rounding alone.
  const double apart = distance(state_on(*rivals.grouped), state_on(rivals.plain));
  EXPECT_GT(apart, 1e-10);
  EXPECT_LT(apart, 1e-5);
}

TEST_P(GroupedSeries, StopAtALevel) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Rivals rivals(seed, groups());
    const auto stopped_on = [&](const Generator& generator, Drain drain) {
      return propagate({generator, rivals.start, {0.7}, 1e-12, -1, false, false, std::move(drain)})
          .snapshots[0];
    };
    const int level = 3 + 2 * static_cast<int>(seed);
    const Snapshot right = stopped_on(rivals.plain, drain_of_level(rivals.plain, level));
    // The chain cannot see through the second drain, and so has to call it.
    const Drain known = drain_of_level(*rivals.grouped, level);
    for (const Drain& drain : {known, Drain([&](Vec x) { return known(x); })}) {
      const Snapshot found = stopped_on(*rivals.grouped, drain);
      EXPECT_LT(distance(levels_of(found), levels_of(right)), 1e-13) << seed;
      EXPECT_RELATIVE(found.absorbed, right.absorbed, 1e-12) << seed;
      EXPECT_RELATIVE(found.census.extinction_flow, right.census.extinction_flow, 1e-12) << seed;
    }
  }
}

TEST_P(GroupedSeries, GivePathwiseSpreadingTimes) {
  for (const unsigned seed : {0, 6}) {
    const Rivals rivals(seed, groups());
    const PathwiseTime right = pathwise_time(rivals.plain, rivals.start, 0.1, {0.05}, 1e-2);
    const PathwiseTime found = pathwise_time(*rivals.grouped, rivals.start, 0.1, {0.05}, 1e-2);
    EXPECT_RELATIVE(found.mean, right.mean, 1e-12);
    EXPECT_RELATIVE(found.cdf[0], right.cdf[0], 1e-12);
    EXPECT_RELATIVE(found.pdf[0], right.pdf[0], 1e-12);
    for (std::size_t n = 1; n < right.counts.size(); ++n)
      EXPECT_RELATIVE(found.counts[n], right.counts[n], 1e-12);
  }
}

TEST_P(GroupedSeries, AreTheSameToTheBitWhenATermIsFinishedEarly) {
  const Rivals rivals(3, groups());
  const auto iterate = [&](bool looks) {
    UniformizedChain chain(*rivals.grouped, [&](Vec x) { rivals.start.assign_to(x); });
    for (int step = 0; step < 20; ++step) {
      chain.next();
      if (looks && step % 3 == 0) chain.state();
    }
    return gather(chain.state());
  };
  EXPECT_EQ(iterate(true), iterate(false));
}

INSTANTIATE_TEST_SUITE_P(OneToThreeGroups, GroupedSeries, testing::Values(1, 2, 3));

/// It has more than one block at the default sizes, and a small chain of twins to compare with.
Model bipartite_model() { return {multipartite_graph({7, 10}), {.beta = 0.25}}; }

TEST(GroupedAnalyses, ASchedulesLegsMatchTheLumpedChain) {
  const auto prevalence = [](Symmetry symmetry) {
    TransientOptions options{.times = {0.1, 0.25, 1}, .settings = {.symmetry = symmetry}};
    options.schedule = std::make_shared<Schedule>(
        std::vector<Schedule::Change>{{0.05, {.beta_factor = 0.5}}, {0.15, {.delta_factor = 2}}});
    return transient(world(), bipartite_model(), Start::nodes({0}), options).prevalence;
  };
  EXPECT_LT(distance(prevalence(Symmetry::none), prevalence(Symmetry::twins)), 1e-10);
}

TEST(GroupedAnalyses, ALikelihoodMatchesTheLumpedChain) {
  // One node is seen healthy after all were infected, and in a second study all are seen infected again.
  const Model model = bipartite_model();
  const Observation all{0, std::vector(17, Observation::Status::infected)};
  Observation one{0.3, std::vector(17, Observation::Status::unknown)};
  one.of_node[16] = Observation::Status::healthy;
  const TransientResult of_twins = transient(world(), model, Start::all(), {{0.3}});
  EXPECT_NEAR(fit(world(), model, {all, one}).log_likelihood, std::log(1 - of_twins.node_probability[0][16]),
              1e-8);
  EXPECT_NEAR(fit(world(), model, {all, {0.3, all.of_node}}).log_likelihood,
              std::log(of_twins.count_distribution[0][17]), 1e-8);
}

// This also runs on 8 ranks, over TCP.
TEST(BetweenHosts, SeriesNeedNoSharedMemory) {
  for (const unsigned seed : {1, 2}) {
    set_thread_count(static_cast<int>(seed));
    expect_within_bound(Rivals(seed, 2, Precision::float64, false), Propagator::chebyshev, 1e-8, false);
  }
  set_thread_count(0);
}

}  // namespace
}  // namespace sisq::test
