#include "generator/block_census.hpp"

#include <bit>
#include <numeric>

namespace sisq {

std::array<double, full_tile_digits + 1> by_tile_level(const TileArray& entries, Index tile_size) {
  std::array<double, full_tile_digits + 1> totals{};
  for (unsigned state = 0; state < tile_size; ++state) totals[std::popcount(state)] += entries[state];
  return totals;
}

BlockCensus::BlockCensus(const Blocking& blocking, const ClassRates& rates, const RateTables& tables,
                         Vec vector)
    : blocking_(blocking),
      rates_(rates),
      tables_(tables),
      sums_(blocking.space().node_count(), rates.count()),
      tile_totals_(tables.tile_count),
      by_level_(tables.tiles.back().level + 1) {
  const ReadEntries x(vector);
  const IndexRange owned = blocking.owned_states();
  for (int c = 0; c < rates.count() && rates.last_node_cures(); ++c) {
    const Index alone = blocking.space().stride(c);
    if (owned.contains(alone)) sums_.extinction_flow += rates.curing(c) * x[alone - owned.begin];
  }
}

void BlockCensus::add(const BlockRates& block, const void* x) {
  std::fill(by_level_.begin(), by_level_.end(), TileArray{});
  sums_.norm += sum_block(tables_, x, tile_totals_.data(), by_level_.data());

  TileArray by_state{};
  for (std::size_t level = 0; level < by_level_.size(); ++level) {
    for (Index state = 0; state < tables_.tile_size; ++state) by_state[state] += by_level_[level][state];
    const auto parts = by_tile_level(by_level_[level], tables_.tile_size);
    for (int k = 0; k <= tables_.tile_digits; ++k) sums_.levels[block.outer.level + level + k] += parts[k];
  }

  // Summing out the highest digit of an array gives that digit's mean and an array over the digits below.
  const auto sum_out = [&](double* totals, Index size, DigitRange digits) {
    for (int digit = digits.last - 1; digit >= digits.first; --digit) {
      size /= rates_.size(digit) + 1;
      for (int infected = 1; infected <= rates_.size(digit); ++infected) {
        const double* part = totals + infected * size;
        sums_.mean_counts[digit] += infected * std::reduce(part, part + size);
        for (Index i = 0; i < size; ++i) totals[i] += part[i];
      }
    }
  };
  sum_out(by_state.data(), tables_.tile_size, blocking_.tile_digits());
  sum_out(tile_totals_.data(), tables_.tile_count, blocking_.inner_digits());
  for (int digit = blocking_.outer_digits().first; digit < blocking_.outer_digits().last; ++digit) {
    sums_.mean_counts[digit] += block.counts[digit] * tile_totals_[0];
  }
}

}  // namespace sisq
