#include "generator/matrix_free/block_census.hpp"

#include <numeric>

namespace sisq {
namespace {

/// A sum of more in doubles would lose digits, and settling fewer would take over a percent of the time.
constexpr Index most_tiles_in_tally = 1024;
/// The blocks that follow each other differ in a few nodes, so they seldom leave a range of this many levels.
constexpr int most_further_levels = 8;

}  // namespace

BlockCensus::BlockCensus(const ProductSpace& space, const RateTables& tables, int threads)
    : classes_(space.classes()),
      tables_(tables),
      further_levels_(
          std::min(most_further_levels, space.node_count() - tables.tile_digits - tables.tiles.back().level)),
      tallies_(threads, {{space.node_count(), classes_.count()},
                         std::vector<double>(tables.tile_count),
                         std::vector<TileArray>(tables.tiles.back().level + further_levels_ + 1)}) {}

void BlockCensus::add(int member, const BlockRates& block, const void* x) {
  Tally& tally = tallies_[member];
  const int level = block.outer.level;
  if (tally.tiles >= most_tiles_in_tally || level < tally.first_level ||
      level > tally.first_level + further_levels_) {
    settle(tally);
    const int highest_first_level =
        static_cast<int>(std::ssize(tally.sums.levels) - std::ssize(tally.by_level)) - tables_.tile_digits;
    tally.first_level = std::clamp(level - further_levels_ / 2, 0, highest_first_level);
  }
  const BlockSums sums =
      sum_block(tables_, x, tally.tile_totals.data(), &tally.by_level[level - tally.first_level]);
  tally.sums.norm += sums.norm;
  tally.tiles += tables_.tile_count;
  for (int digit = tables_.tile_digits, end = classes_.count(); digit < end; ++digit)
    tally.outer_counts[digit] += block.counts[digit] * sums.total;
}

void BlockCensus::settle(Tally& tally) const {
  if (std::exchange(tally.tiles, 0) == 0) return;
  CensusSums& sums = tally.sums;
  TileArray by_state{};
  const TileArray& tile_levels = tables_.lanes<double>().level;
  for (std::size_t i = 0; i < tally.by_level.size(); ++i) {
    std::array<double, wide_tile_digits + 1> by_tile_level{};
    for (Index state = 0; state < tables_.tile_size; ++state) {
      const double entry = std::exchange(tally.by_level[i][state], 0);
      by_state[state] += entry;
      by_tile_level[static_cast<int>(tile_levels[state])] += entry;
    }
    for (int k = 0; k <= tables_.tile_digits; ++k) sums.levels[tally.first_level + i + k] += by_tile_level[k];
  }

  // Summing out the highest digit of an array gives that digit's mean and an array over the digits below.
  const auto sum_out = [&](double* totals, Index size, DigitRange digits) {
    for (int digit = digits.last - 1; digit >= digits.first; --digit) {
      size /= classes_.size(digit) + 1;
      for (int infected = 1; infected <= classes_.size(digit); ++infected) {
        const double* part = totals + infected * size;
        sums.mean_counts[digit] += infected * std::reduce(part, part + size);
        for (Index i = 0; i < size; ++i) totals[i] += part[i];
      }
    }
  };
  sum_out(by_state.data(), tables_.tile_size, {0, tables_.tile_digits});
  sum_out(tally.tile_totals.data(), tables_.tile_count, tables_.inner_digits);
  std::ranges::fill(tally.tile_totals, 0);
  for (int digit = 0; digit < classes_.count(); ++digit)
    sums.mean_counts[digit] += std::exchange(tally.outer_counts[digit], 0);
}

Census BlockCensus::total(MPI_Comm comm) {
  for (Tally& tally : tallies_) settle(tally);
  CensusSums all = tallies_.front().sums;
  for (const Tally& tally : std::span(tallies_).subspan(1)) all.add(tally.sums);
  return all.total(comm);
}

}  // namespace sisq
