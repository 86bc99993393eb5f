#include "generator/sweep_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "generator/sweep_kernels.cpp"
#include <hwy/foreach_target.h>

#include "generator/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {
namespace {

/// 1 / (exit rate − shift) on the living states, and 0 on the others.
template <class Real, bool full>
HWY_INLINE Strip<full> holding_times(const StripRates<full>& rates, const BlockSweep& sweep) {
  using S = Strip<full>;
  const Living& living = sweep.equations.living;
  S times = rates.exit_rates();
  for (auto& v : times.v)
    v = hn::Div(S::all(1), hn::Max(hn::Sub(v, S::all(sweep.equations.shift)), S::all(negligible_entry)));
  if (!living.has_level(rates.tile_level()) || !living.has_level(rates.tile_level() + full_tile_digits)) {
    for (int i = 0; i < S::vectors; ++i) {
      const auto level = rates.levels(i);
      times.v[i] = hn::IfThenZeroElse(
          hn::Or(hn::Lt(level, S::all(living.lowest)), hn::Gt(level, S::all(living.highest))), times.v[i]);
    }
  }
  if (sweep.mask != nullptr) times.multiply(static_cast<const Real*>(sweep.mask) + rates.offset());
  return times;
}

template <bool full, class Real>
HWY_INLINE Strip<full> sources(const BlockSweep& sweep, Index offset, const Real* x) {
  using S = Strip<full>;
  const Source& source = sweep.equations.source;
  S sum = S::filled(source.constant);
  if (source.own != 0) sum.add(source.own, x + offset);
  if (sweep.source != nullptr) {
    sum.add(source.weight, static_cast<const Real*>(sweep.source) + offset);
  } else if (offset <= sweep.point && sweep.point < offset + S::size) {
    TileArray point{};
    point[sweep.point - offset] = 1;
    sum.add(source.weight, point.data());
  }
  return sum;
}

template <bool full, class Vector>
HWY_INLINE Vector relaxed(Vector old, Vector solved, double overshoot) {
  using S = Strip<full>;
  const Vector beyond = hn::MulAdd(S::all(overshoot), hn::Sub(solved, old), solved);
  return hn::Min(hn::Max(beyond, hn::Mul(solved, S::all(1 / most_overshoot))),
                 hn::Mul(solved, S::all(most_overshoot)));
}

/// The vectors of a strip are updated one after another, and the lanes of a vector at once.
template <bool full, Side side, bool ascending, class Real>
void sweep_tiles(const Block& block, const BlockSweep& sweep, Real* x, Spread* spread) {
  const double negligible = negligible_entry_in(block.tables.precision);
  using S = Strip<full>;
  const Index tile_size = S::tile_size(block.tables);
  const Index size = block.tables.tile_count * tile_size;
  const int nodes = S::tile_digits(block.tables);
  const double overshoot = sweep.equations.relaxation - 1;
  auto least = S::all(INFINITY);
  auto greatest = S::all(0);
  for (Index done = 0; done < size; done += S::size) {
    const Index offset = ascending ? done : size - S::size - done;
    const StripRates<full> rates(block, offset / tile_size, static_cast<int>(offset % tile_size));
    S sum = sources<full>(sweep, offset, x);
    rates.add_terms_beyond_tile(side, x, sum);
    const S times = holding_times<Real>(rates, sweep);
    S own = S::load(x + offset);
#pragma GCC unroll 8
    for (int k = 0; k < S::vectors; ++k) {
      const int i = ascending ? k : S::vectors - 1 - k;
#pragma GCC unroll 6
      for (int node = 0; node < nodes; ++node) {
        sum.v[i] =
            hn::MulAdd(rates.template coupling<side>(node, i), rates.flipped(own, x, node, i), sum.v[i]);
      }
      const auto solved = hn::Mul(sum.v[i], times.v[i]);
      own.v[i] = ascending || overshoot == 0 ? solved : relaxed<full>(own.v[i], solved, overshoot);
    }
    for (int i = 0; spread != nullptr && i < S::vectors; ++i) {
      const auto counts = hn::Gt(own.v[i], S::all(negligible));
      const auto ratio = hn::Div(own.v[i], S::read(x + offset, i));
      least = hn::Min(least, hn::IfThenElse(counts, ratio, least));
      greatest = hn::Max(greatest, hn::IfThenElseZero(counts, ratio));
    }
    own.store(x + offset);
  }
  if (spread == nullptr) return;
  spread->least = std::min(spread->least, hn::GetLane(hn::MinOfLanes(S::tag, least)));
  spread->greatest = std::max(spread->greatest, hn::GetLane(hn::MaxOfLanes(S::tag, greatest)));
}

template <bool full, class Real>
void sweep_either_way(Layout<full, Real> /*layout*/, const Block& block, const BlockSweep& sweep, void* x,
                      Spread* spread) {
  const auto forward = sweep.ascending ? sweep_tiles<full, Side::forward, true, Real>
                                       : sweep_tiles<full, Side::forward, false, Real>;
  const auto backward = sweep.ascending ? sweep_tiles<full, Side::backward, true, Real>
                                        : sweep_tiles<full, Side::backward, false, Real>;
  (sweep.equations.side == Side::forward ? forward : backward)(block, sweep, static_cast<Real*>(x), spread);
}

template <bool full, class Real>
HWY_NOINLINE void sum_tile_flows(Layout<full, Real> /*layout*/, const Block& block, const void* entries,
                                 std::array<TileArray, 3>* by_level) {
  const auto* x = static_cast<const Real*>(entries);
  using S = Strip<full>;
  for (Index tile = 0; tile < block.tables.tile_count; ++tile) {
    for (int at = 0; at < S::tile_size(block.tables); at += S::size, x += S::size) {
      const StripRates<full> rates(block, tile, at);
      const auto add = [&](S factors, TileArray& sums) {
        factors.multiply(x);
        factors.add(1, &sums[at]);
        factors.store(&sums[at]);
      };
      std::array<TileArray, 3>& sums = by_level[block.tables.tiles[tile].level];
      add(S::filled(1), sums[0]);
      add(rates.infection_rates(), sums[1]);
      add(rates.curing_rates(), sums[2]);
    }
  }
}

template <bool full, class Real>
HWY_NOINLINE void scale_tiles(Layout<full, Real> /*layout*/, const RateTables& tables,
                              const TileArray* by_level, void* entries) {
  auto* x = static_cast<Real*>(entries);
  using S = Strip<full>;
  for (const TileRates& tile : tables.tiles) {
    for (int at = 0; at < S::tile_size(tables); at += S::size, x += S::size) {
      S strip = S::load(x);
      strip.multiply(&by_level[tile.level][at]);
      strip.store(x);
    }
  }
}

}  // namespace

