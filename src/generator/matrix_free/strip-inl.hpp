// A run of states in vector registers. Highway includes this file once for each instruction set.
#if defined(SISQ_GENERATOR_STRIP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SISQ_GENERATOR_STRIP_INL
#undef SISQ_GENERATOR_STRIP_INL
#else
#define SISQ_GENERATOR_STRIP_INL
#endif

#include <hwy/highway.h>

#include "generator/matrix_free/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace sisq::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// What a kernel is compiled for: whether its tile is full, the type of its entries, and that of its
/// arithmetic. Floats for that need a wide tile, and only entries in floats have one.
template <bool is_full, class Entry, class Arithmetic = double>
struct Layout {
  static constexpr bool full = is_full;
  using Real = Entry;
  using Work = Arithmetic;

  /// Spelled out, so that the compiler knows as much as it can.
  static HWY_INLINE int tile_digits(const RateTables& tables) {
    if (!full) return tables.tile_digits;
    const bool is_wide = std::is_same_v<Work, float> ||
                         (std::is_same_v<Real, float> && tables.tile_digits == wide_tile_digits);
    return is_wide ? wide_tile_digits : full_tile_digits;
  }
  static HWY_INLINE Index tile_size(const RateTables& tables) { return Index{1} << tile_digits(tables); }
};

/// Calls `kernel` with the layout of `tables`.
template <class Kernel>
HWY_INLINE auto with_layout(const RateTables& tables, const Kernel& kernel) {
  const bool full = tables.tile_size >= full_tile_size;
  if (tables.precision == Precision::float32)
    return full ? kernel(Layout<true, float>()) : kernel(Layout<false, float>());
  return full ? kernel(Layout<true, double>()) : kernel(Layout<false, double>());
}

/// The same for a kernel that can compute in floats, which it does where the block asks for it.
template <class Kernel>
HWY_INLINE void with_arithmetic(const Block& block, const Kernel& kernel) {
  if (block.arithmetic == Precision::float32) return kernel(Layout<true, float, float>());
  with_layout(block.tables, kernel);
}

/// Keeps the compiler from giving each vector of a strip an index register of its own, which it then spills.
template <class Value>
HWY_INLINE Value* pinned(Value* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}

/// The same, and the compiler cannot tell that two results are equal.
template <class Value>
HWY_INLINE Value* pinned_anew(Value* pointer) {
  asm volatile("" : "+r"(pointer));
  return pointer;
}

/// A run of states of one tile, held in registers. A full tile is one strip of eight vectors with AVX-512,
/// and several with shorter vectors. The smaller tile of a space with under six plain nodes goes a state at a
/// time. `Work` is the type of the arithmetic.
template <bool full, class Work = double>
struct Strip {
  using Tag =
      std::conditional_t<full, hn::CappedTag<Work, cache_line_bytes / sizeof(Work)>, hn::CappedTag<Work, 1>>;
  using Vector = hn::Vec<Tag>;
  static constexpr Tag tag{};
  static constexpr int lanes = hn::MaxLanes(Tag());
  static constexpr int vectors = full ? 8 : 1;
  static constexpr int size = lanes * vectors;

