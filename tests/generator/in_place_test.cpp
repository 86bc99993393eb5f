#include "sisq/generator/assembled.hpp"
#include "sisq/generator/matrix_free.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/threads.hpp"
#include "support/support.hpp"

namespace sisq::test {
namespace {

/// Exact in single precision.
double entry_at(Index i) { return static_cast<double>((i * 7919 + 13) % 1021) / 1024; }

/// Compares passes in place, and then between two vectors, with an assembled matrix. Each entry must be the
/// right one, rounded once.
void expect_like_assembled(const std::vector<int>& sizes, unsigned seed, CacheSizes cache,
                           Precision precision) {
  const Model model = random_twin_model(
      sizes, 0.4, seed, {true, true, seed % 2 * 0.1, seed % 3 == 1 ? Variant::msis : Variant::sis});
  const NodeClasses classes(twin_keys(sizes));
  const AssembledGenerator plain(world(), model, ordered_space(classes, Ordering::binary));
  const MatrixFreeGenerator tuned(world(), model, classes, cache, precision);
  const auto expected = plain.create_vector();
  Census expected_census;
  fill(expected, entry_at);
  plain.apply_in_place(Side::forward, expected, {0.5, 2}, &expected_census);
  const std::vector<double> right = gather(expected);
  const double rounding = precision == Precision::float32 ? 0x1p-24 : 0;
  for (const bool in_place : {true, false, true}) {
    const auto x = tuned.create_vector();
    const auto y = tuned.create_vector();
    fill(in_place ? y : x, entry_at);
    Census census;
    in_place ? tuned.apply_in_place(Side::forward, y, {0.5, 2}, &census)
             : tuned.apply(Side::forward, x, y, {0.5, 2}, &census);
    const std::vector<double> found = gather(y);
    double excess = 0;
    for (std::size_t i = 0; i < right.size(); ++i)
      excess = std::max(excess, std::abs(found[i] - right[i]) - rounding * std::abs(right[i]));
    EXPECT_LT(excess, 1e-12);
    EXPECT_LT(distance(census.mean_counts, expected_census.mean_counts), 1e-9);
    EXPECT_NEAR(census.extinction_flow, expected_census.extinction_flow, 1e-13);
  }
}

}  // namespace

TEST(InPlace, MatchesTheAssembledMatrixInBothPrecisionsOnEverySimdTarget) {
  unsigned seed = 0;
  for (const std::string& target : simd_targets()) {
    use_simd_target(target);
    for (const std::vector<int>& sizes :
         {std::vector{1}, {2, 3, 4}, std::vector(13, 1), {1, 1, 1, 1, 1, 1, 1, 2, 2, 5}}) {
      for (const Precision precision : {Precision::float64, Precision::float32}) {
        SCOPED_TRACE(concat(target, ", seed ", ++seed));
        expect_like_assembled(sizes, seed, {.block_states = 64, .chunk_tiles = 16}, precision);
      }
    }
  }
  use_simd_target(simd_targets().front());
}

TEST(InPlace, SetsAsideHarpersShareOfTheBlocks) {
  // Σ C(m, ⌊m/2⌋) over m < 11 blocks, and the one in hand.
  set_thread_count(1);
  EXPECT_EQ(MatrixFreeGenerator::in_place_share(PETSC_COMM_SELF, NodeClasses::singletons(26)),
            (526 + 1) / 2048.0);
  set_thread_count(0);
}

// These two also run on 8 ranks, over TCP.
TEST(BetweenHosts, PassesAndSweepsNeedNoSharedMemory) {
  const CacheSizes apart{.block_states = 128, .share_memory = false, .chunk_tiles = 8};
  for (const Precision precision : {Precision::float64, Precision::float32}) {
    expect_like_assembled(std::vector(14, 1), 2, apart, precision);
    expect_like_assembled({1, 1, 1, 1, 1, 1, 1, 1, 2, 5}, 3, apart, precision);
  }
  const MatrixFreeGenerator generator(world(), random_model(13, 0.02, 2), NodeClasses::singletons(13), apart);
  const auto x = generator.create_vector();
  for (int sweep = 0; sweep < 40; ++sweep) generator.sweep({Side::backward, {}, {.constant = 1}}, x);
  generator.apply_in_place(Side::backward, x, {});
  const std::vector<double> products = gather(x);
  EXPECT_THAT(std::vector(products.begin() + 1, products.end()),
              testing::Each(testing::DoubleNear(-1, 1e-9)));
}

TEST(BetweenHosts, EachLinkAcrossRanksCarriesOneEntryEachWay) {
  const MatrixFreeGenerator generator(world(), random_model(14, 1, 1), NodeClasses::singletons(14));
  double crossing = 0;
  for (Index state = generator.owned().begin; state < generator.owned().end; ++state) {
    for (int node = 0; node < 14; ++node)
      crossing += generator.owned().contains(state ^ Index{1} << node) ? 0 : 1;
  }
  EXPECT_EQ(generator.entries_exchanged(), sum_over_ranks(world(), crossing));
}

}  // namespace sisq::test
