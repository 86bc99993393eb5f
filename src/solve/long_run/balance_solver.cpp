#include "solve/long_run/balance_solver.hpp"

#include "sisq/io/text.hpp"
#include "solve/long_run/work_watch.hpp"

namespace sisq {
namespace {

/// A coarse correction with this many sums for each state costs about as much as a sweep. Up to that much is
/// spent from the start on groups that keep weak links apart. Other groups gain less than they cost.
constexpr double worthwhile_sums_per_state = 1.0 / 16;
/// On a small chain this many are always worthwhile: they take a few milliseconds.
constexpr double least_worthwhile_sums = 3e4;
/// Finer groups have up to this many times the sums.
constexpr double refinement_step = 6;

/// With the finest groups, the coarsest chain is made larger instead, by steps of this many times the work.
constexpr double effort_step = 20;
constexpr double greatest_effort = effort_step * effort_step;

/// What the coarse correction may hold: on each rank, and beyond that for each state. With the sample of the
/// perturbation test, a solve so stays within 9 bytes for each state.
constexpr double coarse_bytes_per_rank = 170e6;
constexpr double coarse_bytes_per_state = 0.25;
/// An assembled generator has a table instead of kernels, which may hold seven groups.
constexpr double table_bytes_per_state = 128;

/// Above this error the changes of the slower modes may not show yet, whatever the tolerance.
constexpr double loosest_aim = 1e-4;

/// An iterate with an error above this tells nothing.
constexpr double useless_error = 1e-2;

/// KSP solves for small relative corrections, so it waits until the cycles' changes are small.
constexpr double change_for_ksp = 0.5;

/// The perturbation test is skipped if even the slowest mode that the groups could hide would cause this many
/// times the last change.
constexpr double visibility_margin = 1e4;

/// Sweeps in single precision compute in floats until the changes are down to this many times the noise of
/// storage. Their rounding is a few times that noise, and so does not yet disturb the measured contraction.
constexpr double rough_change_over_noise = 100;

/// The spread of the rate over this many cycles is its noise.
constexpr std::size_t rate_window = 6;

double sums_of(const NodeGroups& groups) {
  return groups.aggregates * AggregateFlows::width_for(groups.count);
}

}  // namespace

BalanceSolver::BalanceSolver(const Generator& generator, Living living, const SolveControl& control)
    : generator_(generator),
      living_(living),
      control_(control),
      choices_(nested_groups(generator)),
      relaxation_(generator.space().node_count()),
      estimate_(generator),
      balance_{Balance::Kind::stationary, living},
      progress_(name_of(control.method)) {
  const auto states = static_cast<double>(generator.space().size());
  const int ranks = rank_count(generator.comm());
  const bool has_table = aggregator_needs_table(generator, living.mask);
  const double allowed = memory(states, generator.rates().count(), ranks, has_table);
  while (choices_.size() > 1 &&
         CoarseCorrection::memory(choices_.front(), states / ranks, has_table) > allowed)
    choices_.erase(choices_.begin());
  use_groups(first_choice());
  if (control.method == Solver::ksp) ksp_.emplace(generator, control.basis_size, [this] { between_steps(); });
}

double BalanceSolver::memory(double states, int classes, int ranks, bool has_table) {
  const double per_state = coarse_bytes_per_state + (has_table ? table_bytes_per_state : 0);
  const NodeGroups finest{.keys = {}, .count = classes, .aggregates = states};
  return std::min(CoarseCorrection::memory(finest, states / ranks, has_table),
                  coarse_bytes_per_rank + per_state * states / ranks);
}

std::size_t BalanceSolver::first_choice() const {
  const double states = static_cast<double>(generator_.space().size()) / rank_count(generator_.comm());
  const double worthwhile = std::max(worthwhile_sums_per_state * states, least_worthwhile_sums);
  std::size_t choice = choices_.size() - 1;
  while (choices_[choice].hides_weak_link && choice > 0 && sums_of(choices_[choice - 1]) <= worthwhile)
    --choice;
  return choice;
}

std::size_t BalanceSolver::finer_choice() const {
  const double most = std::max(refinement_step * sums_of(choices_[choice_]), least_worthwhile_sums);
  std::size_t choice = choice_ - 1;
  while (choice > 0 && sums_of(choices_[choice - 1]) <= most) --choice;
  return choice;
}

void BalanceSolver::use_groups(std::size_t choice) {
  choice_ = choice;
  coarse_.reset();
  coarse_ = std::make_unique<CoarseCorrection>(generator_, choices_[choice], living_, effort_);
  if (control_.groups != nullptr) *control_.groups = choices_[choice].keys;
}

bool BalanceSolver::can_refine() const { return choice_ > 0 || effort_ < greatest_effort; }

bool BalanceSolver::refine_groups() {
  if (!can_refine()) return false;
  if (choice_ == 0) effort_ *= effort_step;
  use_groups(choice_ == 0 ? 0 : finer_choice());
  coarse_->select(balance_);
  coarse_->apply(x_, rate_);
  relaxation_.search_again();
  estimate_ = ContractionEstimate(generator_);
  return true;
}

// The first terms of the occupancy's series, or what a uniform source leaves in the states.
void BalanceSolver::make_guess() {
  const bool has_start = balance_.kind == Balance::Kind::occupancy;
  Equations equations = sweep_equations(generator_, balance_, has_start ? 1 : 0);
  equations.source.constant = has_start ? 0 : 1;
  generator_.sweep(equations, x_);
}

void BalanceSolver::between_steps() {
  stage_->offer();
  progress_.report(fraction_done_);
}

void BalanceSolver::account_for_cycle() {
  const SolveWork work{2 * static_cast<double>(generator_.space().size()),
                       coarse_->work() * rank_count(generator_.comm())};
  WorkWatch::report(work);
  work_ += work.total();
  if (work_ > control_.most_work) throw NotConverged("the iteration has used up its budget of work");
}

void BalanceSolver::cycle() {
  between_steps();
  Equations equations = sweep_equations(generator_, balance_, rate_);
  const bool uses_ksp = ksp_ && estimate_.change() < change_for_ksp;
  double smoothing = uses_ksp ? ksp_->apply(equations, *coarse_, x_) : 0;
  equations.relaxation = uses_ksp ? 1 : relaxation_.factor();
  if (estimate_.change() < rough_change_over_noise * estimate_.noise()) arithmetic_ = Precision::float64;
  equations.arithmetic = arithmetic_;
  smoothing += generator_.sweep(equations, x_, true);
  const double correction = coarse_->apply(x_, rate_);
  estimate_.add(smoothing + correction, relaxation_.noise_gain());
  recent_rates_.push_back(rate_);
  if (recent_rates_.size() > rate_window) recent_rates_.pop_front();
  ++cycles_;
  account_for_cycle();
  if (control_.monitor == nullptr) return;
  *control_.monitor << "cycle " << cycles_ << ": " << choices_[choice_].count << " groups, relaxation "
                    << format_number(equations.relaxation, 3) << ", smoother " << format_number(smoothing, 2)
                    << ", coarse correction " << format_number(correction, 2) << ", error estimate "
                    << format_number(estimate_.error(), 2) << ", rate " << format_number(rate_, 15) << '\n';
}

bool BalanceSolver::converge(double target) {
  estimate_.restart();
  relaxation_.restart();
  for (StoppingRule rule(target);;) {
    cycle();
    // The first digits come slowly, and foretell nothing.
    fraction_done_ = estimate_.error() < loosest_aim ? std::log(estimate_.error()) / std::log(target) : 0;
    const Verdict verdict = rule.judge(estimate_, can_refine());
    // The error estimate knows only the rounding of doubles, so they have the last word.
    if (arithmetic_ == Precision::float32 &&
        (verdict == Verdict::converged || verdict == Verdict::stagnant)) {
      arithmetic_ = Precision::float64;
      rule = StoppingRule(target);
      continue;
    }
    if (verdict == Verdict::converged) return true;
    if (relaxation_.lower_for_noise(estimate_)) {
      rule = StoppingRule(target);
      continue;
    }
    if (verdict == Verdict::go_on) {
      // The cycles that diverged say nothing about the groups.
      if (relaxation_.adapt(estimate_) == Relaxation::Finding::diverged)
        rule = StoppingRule(target, estimate_.cycles());
      continue;
    }
    const bool is_noise = estimate_.change() < loosest_aim &&
                          estimate_.change() < StoppingRule::near_noise * estimate_.noise() * sensitivity();
    if (is_noise || !refine_groups()) return false;
    rule = StoppingRule(target);
  }
}

double BalanceSolver::sensitivity() const {
  return balance_.discount < 0 ? std::max(1.0, coarse_->stopping_flow() / rate_) : coarse_->condition();
}

// A mode within an aggregate relaxes at least as fast as one node's infection crosses the group.
double BalanceSolver::visible_amplitude(double change) const {
  const double least_curing = generator_.rates().least_curing();
  const double slowest = choices_[choice_].least_transmission * least_curing / generator_.max_exit_rate();
  return visibility_margin * std::max(change, estimate_.noise()) / slowest;
}

double BalanceSolver::tested_error(double aim) {
  double target = aim;
  constexpr double tightening = 30;
  for (bool can_tighten = true; estimate_.error() < useless_error;) {
    const double first_error = std::max(estimate_.error(), estimate_.bias() * coarse_->condition());
    const PerturbationTest test(generator_, x_, std::max(first_error, target));
    arithmetic_ = generator_.precision();
    const double tested_estimate = estimate_.error();
    can_tighten = converge(target) && can_tighten;
    const double distance = test.distance_to(x_);
    if (control_.monitor != nullptr) {
      *control_.monitor << "perturbation test: distance " << format_number(distance, 2)
                        << (test.passes(distance) ? ", passed\n" : ", failed\n");
    }
    has_passed_test_ = test.passes(distance);
    // The two solutions may be as far apart as their estimates add up to. Beyond that, both were too low.
    const double error = estimate_.error() + (distance > tested_estimate + estimate_.error() ? distance : 0);
    if (has_passed_test_ && (error <= aim || !can_tighten)) return error;
    if (has_passed_test_ || !refine_groups()) {
      if (!can_tighten) break;
      target /= tightening;
    }
    can_tighten = converge(target);
  }
  return INFINITY;
}

BalanceSolution BalanceSolver::solve(const Balance& balance, Vec x, Guess guess, double aim) {
  balance_ = balance;
  x_ = x;
  arithmetic_ = generator_.precision();
  // Any vector that is positive where the solution is makes a valid guess, so it is the whole state.
  Stage stage(
      control_.checkpoint, "balance", [](Archive& /*archive*/) {}, [x] { return std::vector{x}; });
  stage_ = &stage;
  if (stage.resume() == Stage::Found::under_way) guess = Guess::given;
  const double target = std::min(aim, loosest_aim);
  // A guess from nothing is far off in every mode. In one that is given, a slow mode may be too small to
  // show.
  double amplitude = 1;
  if (guess == Guess::none) {
    make_guess();
  } else if (!has_passed_test_) {
    amplitude = visible_amplitude(target) < 1 ? visible_amplitude(target) : 0;
    perturb(generator_, x, amplitude);
  }
  coarse_->select(balance);
  coarse_->apply(x, rate_);
  converge(target);
  BalanceSolution solution;
  const bool needs_test = !has_passed_test_ && !(visible_amplitude(estimate_.change()) <= amplitude);
  solution.error = needs_test ? tested_error(target) : estimate_.error();
  solution.rate = rate_;
  solution.rate_error = solution.error * (balance.discount < 0 ? sensitivity() : 1);
  solution.condition = coarse_->condition();
  const double rounding = estimate_.bias() * solution.condition;
  if (solution.condition > 1 && std::max(solution.error, rounding) > target &&
      solution.error < useless_error) {
    // What is left of the error lies in a mode with nearly the same rate.
    const auto [least, greatest] = std::ranges::minmax(recent_rates_);
    solution.rate_error = std::min(solution.error, 4 * (greatest / least - 1) + 4 * estimate_.bias() +
                                                       solution.error / solution.condition);
  }
  solution.error = std::max(solution.error, rounding);
  return solution;
}

}  // namespace sisq
