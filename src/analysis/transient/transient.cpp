#include "sisq/analysis/transient.hpp"

#include <cmath>

#include "analysis/joint/joint_sums.hpp"
#include "analysis/planning/solver_cost.hpp"
#include "analysis/susceptible_part.hpp"
#include "analysis/transient/scheduled_generators.hpp"
#include "analysis/transient/transient_plan.hpp"
#include "petsc/log.hpp"
#include "sisq/analysis/known_forms.hpp"
#include "solve/over_time/in_legs.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// For the choice of the state space. A series takes about 10 √(Λt) passes, and far horizons no more than
/// this one.
double expected_passes(double jumps) {
  constexpr double passes_per_root_jump = 10;
  constexpr double farthest_horizon = 1e5;
  return passes_per_root_jump * std::sqrt(std::min(jumps, farthest_horizon)) + passes_per_root_jump;
}

/// Rounding may leave a probability just outside its range.
double probability(long double value) { return std::clamp(static_cast<double>(value), 0.0, 1.0); }

void append(const StateFile& states, const Snapshot& snapshot, double self_infection,
            TransientResult& result) {
  const int nodes = states.graph.node_count();
  const Census& census = snapshot.census;
  const long double scale = std::exp(snapshot.log_scale);
  const auto scaled = [&](std::vector<double> values) {
    for (double& value : values) value = probability(scale * value);
    return values;
  };
  const double fraction = census.mean_infected() / nodes;
  const auto density =
      static_cast<double>(scale * (census.extinction_flow - self_infection * census.levels[0]));
  std::vector<double> counts = scaled(census.levels);
  counts.resize(nodes + 1);
  counts[0] = probability(counts[0] + snapshot.absorbed);
  result.prevalence.push_back(probability(scale * fraction));
  result.conditional_prevalence.push_back(census.alive() > 0 ? probability(fraction / census.alive()) : NAN);
  result.extinction_probability.push_back(counts[0]);
  result.extinction_density.push_back(self_infection > 0 ? density : std::max(density, 0.0));
  result.survival_probability.push_back(probability(scale * census.alive()));
  // Below the range of a double, the digits are lost one by one.
  const double survival = result.survival_probability.back();
  const double underflow = survival > 0         ? std::numeric_limits<double>::denorm_min() / survival
                           : census.alive() > 0 ? 1
                                                : 0;
  result.survival_probability_error.push_back(std::min(snapshot.survival_error + underflow, 1.0));
  result.node_probability.push_back(
      on_all_nodes(scaled(states.space.node_probability(census.mean_counts)), states.nodes, nodes));
  result.count_distribution.push_back(std::move(counts));
}

void note_missing_values(const std::vector<Snapshot>& snapshots, Notes& notes) {
  const auto unknown = [](const Snapshot& s) { return !s.conditional_known; };
  const auto extinct = [](const Snapshot& s) { return s.conditional_known && !(s.census.alive() > 0); };
  if (std::any_of(snapshots.begin(), snapshots.end(), unknown)) {
    notes.emplace_back(
        "conditional_prevalence is missing at late times: survival is less likely than the tolerance "
        "there, and the distribution given survival is too slow to settle");
  }
  if (std::any_of(snapshots.begin(), snapshots.end(), extinct)) {
    notes.emplace_back("conditional_prevalence does not exist where no node can be infected");
  }
}

/// "s.npy" becomes "s-t1.npy" for the first time.
std::string path_at_time(const std::string& path, std::size_t place) {
  const std::size_t dot = path.rfind('.');
  return concat(path.substr(0, dot), "-t", place + 1, path.substr(dot));
}

