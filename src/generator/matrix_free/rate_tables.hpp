#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "generator/matrix_free/blocking.hpp"

// A kernel works on a block: a tile of states for each value of some inner digits, with all other digits, the
// outer ones, fixed. Every rate is a sum over nodes, so it splits into what the tile's digits, the inner
// digits and the outer digits give. The first two are tabulated once and the last is computed for each block.
// All parts are sums of non-negative numbers, so a rate keeps its relative accuracy, and one that is 0 is
// exactly 0.
namespace sisq {

using Counts = std::array<int, max_classes>;

Counts counts_of(const ProductSpace& space, Index state);

/// What the digits of one range give to the rates.
struct Influence {
  Influence(const ClassRates& rates, const Counts& counts, DigitRange digits);

  /// The rate at which they infect one node of each other class.
  std::array<double, max_classes> pressure{};
  /// The rate at which one node of each class below the range infects them.
  std::array<double, max_classes> exposure{};
  double infection = 0;  ///< Among themselves, self-infection included.
  double curing = 0;     ///< Killing included.
  int level = 0;
};

/// The coupling of a state to its neighbour along one digit. That of a curing is `factor`. That of an
/// infection is `factor` times the sum of `pressure` and what the other digits put on `digit`.
template <class Number>
struct TermOf {
  Number factor;
  Number pressure;
  std::int32_t offset;  ///< To the neighbour within a block, in states.
  std::uint8_t digit;
  std::uint8_t infectors;  ///< A bit for each of the lowest classes that infects the digit.
  bool is_plain;           ///< Whether the factor is 1.

  template <class Other>
  TermOf<Other> as() const {
    return {static_cast<Other>(factor), static_cast<Other>(pressure), offset, digit, infectors, is_plain};
  }
};
using Term = TermOf<double>;

/// The term toward `count` + `change`, with the pressure from the digit's own class alone.
Term term_along(const ClassRates& rates, Side side, int digit, int count, int change);

/// A distribution gains by infection from the state below. A function of the state looks to the one above.
constexpr bool is_infection(Side side, int change) { return (side == Side::forward) == (change < 0); }

/// The terms of one tile: infections from `first`, and curings from `middle` up to `last`.
struct StencilStop {
  std::int32_t first, middle, last;
};

/// The couplings along the inner digits.
template <class Number>
struct Stencil {
  std::vector<StencilStop> stops;  ///< For each tile.
  std::vector<TermOf<Number>> terms;
};

/// One number for each state of a tile.
template <class Number>
struct alignas(cache_line_bytes) TileArrayOf : std::array<Number, wide_tile_size> {};
using TileArray = TileArrayOf<double>;

/// What the tile's own digits give to each of its states.
template <class Number>
struct LaneTables {
  using OfEachNode = std::array<TileArrayOf<Number>, wide_tile_digits>;

  OfEachNode infected{};  ///< 1 where that node of the tile is.
  /// For each side, to the neighbour across that node: the rate of its curing, or the pressure on it.
  std::array<OfEachNode, 2> coupling{};
  TileArrayOf<Number> level{};
  TileArrayOf<Number> infection{};  ///< Among the tile's nodes.
  TileArrayOf<Number> curing{};
  TileArrayOf<Number> exit{};                 ///< The sum of those two.
  std::vector<TileArrayOf<Number>> pressure;  ///< On each class, from the tile's nodes and self-infection.
};

/// The nodes of a tile, rounded up to whole SIMD vectors.
constexpr int padded_tile_digits = 8;

/// What the inner digits give to one tile.
struct TileRates {
  std::array<double, padded_tile_digits> pressure;
  std::array<double, padded_tile_digits> exposure;
  double infection;
  double curing;
  int level;
};

/// The parts of the rates that are the same in every block.
struct RateTables {
  /// The tile is the lowest `tile_nodes` digits. The kernels read entries of the precision `entries`.
  RateTables(const ProductSpace& space, const ClassRates& rates, int tile_nodes, DigitRange inner,
             Precision entries);
  RateTables(const Blocking& blocking, const ClassRates& rates)
      : RateTables(blocking.space(), rates, blocking.tile_digits().size(), blocking.inner_digits(),
                   blocking.precision()) {}

  // Those in floats are empty unless the entries are floats.
  template <class Number>
  const LaneTables<Number>& lanes() const {
    return std::get<InType<Number>>(in_types_).lanes;
  }
  template <class Number>
  const Stencil<Number>& stencil(Side side) const {
    return std::get<InType<Number>>(in_types_).stencils[static_cast<int>(side)];
  }
  /// [digit][tile].
  template <class Number>
  const Number* inner_pressure() const {
    return std::get<InType<Number>>(in_types_).inner_pressure.data();
  }

  Precision precision;
  int tile_digits;
  DigitRange inner_digits;
  Index tile_size;
  Index tile_count;
  bool last_node_cures;
  std::array<double, wide_tile_digits> curing_rate{};
  std::vector<TileRates> tiles;

 private:
  template <class Number>
  struct InType {
    LaneTables<Number> lanes;
    std::array<Stencil<Number>, 2> stencils;
    std::vector<Number> inner_pressure;
  };

  template <class Number>
  void tabulate(const ProductSpace& space, const ClassRates& rates);

  std::tuple<InType<double>, InType<float>> in_types_;
};

/// The parts of the rates that belong to one block.
struct BlockRates {
  BlockRates(const RateTables& tables, const ClassRates& rates);

  /// The block that begins at `state`, where the outer digits are those above the inner ones.
  void select(const ProductSpace& space, Index state);

  /// Completes the rates once `counts` and `outer` are set.
  void add_inner_digits();

  Counts counts{};  ///< 0 for the tile's digits and the inner ones.
  Influence outer;
  /// For each tile, the rate of the infections that involve none of the tile's nodes.
  std::vector<double> infection;

 private:
  DigitRange inner_;
  const ClassRates& rates_;
};

}  // namespace sisq
