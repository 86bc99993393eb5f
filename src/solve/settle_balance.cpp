// A small change per sweep proves nothing where the chain has a second slow mode. So a solution is pushed
// away and solved for again: a mode that the iteration cannot see keeps the push, and the two solutions then
// differ.
#include "solve/settle_balance.hpp"

#include <deque>
#include <optional>

#include "sisq/io/progress.hpp"
#include "sisq/petsc/collective.hpp"
#include "solve/correction.hpp"

namespace sisq {
namespace {

/// Over-relaxation nearly halves the sweeps of a chain that is slow to settle. But the lanes of a vector are
/// updated at once, and a directed chain has complex modes, and either can make it unstable. So it is
/// taken back in steps when it stops gaining.
class Relaxation {
 public:
  double factor() const { return factors.at(stage_); }
  bool is_on() const { return factor() > 1; }

  /// `contraction` is that of the last few sweeps. Returns whether the factor changed.
  bool adapt(double contraction, bool is_idle) {
    setbacks_ += is_on() && contraction >= 1 ? 1 : 0;
    if (!(stage_ == 0 ? contraction > 0.5 : is_on() && (is_idle || setbacks_ > 3))) return false;
    ++stage_;
    setbacks_ = 0;
    return true;
  }

 private:
  static constexpr std::array factors{1.0, 1.37, 1.18, 1.0};
  std::size_t stage_ = 0;
  int setbacks_ = 0;
};

/// Brings the error of a balance's solution down, as far as the change per sweep tells.
class Iteration {
 public:
  Iteration(Balance& balance, Vec x, const SolveControl& control)
      : balance_(balance),
        x_(x),
        rounding_(row_rounding(balance.generator()) / 2 + 4 * storage_rounding(balance.generator())),
        progress_(name_of(control.method)),
        stage_(
            control.checkpoint, "balance", [](Archive& /*archive*/) {}, [x] { return std::vector{x}; }) {
    stage_.resume();  // Any positive vector is a valid guess, so it is the whole state.
    if (control.method != Solver::sweeps)
      correction_.emplace(balance, x, control.basis_size, [this] { between_steps(); });
  }

  /// Returns false if it stalled before `target`. `done` and `share` place this run in the whole task.
  bool run(double target, double done, double share) {
    balance_.normalise(x_);
    std::deque<double> changes;
    double best = INFINITY;
    double first = 0;
    for (int idle = 0, steps = 1;; ++steps) {
      between_steps();
      change_ = balance_.improve(x_, relaxation_.factor());
      changes.push_back(change_);
      if (changes.size() > window + 1) changes.pop_front();
      const bool is_measured = !correction_ && changes.size() > window;
      const double contraction = std::pow(change_ / changes.front(), 1.0 / window);
      if (is_measured && change_ > 30 * rounding_ && change_ < 1e-2 &&
          (contraction < 0.99 || !relaxation_.is_on())) {
        amplification_ = std::max(1 / std::max(1 - contraction, 1e-9), relaxation_.is_on() ? 4.0 : 1.0);
      }
      if ((steps > 1 && error() <= target) || change_ <= rounding_) return true;
      idle = change_ < 0.7 * best ? 0 : idle + 1;
      if (idle == 0) best = change_;
      const bool corrects = correction_ && (change_ < 0.5 || steps > 40);
      const int patience = corrects && steps <= 40 ? 3 : change_ < 1e3 * rounding_ ? 10 : corrects ? 6 : 300;
      if (is_measured && relaxation_.adapt(contraction, idle >= std::min(patience, 30))) {
        changes.clear();
        idle = 0;
        best = INFINITY;
      }
      if (idle > patience || std::isnan(change_)) return false;
      if (corrects) {
        const double reduction = std::max(0.7 * target / amplification_, rounding_ / 4) / change_;
        const double moved = correction_->apply(std::clamp(reduction, change_ > 1e-2 ? 1e-3 : 1e-9, 0.1));
        if (change_ < 1e-2) amplification_ = std::max(amplification_, moved / change_);
        balance_.normalise(x_);
      }
      if (first == 0 && change_ < 1) first = error();
      fraction_ = first > target ? done + share * std::log(first / error()) / std::log(first / target) : done;
    }
  }

