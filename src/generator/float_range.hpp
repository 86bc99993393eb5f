#pragma once

namespace sisq {

/// Whether the products of rates up to this one with a vector's entries stay far inside the range of a float.
inline bool is_within_float_range(double max_exit_rate) {
  constexpr double widest_scale = 1e10;
  return max_exit_rate <= widest_scale && max_exit_rate >= 1 / widest_scale;
}

}  // namespace sisq
