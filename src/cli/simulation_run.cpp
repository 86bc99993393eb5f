#include "sisq/cli/simulation.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/theory/ascending_order.hpp"

namespace sisq {

namespace {

Record with_samples(const Run& run, const SimulationQuestion& question,
                    const std::function<SimulatedTime()>& measure) {
  const std::string path = run.file_name(question.samples_path);
  if (!path.empty()) on_first_rank(run.comm, [&] { check_writable(path); });
  const SimulatedTime result = measure();
  on_first_rank(run.comm, [&] {
    if (path.empty()) return;
    std::string text = "time,censored,format\n";
    for (const auto& [time, is_censored] : result.samples)
      text += format_exact(time) + (is_censored ? ",1,1\n" : ",0,1\n");
    AtomicFile file(path);
    file.write(text);
    file.commit();
  });
  return record_of(result);
}

/// The library gives a course by ascending time. A report has the rows in the order of -times, as that of
/// every other driver does.
SimulatedCourse in_order_of(const std::vector<double>& times, SimulatedCourse result) {
  const std::vector<std::size_t> places = ascending_order(times);
  const auto reorder = [&](auto& rows) {
    auto ascending = rows;
    for (std::size_t j = 0; j < rows.size(); ++j) rows[places[j]] = std::move(ascending[j]);
  };
  Course& course = result.course;
  for (Series* series : {&course.prevalence, &course.conditional_prevalence, &course.extinction_probability,
                         &course.extinction_density, &course.survival_probability})
    reorder(*series);
  reorder(course.node_probability);
  reorder(course.count_distribution);
  reorder(course.joint);
  reorder(result.times);
  return result;
}

Record record_of_measure(const Run& run, const SimulationQuestion& question) {
  const SimulationSettings& settings = question.settings;
  const SpreadingOptions& spreading = question.spreading;
  switch (question.measure) {
    case Measure::prevalence:
      return record_of(
          in_order_of(spreading.times, simulate_prevalence(run.comm, run.model, run.start, spreading.times,
                                                           settings, spreading.stability_bound)));
    case Measure::survival:
      if (question.is_rare)
        return record_of(simulate_rare_survival(run.comm, run.model, run.start, settings));
      return with_samples(run, question, [&] {
        return simulate_survival(run.comm, run.model, run.start, spreading.times, settings);
      });
    case Measure::spreading:
      return with_samples(run, question, [&] {
        return simulate_spreading(run.comm, run.model, run.start, spreading, settings);
      });
    case Measure::metastable:
      return record_of(
          (question.is_rare ? simulate_rare_metastable : simulate_metastable)(run.comm, run.model, settings));
    case Measure::threshold:
      return record_of(simulate_threshold(run.comm, run.model, run.start, settings));
    default:
      return record_of(simulate_attempts(run.comm, run.model, settings));
  }
}

Record record_of_question(const Run& run, const SimulationQuestion& question) {
  Record record = record_of_measure(run, question);
  if (!question.from_one_node) return record;
  SimulationSettings settings = question.settings;
  settings.seed |= std::uint64_t{1} << 63;
  const auto add = [&](Measured mean, const SimulationInfo& info) {
    add_measured(record, "mean_from_one_node", mean);
    for (const std::string& note : info.notes) record.notes.push_back("from one node: " + note);
  };
  if (question.is_rare) {
    const RareSurvival from_one = simulate_rare_survival(run.comm, run.model, Start::random_set(1), settings);
    add(from_one.mean, from_one.info);
  } else {
    // Most runs from one node end at once, so their mean takes more of them.
    constexpr std::int64_t short_runs_per_run = 20;
    settings.runs = short_runs_per_run * std::get<std::int64_t>(*record.find("runs"));
    const SimulatedTime from_one = simulate_survival(run.comm, run.model, Start::random_set(1), {}, settings);
    add(from_one.statistics.mean, from_one.info);
  }
  return record;
}

/// Repeats the run at a β that is some standard errors lower, and adds the share of each change that one of
/// them makes to that result's error. A smaller move would drown in the noise.
void include_error_of_rate(Run run, SimulationQuestion question, Record& record) {
  const double beta = run.model.rates().beta;
  const double error = *question.beta_error;
  const double move = std::min(4 * error, beta / 2);
  run.model = run.model.with_beta(beta - move);
  question.samples_path.clear();
  const Record moved = record_of_question(run, question);
  const auto numbers_of = [](auto* value) {
    auto* array = std::get_if<Array>(value);
    auto* number = std::get_if<double>(value);
    return array != nullptr ? std::span(array->values) : std::span(number, number != nullptr ? 1 : 0);
  };
  for (Record::Field& field : record.fields) {
    const std::string name = field.name.substr(0, field.name.rfind("_stderr"));
    // The bins of a histogram move with its sample.
    if (name == field.name || name == "histogram") continue;
    const auto errors = numbers_of(&field.value);
    const auto here = numbers_of(record.find(name));
    const auto there = numbers_of(moved.find(name));
    for (std::size_t i = 0; i < errors.size() && here.size() == there.size(); ++i) {
      if (std::isfinite(there[i])) errors[i] = std::hypot(errors[i], (here[i] - there[i]) * error / move);
    }
  }
  record.add_detail("beta_stderr", error);
  record.add_detail("tau_stderr", error / run.model.rates().delta);
}

}  // namespace

Record simulate(const Run& run, const SimulationQuestion& given) {
  SimulationQuestion question = given;
  if (run.schedule) question.settings.schedule = run.schedule;
  Record record = record_of_question(run, question);
  if (*question.beta_error > 0) include_error_of_rate(run, question, record);
  record.add_detail("infection", question.settings.laws.infection.name());
  record.add_detail("curing", question.settings.laws.curing.name());
  return record;
}

}  // namespace sisq
