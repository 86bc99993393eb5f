#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "sisq/generator/reference.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/threads.hpp"
#include "support/dense.hpp"
#include "support/groups.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

/// So small that a few nodes already need several blocks and groups.
constexpr CacheSizes tiny_cache{.block_states = 128, .chunk_tiles = 8};

double scrambled(Index i) { return std::sin(static_cast<double>(i) * 1.7 + 0.3); }

Features features_for(int seed) {
  return {seed % 4 != 0, seed % 3 != 0, seed % 2 * 0.1, seed % 5 == 1 ? Variant::msis : Variant::sis};
}

/// The state of each set of nodes.
std::vector<Index> states_of_sets(const StateSpace& space) {
  std::vector<Index> states(Index{1} << space.node_count());
  for (Index set = 0; set < std::ssize(states); ++set) {
    std::vector<int> nodes;
    for (int node = 0; node < space.node_count(); ++node) {
      if ((set >> node & 1) != 0) nodes.push_back(node);
    }
    states[set] = space.state_of(nodes);
  }
  return states;
}

/// Compares a fused update and its census with the plain generator on all 2^N states.
void expect_like_reference(const Generator& generator, const Model& model) {
  const std::vector<Index> state_of = states_of_sets(generator.space());
  const Index local = even_share(std::ssize(state_of), rank_of(world()), rank_count(world())).size();
  for (const Side side : {Side::forward, Side::backward}) {
    // A distribution is shared among the sets of a state, and a function has the same value on each.
    const auto share = [&](Index set) {
      return side == Side::backward
                 ? 1
                 : std::exp(-static_cast<double>(generator.space().log_multiplicity(state_of[set])));
    };
    const auto full_x = create_vector(world(), local);
    const auto full_y = create_vector(world(), local);
    fill(full_x, [&](Index set) { return scrambled(state_of[set]) * share(set); });
    check(MatMult(reference_matrix(world(), model, side, local), full_x, full_y));
    const std::vector<double> product = gather(full_y);

    const auto x = generator.create_vector();
    const auto y = generator.create_vector();
    fill(x, scrambled);
    fill(y, [](Index i) { return scrambled(3 * i); });
    Census census;
    generator.apply(side, x, y, {0.5, 2, -3}, &census);
    const std::vector<double> updated = gather(y);
    check(MatMult(generator.matrix(side), x, y));
    const std::vector<double> multiplied = gather(y);
    double worst = 0;
    for (Index set = 0; set < std::ssize(state_of); ++set) {
      const Index i = state_of[set];
      const double expected = product[set] / share(set);
      worst = std::max({worst, std::abs(multiplied[i] - expected),
                        std::abs(updated[i] - (0.5 * expected + 2 * scrambled(i) - 3 * scrambled(3 * i)))});
    }
    EXPECT_LT(worst, 1e-12);
    if (side == Side::backward) continue;
    const std::vector<double> input = gather(full_x);
    const std::vector<long double> wide(input.begin(), input.end());
    EXPECT_LT(distance(census.levels, count_distribution_of(wide)), 1e-11);
    EXPECT_LT(distance(generator.space().node_probability(census.mean_counts), node_probability_of(wide)),
              1e-11);
    EXPECT_NEAR(census.extinction_flow - generator.rates().total_self_infection() * input[0], product[0],
                1e-13);
  }
}

}  // namespace

TEST(Reference, FollowsTheDefinition) {
  const Model model = random_model(4, 0.7, 1, {.epsilon = 0.1, .variant = Variant::msis});
  const Index local = even_share(16, rank_of(world()), rank_count(world())).size();
  const auto x = create_vector(world(), local);
  const auto y = create_vector(world(), local);
  for (unsigned from = 0; from < 16; ++from) {
    fill(x, [&](Index i) { return i == from ? 1 : 0; });
    check(MatMult(reference_matrix(world(), model, Side::forward, local), x, y));
    std::vector<double> row(16);
    for (int node = 0; node < 4; ++node) row[from] -= row[from ^ 1U << node] = flip_rate(model, from, node);
    EXPECT_LT(distance(gather(y), row), 1e-14);
  }
}

TEST(MatrixFree, MatchesTheReferenceOnEverySimdTarget) {
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    ASSERT_EQ(simd_target(), target);
    for (int nodes = 1; nodes <= 13; ++nodes) {
      SCOPED_TRACE(concat(target, ", N = ", nodes));
      const Model model = random_model(nodes, 0.7, nodes, features_for(nodes));
      expect_like_reference(MatrixFreeGenerator(world(), model, NodeClasses::singletons(nodes),
                                                nodes % 4 == 0 ? CacheSizes() : tiny_cache),
                            model);
    }
  }
  use_simd_target(simd_targets().front());
}

