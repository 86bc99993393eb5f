#include "sisq/simulate/noisy_peak.hpp"

#include <algorithm>
#include <tuple>

#include "sisq/petsc/error.hpp"
#include "sisq/simulate/random_stream.hpp"

namespace sisq {
namespace {

constexpr int side_points = 5;
using Window = std::array<Measured, 2 * side_points + 1>;

/// The top of the cubic through the logarithms of the values, in steps from the middle; NaN if it has none
/// there.
double top_of(const Window& window, RandomStream* noise) {
  constexpr double mean_square = side_points * (side_points + 1) / 3.0;
  constexpr double cubic_shift = (3 * side_points * (side_points + 1) - 1) / 5.0;
  std::array<double, 3> products{};
  std::array<double, 3> norms{};
  for (int k = -side_points; k <= side_points; ++k) {
    const Measured& point = window[k + side_points];
    const double value =
        std::log(point.value) + (noise != nullptr ? noise->normal() * point.standard_error / point.value : 0);
    const std::array<double, 3> orthogonal{1.0 * k, k * k - mean_square, k * (k * k - cubic_shift)};
    for (int i = 0; i < 3; ++i) {
      products[i] += value * orthogonal[i];
      norms[i] += orthogonal[i] * orthogonal[i];
    }
  }
  const double cubic = products[2] / norms[2];
  const double square = products[1] / norms[1];
  const double linear = products[0] / norms[0] - cubic_shift * cubic;
  const double top = linear / (std::sqrt(square * square - 3 * cubic * linear) - square);
  return std::abs(top) <= side_points ? top : NAN;
}

/// The logarithm of the best x on a coarse grid.
double scan(const std::function<Measured(double)>& function, double step) {
  Measured best{0, 0};
  int best_k = 0;
  int k = 0;
  for (; k * step < std::log(200.0); ++k) {
    const Measured here = function(0.5 * std::exp(k * step));
    if (std::isnan(here.value) && best_k > 0) return std::log(0.5) + best_k * step;
    if (std::isnan(here.value)) throw BadInput("its runs were censored before it peaked; raise -max_events");
    if (here.value > best.value) std::tie(best, best_k) = std::pair(here, k);
    if (here.value + 3 * std::hypot(here.standard_error, best.standard_error) < 0.9 * best.value) break;
  }
  if (best_k == 0 || best_k >= k - 1 + (k * step < std::log(200.0) ? 1 : 0))
    throw BadInput("it shows no peak between 0.5 and 100 times the mean-field threshold");
  return std::log(0.5) + best_k * step;
}

}  // namespace

Measured find_noisy_peak(const std::function<Measured(double)>& function) {
  double half_width = 0.15;
  double centre = scan(function, half_width);
  // The window shrinks until a cubic can follow the peak, and no further, as the noise would then hide it.
  for (int round = 0; round < 12; ++round) {
    const double step = half_width / side_points;
    Window window;
    for (int k = -side_points; k <= side_points; ++k) {
      window[k + side_points] = function(std::exp(centre + k * step));
      if (std::isnan(window[k + side_points].value)) break;
    }
    const auto* best = std::max_element(window.begin(), window.end(),
                                        [](Measured a, Measured b) { return a.value < b.value; });
    const double edge =
        std::isnan(window.back().value) ? 0 : std::min(window.front().value, window.back().value);
    if (edge < 0.6 * best->value) {
      centre += static_cast<double>(best - window.begin() - side_points) * step;
      half_width /= 2;
      continue;
    }
    RandomStream noise(0, UINT64_MAX, 0);
    std::vector<double> tops(400);
    for (double& top : tops) top = top_of(window, &noise);
    const bool is_clear = std::erase_if(tops, [](double top) { return std::isnan(top); }) < 20;
    const double top = top_of(window, nullptr);
    if (is_clear && !std::isnan(top)) {
      const double x = std::exp(centre + top * step);
      return {x, x * step * mean_of(tops).standard_error * std::sqrt(static_cast<double>(tops.size()))};
    }
    centre += static_cast<double>(best - window.begin() - side_points) * step / 2;
    half_width = std::min(1.5 * half_width, 0.6);
  }
  throw BadInput("its peak is lost in the noise; raise -runs");
}

}  // namespace sisq
