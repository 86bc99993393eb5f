#include "generator/matrix_free/kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "generator/matrix_free/kernels.cpp"
#include <hwy/foreach_target.h>

#include "generator/matrix_free/far_terms-inl.hpp"
#include "generator/matrix_free/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {
namespace {

/// This lead covers the latency of memory. Tiles a power of two apart share their sets of the cache, so a
/// lead of as many as it has ways would evict them again.
constexpr Index tiles_ahead = 4;

/// Packs tile number `tile`, which is at `from`.
template <class Real, class Stored>
HWY_INLINE void pack_tile(const Destination& destination, Index tile, Index tile_size, const Stored* from) {
  using Read = Strip<true, Stored>;
  using Packed = Strip<true, Real>;
  Real* packed = static_cast<Real*>(destination.packed) + tile * tile_size;
  for (Index at = 0; at < tile_size; at += Read::size) Read::load(from + at).store(packed + at);
  if (destination.published == nullptr) return;
  Real* published = static_cast<Real*>(destination.published) + tile * tile_size;
  for (Index at = 0; at < tile_size; at += Packed::size) Packed::load(packed + at).stream(published + at);
}

/// The destination has entries of the type `Stored`.
template <class L, class Stored, bool has_tile_terms, Side side>
HWY_NOINLINE void apply_tiles(const Block block, const Product product, const typename L::Real* x,
                              const Destination destination) {
  using S = StripOf<L>;
  using Real = typename L::Real;
  const RateTables& tables = block.tables;
  const Update& update = product.update;
  const FarTerms<L> far_terms(block, product.side);
  const Index tile_size = L::tile_size(tables);
  const Index lead = tiles_ahead * destination.stride;
  // In MSIS nothing flows into the healthy state.
  const int unreached_level = product.side == Side::forward && !tables.last_node_cures ? 0 : no_level;
  auto* y = static_cast<Stored*>(destination.y);
  const auto* ahead = static_cast<const Stored*>(destination.ahead);
  for (Index tile = 0, tiles = tables.tile_count; tile < tiles; ++tile) {
    StripRates<L> rates(block, tile);
    const bool has_zeros = rates.may_have(unreached_level) || rates.may_have(product.stop_level);
    const Index end = rates.tile_level() <= update.highest_level + 1 ? tile_size : 0;
#pragma GCC unroll 1
    for (Index at = 0; at < end; at += S::size) {
      rates.move_to(at);
      S::prefetch(pinned(y + lead + at));
      if (ahead != y) S::prefetch(pinned(ahead + lead + at));
      if (destination.remote != nullptr)
        S::prefetch(
            pinned(static_cast<const Real*>(destination.remote) + rates.offset() + tiles_ahead * tile_size));
      S sum = S::filled(0);
      far_terms.add_all(tile, at, rates.offset(), x, sum);
      if constexpr (has_tile_terms) rates.template add_tile_terms<side>(x, sum);
      if (HWY_UNLIKELY(has_zeros)) rates.clear_level(unreached_level, sum);
      if constexpr (has_tile_terms) {
        rates.add_diagonal(update, x, sum);
      } else {
        for (auto& vector : sum.v) vector = hn::Mul(S::all(update.product), vector);
      }
      if (HWY_UNLIKELY(has_zeros)) rates.clear_level(product.stop_level, sum);
      sum.add_to(update.output, pinned(y + at));
    }
    if (L::full && destination.packed != nullptr) pack_tile<Real>(destination, tile, tile_size, ahead);
    y += destination.stride;
    ahead += destination.stride;
  }
}

template <class Stored, class L>
void apply_part(L /*layout*/, const Block& block, const Product& product, const void* x,
                const Destination& destination) {
  auto kernel = product.side == Side::forward ? apply_tiles<L, Stored, true, Side::forward>
                                              : apply_tiles<L, Stored, true, Side::backward>;
  // The side that is compiled in counts for the tile's terms alone. Only spaces with full tiles have groups.
  if constexpr (L::full) {
    if (!product.has_tile_terms) kernel = apply_tiles<L, Stored, false, Side::forward>;
  }
  kernel(block, product, static_cast<const typename L::Real*>(x), destination);
}

template <class Stored, class Real>
void pack_tiles(const RateTables& tables, const Destination& destination) {
  const auto* ahead = static_cast<const Stored*>(destination.ahead);
  for (Index tile = 0; tile < tables.tile_count; ++tile)
    pack_tile<Real>(destination, tile, tables.tile_size, ahead + tile * destination.stride);
}

template <class L>
HWY_NOINLINE void sum_tile_neighbours(L /*layout*/, const Block& block, const void* x, void* result) {
  using S = StripOf<L>;
  auto* sums = static_cast<typename L::Work*>(result);
  const std::size_t count = block.neighbours.size();
  const std::size_t groups = (count + neighbours_at_once - 1) / neighbours_at_once;
  const int tile_digits = L::tile_digits(block.tables);
  const Index size = block.tables.tile_count << tile_digits;
  for (std::size_t group = 0; group < groups; ++group) {
    const std::size_t first = group * count / groups;
    const Block part{block.tables, block.rates,
                     block.neighbours.subspan(first, (group + 1) * count / groups - first), block.arithmetic,
                     group == 0 ? nullptr : sums};
    // The side counts for the inner digits alone.
    const FarTerms<L> terms(part, Side::forward);
    for (Index offset = 0; offset < size; offset += S::size) {
      if (group + 1 == groups) S::prefetch(static_cast<const typename L::Real*>(x) + offset);
      S sum = S::filled(0);
      terms.add_of_neighbours(offset >> tile_digits, offset & ((1 << tile_digits) - 1), offset, sum);
      sum.store(sums + offset);
    }
  }
}

template <class L>
HWY_NOINLINE double exit_rates_of_tiles(L /*layout*/, const Block& block, double* rates) {
  using S = StripOf<L>;
  auto greatest = S::all(0);
  for (Index tile = 0; tile < block.tables.tile_count; ++tile) {
    StripRates<L> strip(block, tile);
    for (Index at = 0; at < L::tile_size(block.tables); at += S::size) {
      strip.move_to(at);
      const S exit = strip.exit_rates();
      for (const auto& vector : exit.v) greatest = hn::Max(greatest, vector);
      if (rates != nullptr) exit.store(rates + strip.offset());
    }
  }
  return hn::GetLane(hn::MaxOfLanes(S::tag, greatest));
}

template <class L>
HWY_NOINLINE BlockSums sum_tiles(L /*layout*/, const RateTables& tables, const void* entries,
                                 double* tile_totals, TileArray* by_level) {
  const auto* x = static_cast<const typename L::Real*>(entries);
  using S = StripOf<L>;
  auto norm = S::all(0);
  double block_total = 0;
  const Index tile_size = L::tile_size(tables);
  const TileRates* tiles = tables.tiles.data();
  for (Index tile = 0, count = tables.tile_count; tile < count; ++tile) {
    auto total = S::all(0);
    auto size = S::all(0);
    double* sums = by_level[tiles[tile].level].data();
    for (Index at = 0; at < tile_size; at += S::size, x += S::size) {
      S strip = S::load(x);
      total = hn::Add(total, strip.total());
      size = hn::Add(size, strip.absolute().total());
      strip.add_to(1, sums + at);
    }
    const double tile_total = hn::GetLane(hn::SumOfLanes(S::tag, total));
    tile_totals[tile] += tile_total;
    block_total += tile_total;
    norm = hn::Add(norm, size);
  }
  return {block_total, hn::GetLane(hn::SumOfLanes(S::tag, norm))};
}

}  // namespace