  static HWY_INLINE Vector all(double value) { return hn::Set(tag, static_cast<Work>(value)); }
  static HWY_INLINE Vector read(const Work* from, int i) { return hn::LoadU(tag, from + i * lanes); }
  static HWY_INLINE Vector read(const float* from, int i) requires std::is_same_v<Work, double> {
    return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<float, Tag>(), from + i * lanes));
  }

  static HWY_INLINE Strip filled(double value) {
    Strip strip;
    for (int i = 0; i < vectors; ++i) strip.v[i] = all(value);
    return strip;
  }

  template <class Real>
  static HWY_INLINE Strip load(const Real* from) {
    Strip strip;
    for (int i = 0; i < vectors; ++i) strip.v[i] = read(from, i);
    return strip;
  }

  /// Into the L2 cache.
  template <class Real>
  static HWY_INLINE void prefetch(const Real* from) {
    for (int i = 0; i < size; i += cache_line_bytes / sizeof(Real)) __builtin_prefetch(from + i, 0, 2);
  }

  /// Past the caches. `to` must be aligned.
  HWY_INLINE void stream(Work* to) const {
    for (int i = 0; i < vectors; ++i) hn::Stream(v[i], tag, to + i * lanes);
  }

  HWY_INLINE void store(Work* to) const {
    for (int i = 0; i < vectors; ++i) hn::StoreU(v[i], tag, to + i * lanes);
  }

  HWY_INLINE void store(float* to) const requires std::is_same_v<Work, double> {
    const hn::Rebind<float, Tag> narrow;
    for (int i = 0; i < vectors; ++i) hn::StoreU(hn::DemoteTo(narrow, v[i]), narrow, to + i * lanes);
  }

  HWY_INLINE Strip absolute() const {
    Strip strip;
    for (int i = 0; i < vectors; ++i) strip.v[i] = hn::Abs(v[i]);
    return strip;
  }

  /// Lane by lane. The vectors are added in pairs, so that no addition waits for many others.
  HWY_INLINE Vector total() const {
    Strip sums = *this;
#pragma GCC unroll 3
    for (int half = vectors / 2; half > 0; half /= 2) {
      for (int i = 0; i < half; ++i) sums.v[i] = hn::Add(sums.v[i], sums.v[i + half]);
    }
    return sums.v[0];
  }

  template <class Real>
  HWY_INLINE void add(Vector factor, const Real* x) {
    for (int i = 0; i < vectors; ++i) v[i] = hn::MulAdd(factor, read(x, i), v[i]);
  }

  template <class Real>
  HWY_INLINE void add(double factor, const Real* x) {
    add(all(factor), x);
  }

  template <class Real>
  HWY_INLINE void multiply(const Real* x) {
    for (int i = 0; i < vectors; ++i) v[i] = hn::Mul(v[i], read(x, i));
  }

  /// Sets `y` to this strip plus `factor` times `y`, which is not read where that is 0. Where the entries are
  /// doubles and the arithmetic is in floats, this last sum is in doubles too.
  template <class Real>
  HWY_INLINE void add_to(double factor, Real* y) {
    if constexpr (sizeof(Real) > sizeof(Work)) {
      using Wide = Strip<full, Real>;
      alignas(cache_line_bytes) std::array<Work, size> sums;
      store(sums.data());
      for (int at = 0; at < size; at += Wide::size) Wide::load(pinned(&sums[at])).add_to(factor, y + at);
    } else {
      if (factor != 0) add(factor, y);
      store(y);
    }
  }

  /// Exchanges each lane with the one whose number differs in the bit `distance`.
  static HWY_INLINE Vector with_lanes_swapped(Vector vector, int distance) {
#if HWY_TARGET != HWY_SCALAR
    // A shuffle within 16 bytes, or of whole halves, takes a fraction of the time of a general one.
    constexpr int lanes_in_16_bytes = 16 / sizeof(Work);
    if constexpr (lanes >= lanes_in_16_bytes) {
      if (distance == 1) return hn::Reverse2(tag, vector);
      if constexpr (std::is_same_v<Work, float>) {
        if (distance == 2) return hn::Shuffle1032(vector);
      }
      if (2 * distance == lanes) return hn::ConcatLowerUpper(tag, vector, vector);
    }
#endif
    const hn::RebindToSigned<Tag> integers;
    const auto partners = hn::Xor(hn::Iota(integers, 0), hn::Set(integers, distance));
    return hn::TableLookupLanes(vector, hn::IndicesFromVec(tag, partners));
  }

  Vector v[vectors];
};

template <class L>
using StripOf = Strip<L::full, typename L::Work>;

}  // namespace sisq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
