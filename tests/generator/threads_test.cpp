#include "sisq/petsc/threads.hpp"

#include <tuple>

#include "sisq/analysis/simulation.hpp"
#include "sisq/analysis/survival.hpp"
#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "sisq/graph/families.hpp"
#include "sisq/petsc/collective.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

/// Blocks so small that every thread and every rank gets several.
constexpr CacheSizes tiny_caches{.block_states = 64, .chunk_tiles = 8};

class Threads : public testing::TestWithParam<int> {
 protected:
  void SetUp() override { set_thread_count(GetParam()); }
  void TearDown() override {
    set_thread_count(0);
    use_simd_target(simd_targets().front());
  }
};

TEST_P(Threads, PassesMatchTheAssembledMatrixOnEverySimdTarget) {
  unsigned seed = 0;
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const std::vector<int>& sizes : {std::vector(13, 1), {1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 4}}) {
      ++seed;
      const Model model = random_twin_model(sizes, 0.4, seed, {.epsilon = seed % 2 * 0.1});
      const NodeClasses classes(twin_keys(sizes));
      const AssembledGenerator plain(world(), model, ordered_space(classes, Ordering::binary));
      for (const Precision precision : {Precision::float64, Precision::float32}) {
        const MatrixFreeGenerator tuned(world(), model, classes, tiny_caches, precision);
        for (const int highest : {0, 2, 5, model.node_count()}) {
          SCOPED_TRACE(concat(target, ", seed ", seed, ", up to level ", highest));
          const auto entry = [&](Index i) {
            return plain.space().level(i) <= highest ? static_cast<double>(1 + i * 7919 % 1021) / 1024 : 0;
          };
          const auto expected = plain.create_vector();
          Census right;
          fill(expected, entry);
          plain.apply_in_place(Side::forward, expected, {0.5, 2}, &right);
          const auto x = tuned.create_vector();
          const auto y = tuned.create_vector();
          std::array<Census, 2> found;
          fill(x, entry);
          tuned.apply(Side::forward, x, y, {0.5, 2, 0, highest}, found.data());
          tuned.apply_in_place(Side::forward, x, {0.5, 2, 0, highest}, &found[1]);
          const std::vector<double> product = gather(expected);
          const double rounding = distance(product, std::vector<double>(product.size())) *
                                  (precision == Precision::float32 ? 0x1p-24 : 1e-14);
          EXPECT_LE(distance(gather(x), product), rounding);
          EXPECT_LE(distance(gather(y), product), rounding);
          for (const Census& census : found)
            EXPECT_LT(distance(census.mean_counts, right.mean_counts) + distance(census.levels, right.levels),
                      1e-9);
        }
      }
    }
  }
}

TEST_P(Threads, ArithmeticInFloatsStaysWithinItsStatedRounding) {
  unsigned seed = 0;
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const std::vector<int>& sizes :
         {std::vector(13, 1), {1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 4}, {1, 1, 1, 1, 1, 1, 2, 3}, {1, 1, 3, 5}}) {
      ++seed;
      const Model model = random_twin_model(
          sizes, 0.4, seed,
          {.epsilon = seed % 2 * 0.1, .variant = seed % 4 == 1 ? Variant::msis : Variant::sis});
      const NodeClasses classes(twin_keys(sizes));
      const AssembledGenerator plain(world(), model, ordered_space(classes, Ordering::binary));
      const MatrixFreeGenerator tuned(world(), model, classes, tiny_caches, Precision::float32);
      const auto entry = [](Index i) { return static_cast<double>(i * 7919 % 1021 - 400) / 1024; };
      const Update update{.product = 2 / plain.max_exit_rate(), .input = 3, .arithmetic = Precision::float32};
      for (const Side side : {Side::forward, Side::backward}) {
        const auto expected = plain.create_vector();
        const auto x = tuned.create_vector();
        const auto y = tuned.create_vector();
        fill(expected, entry);
        fill(x, entry);
        const double bound = float_pass_rounding(tuned) * tuned.census(x).norm;
        plain.apply_in_place(side, expected, update);
        tuned.apply(side, x, y, update);
        tuned.apply_in_place(side, x, update);
        EXPECT_LT(std::max(distance(gather(x), gather(expected)), distance(gather(y), gather(expected))),
                  bound)
            << target << ", seed " << seed;
      }
    }
  }
}