void apply_block(const Block& block, const Product& product, const void* x, const Destination& destination) {
  if (destination.precision != block.tables.precision)
    return apply_part<double>(Layout<true, float, float>(), block, product, x, destination);
  with_arithmetic(block, [&](auto layout) {
    apply_part<typename decltype(layout)::Real>(layout, block, product, x, destination);
  });
}

void pack_block(const RateTables& tables, const Destination& destination) {
  if (tables.precision == Precision::float64) return pack_tiles<double, double>(tables, destination);
  if (destination.precision == Precision::float64) return pack_tiles<double, float>(tables, destination);
  pack_tiles<float, float>(tables, destination);
}

void sum_neighbours(const Block& block, const void* x, void* sums) {
  with_arithmetic(block, [&](auto layout) { sum_tile_neighbours(layout, block, x, sums); });
}

double exit_rates(const Block& block, double* rates) {
  return with_layout(block.tables, [&](auto layout) { return exit_rates_of_tiles(layout, block, rates); });
}

BlockSums sum_block(const RateTables& tables, const void* x, double* tile_totals, TileArray* by_level) {
  return with_layout(tables,
                     [&](auto layout) { return sum_tiles(layout, tables, x, tile_totals, by_level); });
}

std::int64_t running_target() { return HWY_TARGET; }

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sisq {

HWY_EXPORT(apply_block);
HWY_EXPORT(pack_block);
HWY_EXPORT(sum_neighbours);
HWY_EXPORT(exit_rates);
HWY_EXPORT(sum_block);
HWY_EXPORT(running_target);

void apply_block(const Block& block, const Product& product, const void* x, const Destination& destination) {
  HWY_DYNAMIC_DISPATCH(apply_block)(block, product, x, destination);
}

void pack_block(const RateTables& tables, const Destination& destination) {
  HWY_DYNAMIC_DISPATCH(pack_block)(tables, destination);
}

void sum_neighbours(const Block& block, const void* x, void* sums) {
  HWY_DYNAMIC_DISPATCH(sum_neighbours)(block, x, sums);
}

double exit_rates(const Block& block, double* rates) {
  return HWY_DYNAMIC_DISPATCH(exit_rates)(block, rates);
}

BlockSums sum_block(const RateTables& tables, const void* x, double* tile_totals, TileArray* by_level) {
  return HWY_DYNAMIC_DISPATCH(sum_block)(tables, x, tile_totals, by_level);
}

std::string simd_target() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(running_target)()); }

}  // namespace sisq
#endif