void sweep_block(const Block& block, const BlockSweep& sweep, void* x, Spread* spread) {
  with_layout(block.tables, [&](auto layout) { sweep_either_way(layout, block, sweep, x, spread); });
}

void sum_flows(const Block& block, const void* x, std::array<TileArray, 3>* by_level) {
  with_layout(block.tables, [&](auto layout) { sum_tile_flows(layout, block, x, by_level); });
}

void scale_block(const RateTables& tables, const TileArray* by_level, void* x) {
  with_layout(tables, [&](auto layout) { scale_tiles(layout, tables, by_level, x); });
}

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sisq {

HWY_EXPORT(sweep_block);
HWY_EXPORT(sum_flows);
HWY_EXPORT(scale_block);
void sweep_block(const Block& block, const BlockSweep& sweep, void* x, Spread* spread) {
  HWY_DYNAMIC_DISPATCH(sweep_block)(block, sweep, x, spread);
}

void sum_flows(const Block& block, const void* x, std::array<TileArray, 3>* by_level) {
  HWY_DYNAMIC_DISPATCH(sum_flows)(block, x, by_level);
}

void scale_block(const RateTables& tables, const TileArray* by_level, void* x) {
  HWY_DYNAMIC_DISPATCH(scale_block)(tables, by_level, x);
}

}  // namespace sisq
#endif
