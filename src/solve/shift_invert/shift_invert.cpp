// The times fall into windows, each of which has a Krylov space of its own that starts from s(0). So their
// errors do not add up.
#include "sisq/theory/ascending_order.hpp"
#include "solve/over_time/propagators.hpp"
#include "solve/shift_invert/krylov_space.hpp"

namespace sisq {
namespace {

/// A window's last time is at most this many times its first. A wider one needs more dimensions, and closer
/// solves, than a second window does.
constexpr double window_ratio = 6;

/// The Euler steps double from the first number to the second while the Krylov space falls short. More of
/// them leave it less to do, and lose fewer of the survivors' digits.
constexpr int fewest_euler_steps = 8;
constexpr int most_euler_steps = 1024;

/// γ |ζ| stays below this, as the solves amplify rounding by as much.
constexpr double longest_step_in_lifetimes = 16;

/// The shift by ζ is used from this |ζ| t on. Before, a tiny probability of extinction keeps its digits
/// instead.
constexpr double least_decay_for_shift = 0.5;

/// A solve aims at the tolerance over this many times the steps whose errors add up.
constexpr double solve_margin = 10;

/// A later product enters with a coefficient near the truncation error, so it may be that much less accurate
/// (Simoncini and Szyld, "Theory of inexact Krylov subspace methods"), with a margin and up to a limit.
constexpr double relaxation_margin = 100;
constexpr double loosest_product = 1e-6;

/// The truncation error is taken as this many times the last two changes of the solution.
constexpr double truncation_safety = 2;

/// The logarithm of the least probability that a double holds.
constexpr double log_underflow = -745;

/// The solutions at one time in the last three spaces, and their errors.
class Approximation {
 public:
  Approximation(const Journey& journey, std::size_t place) : journey_(&journey), place_(place) {}

  std::size_t place() const { return place_; }
  const KrylovSpace::Solution& solution() const { return solution_; }

  void update(KrylovSpace& space) {
    KrylovSpace::Solution next = space.at(journey_->times[place_]);
    const bool compares = std::isfinite(next.shape_error) && std::isfinite(solution_.shape_error);
    const Change change{
        compares ? space.distance(next, solution_) : INFINITY,
        compares ? static_cast<double>(std::abs(next.log_scale - solution_.log_scale)) : INFINITY};
    truncation_ = space.is_invariant() ? Change{0, 0}
                                       : Change{truncation_safety * (change.shape + last_change_.shape),
                                                truncation_safety * (change.scale + last_change_.scale)};
    last_change_ = change;
    solution_ = std::move(next);
  }

  double survival_error() const { return solution_.scale_error + truncation_.scale + shape_error(); }

  /// Of s(t), and of s(t) given survival.
  double error() const {
    const double of_survival = survival_error() * static_cast<double>(std::exp(solution_.log_scale));
    const double worse = std::max(shape_error(), solution_.log_scale > log_underflow ? of_survival : 0);
    return std::isfinite(shape_error() + solution_.log_scale) ? worse : INFINITY;
  }

  double truncation() const {
    return truncation_.shape + (solution_.log_scale > log_underflow ? truncation_.scale : 0);
  }

  /// Whether a further dimension could not help, or is not needed.
  bool is_final() const {
    const double floor =
        solution_.shape_error + (solution_.log_scale > log_underflow ? solution_.scale_error : 0);
    return std::isfinite(floor) && (truncation() <= floor / 4 || (error() <= journey_->tolerance &&
                                                                  truncation() <= journey_->tolerance / 2));
  }

 private:
  struct Change {
    double shape = INFINITY;
    double scale = INFINITY;
  };

  double shape_error() const { return solution_.shape_error + truncation_.shape; }

