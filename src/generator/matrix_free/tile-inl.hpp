// The rates of a tile in vector registers. Highway includes this file once for each instruction set.
#if defined(SISQ_GENERATOR_TILE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SISQ_GENERATOR_TILE_INL
#undef SISQ_GENERATOR_TILE_INL
#else
#define SISQ_GENERATOR_TILE_INL
#endif

#include <bit>

#include "generator/matrix_free/strip-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {

/// The exit rates of one strip of a block, and its terms along the tile's own nodes.
template <class L>
class StripRates {
 public:
  using S = StripOf<L>;
  using Work = typename L::Work;

  /// The states from `at` in tile number `tile`.
  HWY_INLINE StripRates(const Block& block, Index tile, Index at = 0)
      : tables_(block.tables), lanes_(tables_.lanes<Work>()), tile_(tile), at_(at) {
    const TileRates& inner = tables_.tiles[tile];
    const Influence& outer = block.rates.outer;
    level_ = inner.level + outer.level;
    has_last_node_rule_ = !tables_.last_node_cures && level_ <= 1;
    infection_ = block.rates.infection[tile] + inner.infection;
    curing_ = inner.curing + outer.curing;
    using Sums = Strip<true>;
    for (int i = 0; i < padded_tile_digits / Sums::lanes; ++i) {
      const auto store = [&](auto sum, Work* to) HWY_ATTR {
        const hn::Rebind<Work, Sums::Tag> tag;
        if constexpr (std::is_same_v<Work, float>) {
          hn::StoreU(hn::DemoteTo(tag, sum), tag, to + i * Sums::lanes);
        } else {
          hn::StoreU(sum, tag, to + i * Sums::lanes);
        }
      };
      store(hn::Add(Sums::read(inner.pressure.data(), i), Sums::read(outer.pressure.data(), i)), pressure_);
      store(hn::Add(Sums::read(inner.exposure.data(), i), Sums::read(outer.exposure.data(), i)),
            pressure_ + padded_tile_digits);
    }
  }

  /// Another strip of the same tile.
  HWY_INLINE void move_to(Index at) { at_ = at; }

  HWY_INLINE Index offset() const { return (tile_ << L::tile_digits(tables_)) + at_; }

  /// The total rate of infections in each state.
  HWY_INLINE S infection_rates() const { return with_infections_beyond_tile(lanes_.infection, 0); }

  /// The number of infected nodes outside the tile.
  HWY_INLINE int tile_level() const { return level_; }

  /// The number of infected nodes in each state of vector `i`.
  HWY_INLINE auto levels(int i) const {
    return hn::Add(S::read(&lanes_.level[at_], i), S::all(tile_level()));
  }

  HWY_INLINE S curing_rates() const {
    S sum = S::filled(curing_);
    sum.add(1, &lanes_.curing[at_]);
    for (int i = 0; has_last_node_rule_ && i < S::vectors; ++i) {
      sum.v[i] = hn::IfThenElseZero(hn::Gt(levels(i), S::all(1)), sum.v[i]);
    }
    return sum;
  }

  HWY_INLINE S exit_rates() const {
    if (HWY_UNLIKELY(has_last_node_rule_)) {
      S sum = infection_rates();
      const S curing = curing_rates();
      for (int i = 0; i < S::vectors; ++i) sum.v[i] = hn::Add(sum.v[i], curing.v[i]);
      return sum;
    }
    return with_infections_beyond_tile(lanes_.exit, curing_);
  }

  /// Sets `sum` to `update.product` times itself, plus the diagonal's part of the update of the block `x`.
  template <class Real>
  HWY_INLINE void add_diagonal(const Update& update, const Real* x, S& sum) const {
    const auto product = S::all(update.product);
    const Real* own = pinned_anew(x + offset());
    const auto add = [&](int i, auto exit) HWY_ATTR {
      const auto stay = hn::NegMulAdd(product, exit, S::all(update.input));
      sum.v[i] = hn::MulAdd(stay, S::read(own, i), hn::Mul(product, sum.v[i]));
    };
    if (HWY_UNLIKELY(has_last_node_rule_)) {
      const S exit = exit_rates();
      for (int i = 0; i < S::vectors; ++i) add(i, exit.v[i]);
    } else {
      visit_infections_beyond_tile(lanes_.exit, curing_, add);
    }
  }

  /// The coupling of vector `i` of the strip to its neighbour across a node of the tile.
  template <Side side>
  HWY_INLINE typename S::Vector coupling(int node, int i) const {
    const auto within_tile = S::read(&lanes_.coupling[static_cast<int>(side)][node][at_], i);
    const auto pressure = hn::Set(S::tag, pressure_[node]);
    if ((1 << node) < S::lanes) {
      return hn::Add(within_tile, side == Side::forward ? hn::IfThenElseZero(infected_lanes(node), pressure)
                                                        : hn::IfThenZeroElse(infected_lanes(node), pressure));
    }
    const bool is_infected = (((1 << node) < S::size ? i * S::lanes : at_) >> node & 1) != 0;
    return is_infection(side, is_infected ? -1 : 1) ? hn::Add(within_tile, pressure)
                                                    : S::all(tables_.curing_rate[node]);
  }

