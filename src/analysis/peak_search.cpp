#include "analysis/peak_search.hpp"

#include <boost/math/tools/minima.hpp>
#include <map>

#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

double grid_point(int k) { return std::exp2(k / 2.0); }

/// The grid point with the greatest value, which has a lower one on each side.
int scan(const std::function<Estimate(double)>& function) {
  std::map<int, double> values;
  int best = 0;
  double noise = 0;
  for (const int direction : {1, -1}) {
    for (int k = direction > 0 ? 0 : -1; std::abs(k) <= (direction > 0 ? 27 : 20); k += direction) {
      const Estimate here = function(grid_point(k));
      values[k] = here.value;
      noise = std::max(noise, here.error);
      if (values[k] > values[best]) best = k;
      const bool is_covered = direction > 0 ? k >= 8 : k <= -6;
      if (k != best && (is_covered || values[k] < values[best] / 3)) break;
    }
  }
  if (best == values.begin()->first) throw BadInput("it has no peak: it falls from tau = 0 on");
  if (best == values.rbegin()->first) throw BadInput("it has no peak: it keeps rising with tau");
  if (values[best] <= std::min(values[best - 1], values[best + 1]) * (1 + 10 * noise + 1e-14))
    throw BadInput("it has no peak: it does not change with tau");
  return best;
}

}  // namespace

Estimate find_peak(const std::function<Estimate(double)>& function) {
  const int best = scan(function);
  const double x = boost::math::tools::brent_find_minima([&](double at) { return -function(at).value; },
                                                         grid_point(best - 1), grid_point(best + 1), 16)
                       .first;

  // Comparing values places a peak only to the root of their error. Parabolas through wider points do better.
  const Estimate top = function(x);
  const double noise = top.error + 1e-15;
  double drop = 0;
  const auto vertex = [&](double step) {
    const double below = function(x - step).value / top.value;
    const double above = function(x + step).value / top.value;
    drop = 2 - below - above;
    return x + step * (above - below) / (2 * drop);
  };
  double step = 1e-2 * x;
  vertex(step);
  step = std::min(step * std::sqrt(std::sqrt(noise) / std::abs(drop)), 0.1 * x);
  const double wide = vertex(2 * step);
  const double narrow = vertex(step);
  const double error = (std::abs(narrow - wide) / 3 + 2 * step * noise / drop) / x;
  if (!(drop > 0 && error < 0.1)) throw NotConverged("its peak is too flat to place; lower -tol");
  return {narrow + (narrow - wide) / 3, error};
}

}  // namespace sisq