  /// Inverse iteration until its steps are small. Returns whether there was any to do.
  bool creep() {
    const bool helps = correction_ && balance_.be_cautious(true);
    for (int step = 0; helps && step < 400; ++step) {
      const double moved = correction_->apply(1e-4);
      balance_.normalise(x_);
      if (moved < 1e-3) break;
    }
    balance_.be_cautious(false);
    return helps;
  }

  double error() const {
    return amplification_ * (change_ + unit_roundoff + storage_rounding(balance_.generator()));
  }

 private:
  static constexpr std::size_t window = 4;

  void between_steps() {
    stage_.offer();
    progress_.report(fraction_ > 0.2 ? fraction_ : 0);  // The first digits come slowly, and foretell nothing.
  }

  Balance& balance_;
  Vec x_;
  double rounding_;
  std::optional<Correction> correction_;
  Relaxation relaxation_;
  double change_ = INFINITY;
  double amplification_ = 4;  ///< The error over the change per sweep.
  double fraction_ = 0;
  Progress progress_;
  Stage stage_;
};

/// All entries of a small vector, and some of a large one.
class Sample {
 public:
  explicit Sample(Vec vector) : stride_(owned_range(vector).size() > (1 << 20) ? sample_stride : 1) {
    const ReadEntries x(vector);
    values_.reserve(x.size() / stride_ + 1);
    for (Index i = 0; i < x.size(); i += stride_) values_.push_back(x[i]);
  }

  double distance_to(Vec vector) const {
    const ReadEntries x(vector);
    // Well clear of underflow.
    const double least = precision_of(vector) == Precision::float32 ? 1e-28 : 1e-270;
    Spread ratios;
    for (Index k = 0; k < std::ssize(values_); ++k) {
      if (values_[k] > least) ratios.include(x[k * stride_] / values_[k]);
    }
    return ratios.width_over(comm_of(vector));
  }

 private:
  Index stride_;
  std::vector<double> values_;
};

/// Multiplies each entry by 1 + `size` · (a weighted share of its nodes that are infected). The weights
/// differ, so that any two long-lived regions of states are pushed apart.
void push(const Generator& generator, Vec vector, double size) {
  const StateSpace& space = generator.space();
  std::vector<int> counts(space.classes().count());
  const auto weight_of = [&](Index state) {
    space.decode(state, counts);
    double sum = 0;
    for (std::size_t c = 0; c < counts.size(); ++c)
      sum += counts[c] * (0.3 + 0.7 * std::fmod(0.618034 * static_cast<double>(c), 1));
    return size * sum / space.node_count();
  };
  // Where the index is a mixed-radix number, a run of states shares the weight of its high digits.
  const Index run = generator.run_of_low_digits();
  std::vector<double> low(run);
  for (Index i = 0; i < run; ++i) low[i] = weight_of(i);
  const WriteEntries x(vector);
  for (Index first = 0; first < x.size(); first += run) {
    const double high = 1 + weight_of(generator.owned().begin + first);
    for (Index i = 0; i < run; ++i) x.set(first + i, x[first + i] * (high + low[i]));
  }
}

}  // namespace

double settle(Balance& balance, Vec x, const SolveControl& control, double aim) {
  Iteration iteration(balance, x, control);
  double target = std::min(aim, 1e-3) / 2.5;
  bool moving = iteration.run(target, 0, 0.7);
  if (!moving && iteration.error() > aim && iteration.creep()) moving = iteration.run(target, 0, 0.7);
  if (!(iteration.error() < 1e-2)) return INFINITY;
  for (double error = INFINITY;; target /= 100) {
    const Sample before(x);
    const double size = std::min(2000 * std::max({target, iteration.error(), 1e-13}), 0.3);
    push(balance.generator(), x, size);
    moving = iteration.run(target, 0.7, 0.3) && moving;
    const double distance = before.distance_to(x);
    const double earlier = std::exchange(error, iteration.error() + distance);
    // If a fair part of the push remains, nothing is known about the mode that kept it.
    const bool returned = distance < size / 400;
    if (returned && (error <= aim || !moving || error > earlier / 3 || target < 1e-15)) return error;
    if (!returned && (!moving || target < 1e-15)) return INFINITY;
  }
}

}  // namespace sisq