TEST_P(Threads, SweepsInFloatsSolveTheEquationsRoughlyOnEverySimdTarget) {
  const std::vector<int> sizes{1, 1, 1, 1, 1, 1, 1, 1, 2, 4};
  const Model model = random_twin_model(sizes, 0.01, 3);
  const NodeClasses classes(twin_keys(sizes));
  const auto solved = [](const Generator& generator, Side side, Precision arithmetic) {
    const auto x = generator.create_vector();
    for (int sweep = 0; sweep < 40; ++sweep) {
      generator.sweep({.side = side,
                       .living = {},
                       .source = {.constant = 1},
                       .relaxation = 1 + sweep % 2 * 0.1,
                       .arithmetic = arithmetic},
                      x);
    }
    return gather(x);
  };
  const AssembledGenerator plain(world(), model, ordered_space(classes, Ordering::binary));
  for (const Side side : {Side::forward, Side::backward}) {
    const std::vector<double> expected = solved(plain, side, Precision::float64);
    for (const std::string& target : simd_targets()) {
      use_simd_target(target);
      const MatrixFreeGenerator tuned(world(), model, classes, tiny_caches, Precision::float32);
      const std::vector<double> found = solved(tuned, side, Precision::float32);
      EXPECT_LT(distance(found, expected), 1e-5 * distance(expected, std::vector<double>(expected.size())))
          << target;
      EXPECT_NE(found, solved(tuned, side, Precision::float64)) << target;
    }
  }
}

TEST_P(Threads, SweepsSolveTheEquationsAndOnOneRankAreThoseOfOneThread) {
  const std::vector<int> sizes{1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4};
  const Model model = random_twin_model(sizes, 0.01, 2);
  const auto swept = [&](int sweeps, bool as_residual) {
    const MatrixFreeGenerator generator(world(), model, NodeClasses(twin_keys(sizes)), tiny_caches);
    const auto x = generator.create_vector();
    for (int sweep = 0; sweep < sweeps; ++sweep) generator.sweep({Side::backward, {}, {.constant = 1}}, x);
    if (as_residual) generator.apply_in_place(Side::backward, x, {});
    return gather(x);
  };
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    const std::vector<double> products = swept(30, true);
    EXPECT_THAT(std::vector(products.begin() + 1, products.end()),
                testing::Each(testing::DoubleNear(-1, 1e-9)))
        << target;
  }
  const std::vector<double> early = swept(1, false);
  set_thread_count(1);
  EXPECT_TRUE(early == swept(1, false) || rank_count(world()) > 1);
}

TEST_P(Threads, SolvesMatchEliminationOnTheLumpedChain) {
  const Model bipartite(multipartite_graph({9, 11}), {.beta = 0.2});
  const auto mean = [](const Model& model, Solver method, Symmetry symmetry) {
    return survival(world(), model, Start::all(),
                    {.solver = {.method = method, .settings = {.symmetry = symmetry}}})
        .mean.value();
  };
  EXPECT_RELATIVE(mean(bipartite, Solver::sweeps, Symmetry::none),
                  mean(bipartite, Solver::direct, Symmetry::twins), 1e-10);
  const Model ring(ring_graph(19), {.beta = 0.5});
  EXPECT_RELATIVE(mean(ring, Solver::sweeps, Symmetry::full), mean(ring, Solver::sweeps, Symmetry::none),
                  2e-10);
}

TEST_P(Threads, ChangeNoSimulation) {
  const Model model = random_model(12, 0.5, 3);
  const auto results = [&](Epidemic::Engine engine) {
    const SimulationSettings settings{.engine = engine, .runs = 500, .seed = 7};
    const SimulatedTime lifetime = simulate_survival(world(), model, Start::random_set(2), {}, settings);
    const SimulatedPlateau plateau = simulate_metastable(world(), model, {.engine = engine, .runs = 3});
    return std::tuple(lifetime.info.state_changes, lifetime.statistics.mean.value,
                      plateau.info.state_changes);
  };
  for (const auto engine : {Epidemic::Engine::markov, Epidemic::Engine::renewal}) {
    set_thread_count(GetParam());
    const auto shared = results(engine);
    set_thread_count(1);
    EXPECT_EQ(shared, results(engine));
  }
}

INSTANTIATE_TEST_SUITE_P(OneToThree, Threads, testing::Values(1, 2, 3));

}  // namespace
}  // namespace sisq::test
