#include "solve/shift_invert/small_exponential.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace sisq {
namespace {

using LongComplex = std::complex<long double>;

/// The parabola z(θ) = n (0.1309 − 0.1194 θ² + 0.25 i θ) with n nodes is off by 2.85^−n on the negative axis,
/// and amplifies rounding by e^(0.13 n). At this n both are below 1e-16 in extended precision.
constexpr int contour_nodes = 40;
constexpr long double parabola_tip = 0.1309;
constexpr long double parabola_bend = 0.1194;
constexpr long double parabola_width = 0.25;

/// The shortest step is 2^−5. A mode that turns too fast for the contour within it has decayed by τ = k,
/// unless it turns a hundred times as fast as it decays.
constexpr int halvings = 5;
constexpr long double shortest_step = 1.0L / (1 << halvings);

SmallMatrix product_of(const SmallMatrix& a, const SmallMatrix& b) {
  SmallMatrix product(a.size(), SmallVector(b.front().size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b[k].size(); ++j) product[i][j] += a[i][k] * b[k][j];
    }
  }
  return product;
}

SmallVector product_of(const SmallMatrix& a, const SmallVector& v) {
  SmallVector product(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    product[i] = std::inner_product(v.begin(), v.end(), a[i].begin(), 0.0L);
  return product;
}

long double largest_of(const SmallVector& v) {
  long double largest = 0;
  for (const long double entry : v) largest = std::max(largest, std::abs(entry));
  return largest;
}

/// Gaussian elimination with row exchanges on the square part of `rows`; the rest of them becomes the
/// solution.
void solve_in_place(std::vector<std::vector<LongComplex>>& rows) {
  const std::size_t size = rows.size();
  const auto subtract = [&](std::size_t pivot, std::size_t row, std::size_t first_column) {
    const LongComplex factor = rows[row][pivot];
    for (std::size_t j = first_column; factor != 0.0L && j < rows[row].size(); ++j)
      rows[row][j] -= factor * rows[pivot][j];
  };
  for (std::size_t k = 0; k < size; ++k) {
    std::swap(rows[k], *std::max_element(rows.begin() + k, rows.end(), [&](const auto& a, const auto& b) {
                return std::norm(a[k]) < std::norm(b[k]);
              }));
    const LongComplex inverse = 1.0L / rows[k][k];
    for (LongComplex& entry : rows[k]) entry *= inverse;
    for (std::size_t i = k + 1; i < size; ++i) subtract(k, i, k + 1);
  }
  for (std::size_t k = size; k-- > 0;) {
    for (std::size_t i = 0; i < k; ++i) subtract(k, i, size);
  }
}

/// exp(step · A) H⁻¹ `columns`. The nodes below the axis mirror those above.
SmallMatrix contour_integral(const SmallMatrix& h, long double step, const SmallMatrix& columns) {
  const std::size_t size = h.size();
  SmallMatrix sum(size, SmallVector(columns.front().size()));
  for (int node = 1; node < contour_nodes; node += 2) {
    const long double angle = std::numbers::pi_v<long double> * node / contour_nodes;
    const LongComplex z = static_cast<long double>(contour_nodes) *
                          LongComplex(parabola_tip - parabola_bend * angle * angle, parabola_width * angle);
    const LongComplex weight = 2.0L * std::exp(z) * LongComplex(parabola_width, 2 * parabola_bend * angle);
    std::vector<std::vector<LongComplex>> rows(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) rows[i].push_back((z - step) * h[i][j] + (i == j ? step : 0));
      rows[i].insert(rows[i].end(), columns[i].begin(), columns[i].end());
    }
    solve_in_place(rows);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < sum[i].size(); ++j) sum[i][j] += (weight * rows[i][size + j]).real();
    }
  }
  return sum;
}

}  // namespace

// H^−k alone would blow up the stiff modes, so each of its factors goes with one exp(A), which damps them
// more.
SmallExponential::SmallExponential(SmallMatrix h, int k, const SmallVector& v)
    : h_(std::move(h)), k_(k), at_k_{v} {
  SmallMatrix identity(h_.size(), SmallVector(h_.size()));
  for (std::size_t i = 0; i < h_.size(); ++i) identity[i][i] = 1;
  const SmallMatrix step_and_inverse = contour_integral(h_, shortest_step, identity);
  powers_.push_back({product_of(h_, step_and_inverse)});
  for (int factor = 0; factor < k; ++factor) {
    at_k_.entries = product_of(step_and_inverse, at_k_.entries);
    for (int doublings = 0; doublings < halvings; ++doublings) advance(at_k_, doublings);
  }
}

const SmallExponential::Power& SmallExponential::power(std::size_t doublings) {
  while (powers_.size() <= doublings) {
    Power square{product_of(powers_.back().entries, powers_.back().entries), 2 * powers_.back().log_scale};
    long double largest = 0;
    for (const SmallVector& row : square.entries) largest = std::max(largest, largest_of(row));
    for (SmallVector& row : square.entries) {
      for (long double& entry : row) entry /= largest;
    }
    square.log_scale += std::log(largest);
    powers_.push_back(std::move(square));
  }
  return powers_[doublings];
}

void SmallExponential::advance(ScaledVector& v, std::size_t doublings) {
  const Power& factor = power(doublings);
  v.entries = product_of(factor.entries, v.entries);
  const long double largest = largest_of(v.entries);
  for (long double& entry : v.entries) entry /= largest;
  v.log_scale += factor.log_scale + std::log(largest);
}

// The odd step is one to two of the shortest, as a shorter one would be ill conditioned.
ScaledVector SmallExponential::at(long double tau) {
  const long double whole_steps = std::floor((tau - k_) / shortest_step);
  const long double odd_step = shortest_step + (tau - k_ - whole_steps * shortest_step);
  SmallMatrix column;
  for (const long double entry : product_of(h_, at_k_.entries)) column.push_back({entry});
  ScaledVector v{{}, at_k_.log_scale};
  for (const SmallVector& row : contour_integral(h_, odd_step, column)) v.entries.push_back(row[0]);
  std::size_t doublings = 0;
  for (long double steps = whole_steps - 1; steps > 0; steps = std::floor(steps / 2), ++doublings) {
    if (std::fmod(steps, 2.0L) != 0) advance(v, doublings);
  }
  return v;
}

}  // namespace sisq