  const Journey* journey_;
  std::size_t place_;
  KrylovSpace::Solution solution_;
  Change last_change_;
  Change truncation_;
};

KrylovSpace::Parameters parameters_for(const Journey& journey, double first_time, double last_time,
                                       int euler_steps) {
  const ShiftInvertControl& control = journey.shift_invert;
  const double shift = control.decay_rate * first_time >= least_decay_for_shift ? control.decay_rate : 0;
  // Rounding must not put the first time before step k + 1.
  const double step =
      std::min(first_time / (euler_steps + 1) * (1 - 4 * unit_roundoff), longest_step_in_lifetimes / shift);
  const double steps = std::min(last_time / step, window_ratio * euler_steps);
  return {.step = step,
          .shift = shift,
          .euler_steps = euler_steps,
          .aim = journey.tolerance / (solve_margin * steps)};
}

/// Extends the space until it can do no more for any of the times.
void converge_window(const Journey& journey, KrylovSpace& space, double aim,
                     std::vector<Approximation>& window) {
  std::ostream* monitor = journey.shift_invert.solver.monitor;
  double truncation = INFINITY;
  do {
    space.extend(std::clamp(aim / (relaxation_margin * truncation), aim, std::max(aim, loosest_product)));
    truncation = 0;
    for (Approximation& approximation : window) {
      approximation.update(space);
      truncation = std::max(truncation,
                            std::isnan(approximation.truncation()) ? INFINITY : approximation.truncation());
    }
    if (monitor != nullptr) {
      *monitor << "shift and invert from t = " << journey.times[window.front().place()] << ": dimension "
               << space.dimension() << ", truncation " << format_number(truncation, 2) << ", error estimate "
               << format_number(window.front().error(), 2) << '\n';
    }
  } while (!std::ranges::all_of(window, &Approximation::is_final) && !space.is_invariant() &&
           space.dimension() < journey.shift_invert.basis_size);
}

/// Solves for the first of `places`, by ascending time, and for as many further ones as the same space
/// serves. Returns how many that are.
std::size_t solve_window(const Journey& journey, std::span<const std::size_t> places,
                         const std::function<void()>& between_solves, Propagation& result) {
  const double first_time = journey.times[places.front()];
  double best_error = INFINITY;
  // The margin covers the powers of t that a defective mode brings.
  const bool hardly_survives = journey.shift_invert.decay_rate * first_time > -2 * log_underflow;
  for (int euler_steps = fewest_euler_steps; euler_steps <= most_euler_steps; euler_steps *= 2) {
    std::vector<Approximation> window;
    for (const std::size_t place : places) {
      if (journey.times[place] <= window_ratio * first_time) window.emplace_back(journey, place);
    }
    const auto parameters =
        parameters_for(journey, first_time, journey.times[window.back().place()], euler_steps);
    KrylovSpace space(journey, parameters, between_solves);
    converge_window(journey, space, parameters.aim, window);

    std::size_t done = 0;
    for (; done < window.size() && window[done].error() <= journey.tolerance; ++done) {
      Snapshot& snapshot = result.snapshots[window[done].place()] =
          space.snapshot_of(window[done].solution());
      snapshot.survival_error = window[done].survival_error();
      result.accuracy.include({window[done].error(), false});
    }
    if (done == places.size() && journey.keep_state) result.state = space.state_of(window.back().solution());
    if (done > 0) return done;
    // Once the errors of the solves rule, more steps only add to them.
    const double error = window.front().error();
    // Where the slowest modes are defective, their shape never comes to rest.
    if (hardly_survives && euler_steps > fewest_euler_steps && !(error < best_error / 2)) break;
    if (error > best_error && window.front().is_final() && best_error < loosest_product) break;
    best_error = std::min(best_error, error);
  }
  const bool can_be_walked =
      journey.generator.max_exit_rate() * first_time < longest_walk_at(journey.tolerance);
  if (hardly_survives && !can_be_walked) {
    if (journey.keep_state && places.size() == 1) {
      result.state = journey.generator.create_vector();
      set_entry(result.state, healthy_state, 1);
    }
    // s(t) is known all the same, and only the distribution given survival is not.
    const Generator& generator = journey.generator;
    result.snapshots[places.front()] = {
        .census = Census(generator.space().node_count(), generator.rates().count()),
        .absorbed = 1,
        .conditional_known = false,
        .survival_error = 1};
    return 1;
  }
  constexpr double margin = 4;
  throw NotConverged("time ", first_time, " is known only to an error of ",
                     format_number(std::min(best_error, 1.0), 2), ", above the tolerance of ",
                     journey.tolerance,
                     margin * best_error < 1 ? "; use -tol " + format_number(margin * best_error, 1) : "");
}

}  // namespace

Propagation by_shift_invert(const Journey& given) {
  Journey journey = given;
  if (given.shift_invert.find_decay_rate) given.shift_invert.find_decay_rate(journey.shift_invert);
  const std::vector<std::size_t> order = ascending_order(journey.times);
  Propagation result{.snapshots = std::vector<Snapshot>(order.size()), .accuracy = {0, false}, .method = {}};
  std::size_t done = 0;
  Stage stage(journey.checkpoint, "shift and invert", [&](Archive& archive) {
    archive(done, result);
    for (Snapshot& snapshot : result.snapshots) archive(snapshot.survival_error);
  });
  Progress progress("shift and invert");
  const auto between_solves = [&] {
    stage.offer();
    progress.report(static_cast<double>(done) / static_cast<double>(order.size()));
  };
  for (stage.resume(); done < order.size();)
    done += solve_window(journey, std::span(order).subspan(done), between_solves, result);
  if (!journey.keep_state) stage.finish();
  return result;
}

}  // namespace sisq