  /// Vector `i` of the strip, whose vectors `own(i)` gives, with `node` flipped. `x` is the block, for a node
  /// beyond the strip.
  template <class Vectors, class Real>
  HWY_INLINE typename S::Vector flipped(const Vectors& own, const Real* x, int node, int i) const {
    const int step = (1 << node) / S::lanes;
    if (step >= S::vectors) return S::read(x + (offset() ^ (1 << node)), i);
    if (step > 0) return own(i ^ step);
    return S::with_lanes_swapped(own(i), 1 << node);
  }

  /// Adds the terms along the tile's own nodes.
  template <Side side, class Real>
  HWY_INLINE void add_tile_terms(const Real* x, S& sum) const {
    const int nodes = L::tile_digits(tables_);
#pragma GCC unroll 7
    for (int node = 0; node < nodes; ++node) {
      // With 16 registers the strip does not fit beside the sums, and is better read anew than spilled.
      const Real* own = S::lanes * sizeof(Work) < cache_line_bytes ? pinned_anew(x + offset()) : x + offset();
      const auto vector = [own](int i) HWY_ATTR { return S::read(own, i); };
#pragma GCC unroll 8
      for (int i = 0; i < S::vectors; ++i)
        sum.v[i] = hn::MulAdd(coupling<side>(node, i), flipped(vector, x, node, i), sum.v[i]);
    }
  }

  /// Whether a state of the tile may have `level` infected nodes.
  HWY_INLINE bool may_have(int level) const {
    return tile_level() <= level && level <= tile_level() + wide_tile_digits;
  }

  HWY_INLINE void clear_level(int level, S& strip) const {
    for (int i = 0; i < S::vectors; ++i)
      strip.v[i] = hn::IfThenZeroElse(hn::Eq(levels(i), S::all(level)), strip.v[i]);
  }

 private:
  /// The sum of a `table`, a `constant`, and the rates of the infections that involve a node outside the
  /// tile.
  HWY_INLINE S with_infections_beyond_tile(const TileArrayOf<Work>& table, double constant) const {
    S sum;
    visit_infections_beyond_tile(table, constant, [&](int i, auto rates) HWY_ATTR { sum.v[i] = rates; });
    return sum;
  }

  /// Calls `visit(i, rates)` with each vector of that sum, so that they need not be in registers all at once.
  template <class Visit>
  HWY_INLINE void visit_infections_beyond_tile(const TileArrayOf<Work>& table, double constant,
                                               const Visit& visit) const {
    // A node of the tile infects the rest if it is infected, and is infected by them if not.
    const Work* pressure = pinned_anew(pressure_);
    const Work* exposure = pressure + padded_tile_digits;
    const auto of_node = [&](int node, bool is_infected)
                             HWY_ATTR { return hn::Set(S::tag, (is_infected ? exposure : pressure)[node]); };
    auto common = S::all(infection_ + constant);
    const int nodes = L::tile_digits(tables_);
#pragma GCC unroll 7
    for (int node = 0; node < nodes; ++node) {
      if ((1 << node) < S::lanes) {
        common =
            hn::Add(common, hn::IfThenElse(infected_lanes(node), of_node(node, true), of_node(node, false)));
      } else if ((1 << node) >= S::size) {
        common = hn::Add(common, of_node(node, (at_ >> node & 1) != 0));
      }
    }
    if constexpr (S::vectors == 1) {
      visit(0, hn::Add(common, S::read(&table[at_], 0)));
    } else {
      // The vectors of a strip differ in three nodes.
      constexpr int node = std::countr_zero(static_cast<unsigned>(S::lanes));
      const typename S::Vector with_first[]{hn::Add(common, of_node(node, false)),
                                            hn::Add(common, of_node(node, true))};
#pragma GCC unroll 4
      for (int i = 0; i < S::vectors; i += 2) {
        const auto of_others = hn::Add(of_node(node + 1, (i & 2) != 0), of_node(node + 2, (i & 4) != 0));
        visit(i, hn::Add(with_first[0], hn::Add(of_others, S::read(&table[at_], i))));
        visit(i + 1, hn::Add(with_first[1], hn::Add(of_others, S::read(&table[at_], i + 1))));
      }
    }
  }

  HWY_INLINE auto infected_lanes(int node) const {
    return hn::Gt(S::read(lanes_.infected[node].data(), 0), S::all(0));
  }

  const RateTables& tables_;
  const LaneTables<Work>& lanes_;
  Index tile_;
  Index at_;
  // What the digits outside the tile give.
  int level_;
  bool has_last_node_rule_;
  double infection_;
  double curing_;
  Work pressure_[2 * padded_tile_digits];  ///< On each node of the tile, and then its exposure.
};

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