/// One call of transient().
class TransientRun {
 public:
  TransientRun(MPI_Comm comm, const Model& whole, const Start& start, const TransientOptions& options)
      : comm_(comm),
        whole_(whole),
        options_(options),
        part_(options.schedule ? options.schedule->common_pattern(whole) : whole, start),
        horizon_(options.times[latest(options.times)]),
        needs_{.jumps = jump_bound(), .forms_state = !options.save_state.empty() || needs_every_state()},
        plan_(comm, part_.model, options.settings,
              {.passes = expected_passes(needs_.jumps),
               .least = transient_footprint(whole, options, needs_),
               .kept_start = &part_.start}),
        at_risk_(part_.model.nodes_at_risk(part_.start.candidates(part_.model.graph()))),
        room_(commit()),
        result_{{}, options.times} {}

  TransientResult run() {
    if (options_.settings.dry_run) return {plan_.info()};
    const auto generator = plan_.build_generator();
    const StartDistribution initial(part_.model.graph(), generator->space(), part_.start);
    std::vector<int> groups;
    room_.shift_invert.solver.groups = &groups;
    const Journey journey{.generator = *generator,
                          .start = initial,
                          .times = options_.times,
                          .tolerance = options_.settings.tolerance,
                          .top_state = generator->space().state_of(at_risk_),
                          .keep_state = needs_.forms_state,
                          .spare_vector = room_.spare_vector,
                          .checkpoint = plan_.checkpoint(),
                          .one_vector = room_.one_vector};
    result_.joint.resize(options_.joint.asks_anything() ? options_.times.size() : 0);
    result_.states.resize(options_.keep_states ? options_.times.size() : 0);
    self_infection_.assign(options_.times.size(), generator->rates().total_self_infection());
    Propagation propagation = goes_in_legs() ? leg_by_leg(journey) : in_one_go(journey);

    for (std::size_t j = 0; j < options_.times.size(); ++j)
      append(file_on(generator->space()), propagation.snapshots[j], self_infection_[j], result_);
    for (JointResult& joint : result_.joint)
      set_joint_error(joint, whole_.node_count(), propagation.accuracy.error);
    if (!options_.schedule)
      result_.closed_form_extinction_density =
          known_extinction_density(part_.model, part_.start, options_.times);
    note_missing_values(propagation.snapshots, propagation.notes);
    result_.info = plan_.finish(applies_, propagation.accuracy, propagation.notes);
    result_.info.method = propagation.method;
    result_.info.groups = plan_.labelled_groups(groups);
    return std::move(result_);
  }

 private:
  bool needs_every_state() const {
    return options_.saves_every_time || options_.keep_states || options_.joint.asks_anything();
  }
  bool goes_in_legs() const {
    return options_.schedule || (needs_every_state() && options_.times.size() > 1);
  }
  StateFile file_on(const StateSpace& space) const {
    return {options_.save_state, whole_.graph(), space, part_.nodes};
  }

  /// Calls `visit` for each stretch of the schedule up to the last time, with its length.
  template <class Visit>
  void for_each_stretch(const Visit& visit) const {
    options_.schedule->changes_until(horizon_);
    for (double time = 0; time < horizon_;) {
      const Schedule::Stretch stretch = options_.schedule->stretch_at(time);
      visit(stretch.conditions, std::min(stretch.end, horizon_) - time);
      time = stretch.end;
    }
  }

  double jump_bound() const {
    if (!options_.schedule) return exit_rate_bound(part_.model) * horizon_;
    std::map<Conditions, double> longest;
    for_each_stretch([&](const Conditions& conditions, double length) {
      longest[conditions] = std::max(longest[conditions], length);
    });
    double jumps = 0;
    for (const auto& [conditions, length] : longest)
      jumps = std::max(jumps, exit_rate_bound(options_.schedule->model_under(conditions, whole_)) * length);
    return jumps;
  }

