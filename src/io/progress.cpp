#include "sisq/io/progress.hpp"

#include <algorithm>

#include "sisq/io/text.hpp"

namespace sisq {
namespace {

std::ostream* progress_stream = nullptr;
double progress_delay = 0;

}  // namespace

void show_progress(std::ostream* stream, double delay) {
  progress_stream = stream;
  progress_delay = delay;
}

Progress::Progress(std::string task) : task_(std::move(task)), next_report_(progress_delay) {}

void Progress::report(double fraction) {
  if (progress_stream == nullptr) return;
  const double elapsed = watch_.seconds();
  if (elapsed < next_report_) return;
  next_report_ = elapsed + std::clamp(elapsed / 2, progress_delay, 24 * progress_delay);
  *progress_stream << task_ << ": " << format_duration(elapsed) << " so far";
  if (fraction > 0) {
    fraction = std::min(fraction, 0.99);
    *progress_stream << ", " << static_cast<int>(100 * fraction) << "% done, about "
                     << format_duration(elapsed * (1 - fraction) / fraction) << " remaining";
  }
  *progress_stream << std::endl;
}

}  // namespace sisq
