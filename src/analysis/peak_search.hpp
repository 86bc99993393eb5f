#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <vector>

namespace sisq {

struct Estimate {
  double value;
  double error;  ///< Relative.
};

/// A positive function at one place.
struct Evaluation {
  Estimate estimate;
  double later_bound = INFINITY;  ///< It stays below this at every greater x.
};

struct Peak {
  Estimate place;
  double height;
  /// By what share it stands above the higher of the valleys, or the ends of the scan, on its two sides.
  double prominence;
};

struct Peaks {
  std::vector<Peak> peaks;  ///< The highest first.
  /// Where the function is higher still, if it is so at an end of the scan.
  std::optional<double> higher_end = {};
  /// The last x of the scan, if the function could not be evaluated beyond it, and may have peaks there.
  std::optional<double> cut_at = {};
};

/// The peaks of a function of x > 0, from a scan of 1/8 to `highest` that goes on while the function rises.
/// Throws BadInput if it has none.
Peaks find_peaks(const std::function<Evaluation(double)>& function, double highest);

}  // namespace sisq