TEST(MatrixFree, MatchesTheReferenceOnClassesOfTwins) {
  const std::vector<std::vector<int>> cases{
      {7}, {1, 8}, {2, 3, 4}, {1, 1, 1, 2, 2, 2, 2}, {1, 1, 1, 1, 1, 1, 2, 2, 2, 2}};
  int seed = 0;
  for (const auto& sizes : cases) {
    for (const CacheSizes cache : {CacheSizes(), tiny_cache,
                                   CacheSizes{.block_states = 64, .share_memory = false, .chunk_tiles = 2}}) {
      SCOPED_TRACE(++seed);
      const Model model = random_twin_model(sizes, 0.4, seed, features_for(seed));
      expect_like_reference(MatrixFreeGenerator(world(), model, NodeClasses(twin_keys(sizes)), cache), model);
    }
  }
}

TEST(MatrixFree, MatchesTheReferenceWithOneToThreeGroupsAndThreads) {
  int seed = 0;
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const int groups : {1, 2, 3}) {
      for (const int threads : {1, 2, 3}) {
        SCOPED_TRACE(concat(target, ", ", groups, " groups, ", threads, " threads"));
        set_thread_count(threads);
        const std::vector<int> sizes = sizes_for_groups(++seed % 2 == 1);
        const Model model = random_twin_model(sizes, 0.4, seed, features_for(seed));
        expect_like_reference(*generator_in_groups(model, sizes, groups), model);
      }
    }
  }
  set_thread_count(0);
  use_simd_target(simd_targets().front());
}

TEST(Assembled, MatchesTheReferenceInEveryOrderWithExactPreallocation) {
  int seed = 0;
  for (const std::vector<int>& sizes : {std::vector{1}, std::vector(8, 1), std::vector{1, 2, 4}}) {
    for (const Ordering ordering : {Ordering::binary, Ordering::gray, Ordering::level}) {
      SCOPED_TRACE(++seed);
      const Model model = random_twin_model(sizes, 0.4, seed, features_for(seed));
      const AssembledGenerator generator(world(), model,
                                         ordered_space(NodeClasses(twin_keys(sizes)), ordering));
      expect_like_reference(generator, model);
      MatInfo info;
      check(MatGetInfo(generator.matrix(Side::forward), MAT_GLOBAL_SUM, &info));
      RowBuilder rows(generator.space(), generator.rates());
      std::size_t entries = 0;
      for (Index state = 0; state < generator.space().size(); ++state) {
        rows.select(state);
        entries += 1 + rows.entries(Side::backward).size();
      }
      EXPECT_EQ(info.mallocs, 0);
      EXPECT_EQ(info.nz_used, entries);
    }
  }
}

TEST(MatrixFree, SweepsSolveTheEquationsOnEverySimdTarget) {
  const Model model = random_model(13, 0.02, 2);
  const MatrixFreeGenerator generator(world(), model, NodeClasses::singletons(13), {.block_states = 64});
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const Side side : {Side::forward, Side::backward}) {
      const auto x = generator.create_vector();
      const auto residual = generator.create_vector();
      for (int sweep = 0; sweep < 60; ++sweep) generator.sweep({side, {}, {.constant = 1}}, x);
      generator.apply(side, x, residual);
      const std::vector<double> products = gather(residual);
      EXPECT_THAT(std::vector(products.begin() + 1, products.end()),
                  testing::Each(testing::DoubleNear(-1, 1e-9)))
          << target;
    }
  }
  use_simd_target(simd_targets().front());
}

TEST(MatrixFree, HasTheAssembledDiagonal) {
  const Model model = random_model(9, 0.7, 3, {.epsilon = 0.2});
  const MatrixFreeGenerator tuned(world(), model, NodeClasses::singletons(9));
  const AssembledGenerator assembled(world(), model,
                                     ordered_space(NodeClasses::singletons(9), Ordering::binary));
  const auto diagonal = [](const Generator& generator) {
    const auto entries = generator.create_vector();
    check(MatGetDiagonal(generator.matrix(Side::forward), entries));
    return gather(entries);
  };
  EXPECT_LT(distance(diagonal(tuned), diagonal(assembled)), 1e-11);
  EXPECT_NEAR(tuned.max_exit_rate(), assembled.max_exit_rate(), 1e-13);
}

}  // namespace sisq::test