  Room commit() {
    const auto times = static_cast<double>(options_.times.size());
    // The passes of a short stretch on a small chain take less time than the ranks would need to meet.
    constexpr double most_states_on_each_rank = 1 << 15;
    if (options_.schedule && plan_.states() <= most_states_on_each_rank) plan_.run_on_each_rank();
    needs_.bytes_per_rank = plan_joint(options_.joint, whole_.graph(), options_.times.size()) +
                            (options_.schedule ? ScheduledGenerators::memory(plan_) : 0);
    needs_.forms_state = needs_.forms_state || goes_in_legs();
    needs_.goes_in_legs = goes_in_legs();
    needs_.held_vectors = goes_in_legs() ? 1 : 0;
    if (options_.keep_states) {
      const double copy = plan_.bytes_of_copy(whole_.node_count());
      needs_.bytes_per_rank += times * copy;
      if (copy == 0) needs_.held_vectors = times - 1;
    }
    Room room = commit_method(plan_, whole_, part_.start, options_, needs_);
    if (!options_.save_state.empty())
      check_state_writable(comm_, options_.save_state, whole_.graph(), plan_.precision());
    return room;
  }

  ShiftInvertControl control_for(const std::function<Model()>& model) {
    ShiftInvertControl control = room_.shift_invert;
    control.find_decay_rate = [this, model](ShiftInvertControl& of_solves) {
      applies_ += find_decay_rate(comm_, model(), at_risk_, options_.settings, of_solves);
    };
    return control;
  }

  /// Takes what is wanted of the whole vector at the time in this `place`.
  void observe(const Generator& generator, Vec state, std::size_t place, double error) {
    StateFile file = file_on(generator.space());
    if (options_.joint.asks_anything())
      result_.joint[place] = joint_of(file, generator, state, options_.joint);
    if (options_.keep_states) result_.states[place] = whole_state(file, state);
    if (file.path.empty() || !(options_.saves_every_time || place == latest(options_.times))) return;
    if (options_.saves_every_time) file.path = path_at_time(file.path, place);
    plan_.save(file, state, {{"time", options_.times[place]}, {"error", error}});
  }

  Propagation in_one_go(Journey journey) {
    journey.shift_invert = control_for([&] { return part_.model; });
    Propagation propagation = propagate(journey, options_.method);
    if (journey.keep_state)
      observe(journey.generator, propagation.state, latest(options_.times), propagation.accuracy.error);
    applies_ += journey.generator.applies();
    return propagation;
  }

  Propagation leg_by_leg(const Journey& journey) {
    const std::int64_t changes = options_.schedule ? options_.schedule->changes_until(horizon_) : 0;
    ScheduledGenerators generators(plan_, journey.generator, whole_, part_.nodes, options_.schedule.get());
    const auto generator_at = [&](double time) -> const Generator& {
      return generators.under(generators.stretch_at(time).conditions);
    };
    const auto leg_from = [&](double time, double duration) {
      const auto model = [&generators, time] {
        return generators.model_under(generators.stretch_at(time).conditions);
      };
      return Leg{generator_at(time), duration, control_for(model)};
    };
    const auto take = [&](std::size_t place, const Generator& generator, Vec state, double error) {
      self_infection_[place] = generator.rates().total_self_infection();
      observe(generator, state, place, error);
    };
    Propagation propagation =
        propagate_in_legs(journey, options_.method,
                          {.most_legs = changes + std::ssize(options_.times),
                           .next_change = [&](double time) { return generators.stretch_at(time).end; },
                           .generator_at = generator_at,
                           .leg_from = leg_from,
                           .observe = take,
                           .has_room_for_envelope = room_.shift_invert.basis_size > 0});
    applies_ += generators.applies();
    return propagation;
  }

  MPI_Comm comm_;
  const Model& whole_;
  const TransientOptions& options_;
  SusceptiblePart part_;  ///< Under a schedule, its model only stands for the links and the symmetry.
  double horizon_;
  TransientNeeds needs_;
  Plan plan_;
  std::vector<int> at_risk_;
  Room room_;
  TransientResult result_;
  std::vector<double> self_infection_;  ///< Its total rate at each time.
  std::int64_t applies_ = 0;
};

}  // namespace

TransientResult transient(MPI_Comm comm, const Model& model, const Start& start,
                          const TransientOptions& options) {
  const AnalysisScope scope(LogStage::transient);
  start.check(model.graph());
  check_times(options.times);
  return TransientRun(comm, model, start, options).run();
}

}  // namespace sisq
