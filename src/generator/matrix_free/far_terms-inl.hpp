// The terms between tiles. Highway includes this file once for each instruction set.
#if defined(SISQ_GENERATOR_FAR_TERMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SISQ_GENERATOR_FAR_TERMS_INL
#undef SISQ_GENERATOR_FAR_TERMS_INL
#else
#define SISQ_GENERATOR_FAR_TERMS_INL
#endif

#include "generator/matrix_free/strip-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {

/// The terms of a block along its inner digits and from its neighbours. They are most of a kernel's work, so
/// all that they need is gathered here once, in the type of the arithmetic.
template <class L>
class FarTerms {
 public:
  using S = StripOf<L>;
  using Real = typename L::Real;
  using Work = typename L::Work;

  HWY_INLINE FarTerms(const Block& block, Side side)
      : stops_(block.tables.stencil<Work>(side).stops.data()),
        terms_(block.tables.stencil<Work>(side).terms.data()),
        tile_pressure_(block.tables.lanes<Work>().pressure.data()),
        neighbour_sums_(static_cast<const Work*>(block.neighbour_sums)) {
    const RateTables& tables = block.tables;
    for (int digit = tables.inner_digits.first; digit < tables.inner_digits.last; ++digit)
      outer_pressure_[digit] = static_cast<Work>(block.rates.outer.pressure[digit]);
    for (const auto& [entries, term, infection] : block.neighbours) {
      *(infection ? infections_end_++ : curings_end_++) = {
          static_cast<const Real*>(entries), tile_pressure_[term.digit].data(),
          &tables.inner_pressure<Work>()[term.digit * tables.tile_count], term.template as<Work>()};
    }
  }
  FarTerms(const FarTerms&) = delete;
  FarTerms& operator=(const FarTerms&) = delete;

  /// For the strip from `at` in tile number `tile`, which is at `offset` in the block.
  HWY_INLINE void add_of_neighbours(Index tile, Index at, Index offset, S& sum) const {
    if (neighbour_sums_ != nullptr) sum.add(1, neighbour_sums_ + offset);
    for (const Other* other = infections_.data(); other != infections_end_; ++other)
      add_infections(other->term, other->tile_pressure + at, other->inner_pressure[tile], other->x + offset,
                     sum);
    for (const Other* other = curings_.data(); other != curings_end_; ++other)
      sum.add(hn::Set(S::tag, other->term.factor), pinned(other->x + offset));
  }

  /// The same, and those along the inner digits of the block `x`.
  HWY_INLINE void add_all(Index tile, Index at, Index offset, const Real* x, S& sum) const {
    add_of_neighbours(tile, at, offset, sum);
    const Real* own = pinned(x + offset);
    const TermOf<Work>* term = terms_ + stops_[tile].first;
    for (const auto* end = terms_ + stops_[tile].middle; term != end; ++term) {
      add_infections(*term, tile_pressure_[term->digit].data() + at, outer_pressure_[term->digit],
                     own + term->offset, sum);
    }
    for (const auto* end = terms_ + stops_[tile].last; term != end; ++term)
      sum.add(hn::Set(S::tag, term->factor), pinned(own + term->offset));
  }

  HWY_INLINE void prefetch_neighbours(Index offset) const {
    for (const Other* other = infections_.data(); other != infections_end_; ++other)
      S::prefetch(pinned(other->x + offset));
    for (const Other* other = curings_.data(); other != curings_end_; ++other)
      S::prefetch(pinned(other->x + offset));
  }

 private:
  struct Other {
    const Real* x;
    const Work* tile_pressure;
    const Work* inner_pressure;  ///< For each tile.
    TermOf<Work> term;
  };

  /// The pressure is that of the term, that of the tile's nodes from a table, and the `rest`.
  static HWY_INLINE void add_infections(const TermOf<Work>& term, const Work* table, Work rest, const Real* x,
                                        S& sum) {
    // The vectors of a strip differ in these nodes of the tile alone.
    constexpr unsigned nodes_of_vectors = S::size - S::lanes;
    const auto pressure = hn::Add(hn::Set(S::tag, term.pressure), hn::Set(S::tag, rest));
    x = pinned(x);
    table = pinned(table);
    if (HWY_UNLIKELY(!term.is_plain)) {
      const auto factor = hn::Set(S::tag, term.factor);
      table = pinned_anew(table);
      for (int i = 0; i < S::vectors; ++i)
        sum.v[i] = hn::MulAdd(hn::Mul(factor, hn::Add(pressure, S::read(table, i))), S::read(x, i), sum.v[i]);
    } else if ((term.infectors & nodes_of_vectors) == 0) {
      sum.add(hn::Add(pressure, S::read(table, 0)), x);
    } else {
      for (int i = 0; i < S::vectors; ++i)
        sum.v[i] = hn::MulAdd(hn::Add(pressure, S::read(table, i)), S::read(x, i), sum.v[i]);
    }
  }

  const StencilStop* stops_;
  const TermOf<Work>* terms_;
  const TileArrayOf<Work>* tile_pressure_;
  const Work* neighbour_sums_;
  std::array<Work, max_classes> outer_pressure_;
  std::array<Other, max_classes> infections_;
  std::array<Other, max_classes> curings_;
  Other* infections_end_ = infections_.data();
  Other* curings_end_ = curings_.data();
};

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
