#include "generator/matrix_free/sweep_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "generator/matrix_free/sweep_kernels.cpp"
#include <hwy/foreach_target.h>

#include "generator/matrix_free/far_terms-inl.hpp"
#include "generator/matrix_free/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {
namespace {

/// 1 / (exit rate − shift) on the transient states, and 0 on the others.
template <class L>
HWY_INLINE StripOf<L> holding_times(const StripRates<L>& rates, const BlockSweep& sweep) {
  using S = StripOf<L>;
  const Living& living = sweep.equations.living;
  constexpr double least_rate =
      negligible_entry_in(std::is_same_v<typename L::Work, float> ? Precision::float32 : Precision::float64);
  S times = rates.exit_rates();
  for (auto& v : times.v)
    v = hn::Div(S::all(1), hn::Max(hn::Sub(v, S::all(sweep.equations.shift)), S::all(least_rate)));
  const int lowest = rates.tile_level();
  const int highest = lowest + wide_tile_digits;
  if (lowest < living.lowest || highest > living.highest || rates.may_have(living.excluded)) {
    for (int i = 0; i < S::vectors; ++i) {
      const auto level = rates.levels(i);
      const auto outside =
          hn::Or(hn::Lt(level, S::all(living.lowest)), hn::Gt(level, S::all(living.highest)));
      times.v[i] = hn::IfThenZeroElse(hn::Or(outside, hn::Eq(level, S::all(living.excluded))), times.v[i]);
    }
  }
  if (sweep.mask != nullptr)
    times.multiply(static_cast<const typename L::Real*>(sweep.mask) + rates.offset());
  return times;
}

template <class L, class Real>
HWY_INLINE StripOf<L> sources(const BlockSweep& sweep, Index offset, const Real* x) {
  using S = StripOf<L>;
  const Source& source = sweep.equations.source;
  S sum = S::filled(source.constant);
  if (source.own != 0) sum.add(source.own, x + offset);
  if (sweep.source != nullptr) {
    sum.add(source.weight, static_cast<const Real*>(sweep.source) + offset);
  } else if (offset <= sweep.point && sweep.point < offset + S::size) {
    TileArrayOf<typename L::Work> point{};
    point[sweep.point - offset] = 1;
    sum.add(source.weight, point.data());
  }
  return sum;
}

template <class L, class Vector>
HWY_INLINE Vector relaxed(Vector old, Vector solved, double overshoot) {
  using S = StripOf<L>;
  const Vector beyond = hn::MulAdd(S::all(overshoot), hn::Sub(solved, old), solved);
  return hn::Min(hn::Max(beyond, hn::Mul(solved, S::all(1 / most_overshoot))),
                 hn::Mul(solved, S::all(most_overshoot)));
}

/// The vectors of a strip, first those with an even number of infected nodes. No two of a kind are coupled.
constexpr std::array<int, 8> red_black_order{0, 3, 5, 6, 1, 2, 4, 7};

/// The strips come in the order of their states. Within a strip the vectors, and within a vector the lanes,
/// come in red-black order. That is a consistent ordering in Young's sense, as over-relaxation needs.
template <class L, Side side, bool ascending>
void sweep_tiles(const Block block, const BlockSweep& sweep, typename L::Real* x, Spread* spread) {
  const double negligible = negligible_entry_in(block.tables.precision);
  using S = StripOf<L>;
  const Index tile_size = L::tile_size(block.tables);
  const Index size = block.tables.tile_count * tile_size;
  const int nodes = L::tile_digits(block.tables);
  const double overshoot = sweep.equations.relaxation - 1;
  constexpr int lane_nodes = std::countr_zero(static_cast<unsigned>(S::lanes));
  const auto lane_levels = S::read(block.tables.lanes<typename L::Work>().level.data(), 0);
  const auto is_odd = hn::Or(hn::Eq(lane_levels, S::all(1)), hn::Eq(lane_levels, S::all(3)));
  const auto goes_first = ascending ? hn::Not(is_odd) : is_odd;
  const FarTerms<L> far_terms(block, side);
  // The hardware does not follow strips that descend while their vectors ascend.
  constexpr Index tiles_ahead = 2;
  const Index lead = (ascending ? tiles_ahead : -tiles_ahead) * tile_size;
  auto least = S::all(INFINITY);
  auto greatest = S::all(0);
  for (Index done = 0; done < size; done += S::size) {
    const Index offset = ascending ? done : size - S::size - done;
    const Index tile = offset >> nodes;
    const Index at = offset & (tile_size - 1);
    const StripRates<L> rates(block, tile, at);
    if (L::full) far_terms.prefetch_neighbours(offset + lead);
    S sum = sources<L>(sweep, offset, x);
    far_terms.add_all(tile, at, offset, x, sum);
    const S times = holding_times(rates, sweep);
    S own = S::load(x + offset);
    const auto vector = [&own](int i) HWY_ATTR { return own.v[i]; };
#pragma GCC unroll 8
    for (int k = 0; k < S::vectors; ++k) {
      const int i = red_black_order[ascending ? k : S::vectors - 1 - k];
      const auto add_terms = [&](int first_node, int last_node, auto inflow) HWY_ATTR {
#pragma GCC unroll 7
        for (int node = first_node; node < last_node; ++node)
          inflow =
              hn::MulAdd(rates.template coupling<side>(node, i), rates.flipped(vector, x, node, i), inflow);
        return inflow;
      };
      const auto from_outside = add_terms(lane_nodes, nodes, sum.v[i]);
      const auto updated = [&]() HWY_ATTR {
        const auto solved = hn::Mul(add_terms(0, lane_nodes, from_outside), times.v[i]);
        return ascending || overshoot == 0 ? solved : relaxed<L>(own.v[i], solved, overshoot);
      };
      if (S::lanes == 1) {
        own.v[i] = updated();
      } else {
        own.v[i] = hn::IfThenElse(goes_first, updated(), own.v[i]);
        own.v[i] = hn::IfThenElse(goes_first, own.v[i], updated());
      }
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
  spread->least = std::min<double>(spread->least, hn::GetLane(hn::MinOfLanes(S::tag, least)));
  spread->greatest = std::max<double>(spread->greatest, hn::GetLane(hn::MaxOfLanes(S::tag, greatest)));
}

template <class L>
void sweep_either_way(L /*layout*/, const Block& block, const BlockSweep& sweep, void* x, Spread* spread) {
  const auto forward =
      sweep.ascending ? sweep_tiles<L, Side::forward, true> : sweep_tiles<L, Side::forward, false>;
  const auto backward =
      sweep.ascending ? sweep_tiles<L, Side::backward, true> : sweep_tiles<L, Side::backward, false>;
  (sweep.equations.side == Side::forward ? forward : backward)(block, sweep,
                                                               static_cast<typename L::Real*>(x), spread);
}

template <class L>
HWY_NOINLINE void sum_tile_flows(L /*layout*/, std::span<const FlowTerm> terms, const void* entries,
                                 double* const* sums) {
  using S = StripOf<L>;
  const auto* x = static_cast<const typename L::Real*>(entries);
  const RateTables& tables = terms.front().block.tables;
  const Index tile_size = L::tile_size(tables);
  for (Index tile = 0; tile < tables.tile_count; ++tile) {
    for (int at = 0; at < tile_size; at += S::size, x += S::size) {
      const S own = S::load(x);
      double* row = sums[tile] + at;
      const auto add = [&](S rates) {
        for (int i = 0; i < S::vectors; ++i) rates.v[i] = hn::MulAdd(rates.v[i], own.v[i], S::read(row, i));
        rates.store(row);
        row += tile_size;
      };
      add(S::filled(1));
      for (const FlowTerm& term : terms) {
        const StripRates<L> rates(term.block, tile, at);
        if (term.kind == FlowTerm::Kind::infections) {
          add(rates.infection_rates());
        } else {
          add(rates.curing_rates());
        }
      }
    }
  }
}

template <class L>
HWY_NOINLINE void scale_tiles(L /*layout*/, const RateTables& tables, const double* const* factors,
                              void* entries) {
  auto* x = static_cast<typename L::Real*>(entries);
  using S = StripOf<L>;
  for (Index tile = 0; tile < tables.tile_count; ++tile) {
    for (int at = 0; at < L::tile_size(tables); at += S::size, x += S::size) {
      S strip = S::load(x);
      strip.multiply(factors[tile] + at);
      strip.store(x);
    }
  }
}

}  // namespace

void sweep_block(const Block& block, const BlockSweep& sweep, void* x, Spread* spread) {
  with_arithmetic(block, [&](auto layout) { sweep_either_way(layout, block, sweep, x, spread); });
}

void sum_flow_terms(std::span<const FlowTerm> terms, const void* x, double* const* sums) {
  with_layout(terms.front().block.tables, [&](auto layout) { sum_tile_flows(layout, terms, x, sums); });
}

void scale_block(const RateTables& tables, const double* const* factors, void* x) {
  with_layout(tables, [&](auto layout) { scale_tiles(layout, tables, factors, x); });
}

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sisq {

HWY_EXPORT(sweep_block);
HWY_EXPORT(sum_flow_terms);
HWY_EXPORT(scale_block);
void sweep_block(const Block& block, const BlockSweep& sweep, void* x, Spread* spread) {
  HWY_DYNAMIC_DISPATCH(sweep_block)(block, sweep, x, spread);
}

void sum_flow_terms(std::span<const FlowTerm> terms, const void* x, double* const* sums) {
  HWY_DYNAMIC_DISPATCH(sum_flow_terms)(terms, x, sums);
}

void scale_block(const RateTables& tables, const double* const* factors, void* x) {
  HWY_DYNAMIC_DISPATCH(scale_block)(tables, factors, x);
}

}  // namespace sisq
#endif
