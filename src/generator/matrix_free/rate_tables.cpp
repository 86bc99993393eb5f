#include "generator/matrix_free/rate_tables.hpp"

#include <algorithm>

namespace sisq {
namespace {

template <class Number>
LaneTables<Number> tabulate_lanes(const ProductSpace& space, const ClassRates& rates, int nodes) {
  LaneTables<Number> lanes;
  lanes.pressure.resize(rates.count());
  for (Index state = 0; state < space.stride(nodes); ++state) {
    const Counts counts = counts_of(space, state);
    const Influence low(rates, counts, {0, nodes});
    for (int c = 0; c < rates.count(); ++c)
      lanes.pressure[c][state] = static_cast<Number>(rates.self_infection(c) + low.pressure[c]);
    for (int node = 0; node < nodes; ++node) {
      lanes.infected[node][state] = static_cast<Number>(counts[node]);
      for (const Side side : {Side::forward, Side::backward}) {
        lanes.coupling[static_cast<int>(side)][node][state] = is_infection(side, counts[node] == 0 ? 1 : -1)
                                                                  ? lanes.pressure[node][state]
                                                                  : static_cast<Number>(rates.curing(node));
      }
    }
    lanes.infection[state] = static_cast<Number>(low.infection);
    lanes.curing[state] = static_cast<Number>(low.curing);
    lanes.exit[state] = static_cast<Number>(low.infection + low.curing);
    lanes.level[state] = static_cast<Number>(low.level);
  }
  return lanes;
}

}  // namespace

Counts counts_of(const ProductSpace& space, Index state) {
  Counts counts{};
  space.decode(state, counts);
  return counts;
}

Influence::Influence(const ClassRates& rates, const Counts& counts, DigitRange digits) {
  rates.pressure(counts, digits.first, digits.last, pressure);
  for (int digit = digits.first; digit < digits.last; ++digit) {
    const int infected = counts[digit];
    const int healthy = rates.size(digit) - infected;
    level += infected;
    curing += infected * (rates.curing(digit) + rates.killing(digit));
    if (healthy == 0) continue;
    infection +=
        healthy * (rates.self_infection(digit) + pressure[digit] + infected * rates.link(digit, digit));
    for (int source = 0; source < digits.first; ++source)
      exposure[source] += healthy * rates.link(source, digit);
  }
}

Term term_along(const ClassRates& rates, Side side, int digit, int count, int change) {
  const int lower = std::min(count, count + change);
  const auto own = static_cast<std::uint8_t>(digit);
  if (!is_infection(side, change)) return {(lower + 1) * rates.curing(digit), 0, 0, own, 0, false};
  const int healthy = rates.size(digit) - lower;
  Term term{static_cast<double>(healthy), lower * rates.link(digit, digit), 0, own, 0, healthy == 1};
  for (int source = 0; source < std::min(digit, wide_tile_digits); ++source)
    term.infectors |= rates.link(source, digit) > 0 ? 1 << source : 0;
  return term;
}

RateTables::RateTables(const ProductSpace& space, const ClassRates& rates, int tile_nodes, DigitRange inner,
                       Precision entries)
    : precision(entries),
      tile_digits(tile_nodes),
      inner_digits(inner),
      tile_size(space.stride(tile_nodes)),
      tile_count(space.stride(inner.last) / space.stride(inner.first)),
      last_node_cures(rates.last_node_cures()),
      tiles(tile_count) {
  for (int node = 0; node < tile_digits; ++node) curing_rate[node] = rates.curing(node);
  tabulate<double>(space, rates);
  if (entries == Precision::float32) tabulate<float>(space, rates);
}

template <class Number>
void RateTables::tabulate(const ProductSpace& space, const ClassRates& rates) {
  auto& [lanes, stencils, inner_pressure] = std::get<InType<Number>>(in_types_);
  lanes = tabulate_lanes<Number>(space, rates, tile_digits);
  inner_pressure.resize(rates.count() * tile_count);
  const Index unit = space.stride(inner_digits.first);
  for (Index t = 0; t < tile_count; ++t) {
    const Counts counts = counts_of(space, t * unit);
    const Influence inner(rates, counts, inner_digits);
    tiles[t] = {{}, {}, inner.infection, inner.curing, inner.level};
    std::copy_n(inner.pressure.begin(), tile_digits, tiles[t].pressure.begin());
    std::copy_n(inner.exposure.begin(), tile_digits, tiles[t].exposure.begin());
    for (int c = 0; c < rates.count(); ++c)
      inner_pressure[c * tile_count + t] = static_cast<Number>(inner.pressure[c]);
    for (const Side side : {Side::forward, Side::backward}) {
      Stencil<Number>& stencil = stencils[static_cast<int>(side)];
      const auto add_terms = [&](int change) {
        for (int digit = inner_digits.first; digit < inner_digits.last; ++digit) {
          if (counts[digit] + change < 0 || counts[digit] + change > rates.size(digit)) continue;
          Term term = term_along(rates, side, digit, counts[digit], change);
          term.pressure += inner.pressure[digit];
          term.offset = static_cast<std::int32_t>(change * space.stride(digit) / unit * tile_size);
          stencil.terms.push_back(term.as<Number>());
        }
        return static_cast<std::int32_t>(stencil.terms.size());
      };
      const int to_infection = is_infection(side, 1) ? 1 : -1;
      const auto first = static_cast<std::int32_t>(stencil.terms.size());
      stencil.stops.push_back({first, add_terms(to_infection), add_terms(-to_infection)});
    }
  }
}

BlockRates::BlockRates(const RateTables& tables, const ClassRates& rates)
    : outer(rates, counts, {}), infection(tables.tile_count), inner_(tables.inner_digits), rates_(rates) {}

void BlockRates::select(const ProductSpace& space, Index state) {
  counts = counts_of(space, state);
  outer = Influence(rates_, counts, {inner_.last, rates_.count()});
  add_inner_digits();
}

void BlockRates::add_inner_digits() {
  // The infections between inner and outer digits are linear in each inner digit.
  infection[0] = outer.infection;
  Index filled = 1;
  for (int digit = inner_.first; digit < inner_.last; ++digit) {
    const int size = rates_.size(digit);
    for (int infected = size; infected >= 0; --infected) {
      const double crossing = (size - infected) * outer.pressure[digit] + infected * outer.exposure[digit];
      for (Index t = 0; t < filled; ++t) infection[infected * filled + t] = infection[t] + crossing;
    }
    filled *= size + 1;
  }
}

}  // namespace sisq
