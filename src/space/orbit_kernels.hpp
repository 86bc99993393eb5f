#pragma once

#include <cstdint>

// SIMD loops over the elements of a group.
namespace sisq {

/// The arrays' length must be a multiple of this.
constexpr int orbit_kernel_width = 16;

/// The greatest of a + factor · b, and of 0.
double greatest_sum(const double* a, double factor, const double* b, std::int64_t length);

void set_sum(const double* a, double factor, const double* b, std::int64_t length, double* result);

}  // namespace sisq
