#include "sisq/cli/driver.hpp"

#include <cmath>
#include <filesystem>
#include <iostream>

#include "sisq/graph/spectral_radius.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

void print_notes(MPI_Comm comm, const Notes& notes) {
  if (rank_of(comm) != 0) return;
  for (const std::string& note : notes) std::cerr << "note: " << note << '\n';
}

double spectral_radius_if_found(const ContactGraph& graph, Notes& notes) {
  try {
    return spectral_radius(graph);
  } catch (const NotConverged& failure) {
    notes.push_back(concat("spectral_radius is missing: ", failure.what()));
    return NAN;
  }
}

Record with_rates(const Run& run, Record results) {
  const Model& model = run.model;
  Record record{{}, std::move(results.notes)};
  if (run.has_rate) record.add_detail("beta", model.rates().beta);
  record.add_detail("delta", model.rates().delta);
  record.add_detail("epsilon", model.rates().epsilon);
  if (run.has_rate) record.add_detail("tau", model.tau());
  record.add_detail("model", model.variant() == Variant::sis ? "sis" : "msis");
  if (!std::isfinite(model.tau())) record.notes.emplace_back("tau does not exist, as delta is 0");
  std::move(results.fields.begin(), results.fields.end(), std::back_inserter(record.fields));
  return record;
}

}  // namespace

std::string Run::file_name(const std::string& path) const {
  if (count == 1 || path.empty()) return path;
  const std::string extension = std::filesystem::path(path).extension();
  return concat(path.substr(0, path.size() - extension.size()), '-', index + 1, extension);
}

Driver::Driver(std::string program, std::string description, Needs needs, bool wants_help)
    : comm_(PETSC_COMM_WORLD),
      program_(std::move(program)),
      description_(std::move(description)),
      wants_help_(wants_help),
      problem_(options_, needs) {
  options_.section("The output");
  const auto format = options_.choice<Format>("-format", {"table", "csv", "json"},
                                              "(that of the output file's extension, else table)");
  output_ = options_.text({"-output", "FILE", "in place of standard output"});
  const std::string path = lower_case(output_.value_or(""));
  format_ = format.value_or(path.ends_with(".json")  ? Format::json
                            : path.ends_with(".csv") ? Format::csv
                                                     : Format::table);
  options_.section("The question");
}

void Driver::sweep(const std::function<Record(const Run&)>& analyse) {
  if (wants_help_) {
    if (rank_of(comm_) == 0) std::cout << program_ << ": " << description_;
    return options_.print_help();
  }
  fail_together(comm_, [&] { options_.check_all_used(false); });
  problem_.validate();
  if (output_) on_first_rank(comm_, [&] { check_writable(*output_); });

  Notes notes;
  const ContactGraph graph = problem_.load_graph(comm_, notes);
  const double radius = spectral_radius_if_found(graph, notes);
  print_notes(comm_, notes);
  Report report{program_, Options::given(), rank_count(comm_), graph, radius, notes};
  const Model model = problem_.load_model(comm_, graph);
  const Start start = problem_.start(graph);
  const std::size_t count = problem_.run_count();
  const std::optional<std::string> indirect = problem_.indirect_rate();
  if (indirect && !rate_finders_.contains(*indirect))
    throw BadInput("this driver cannot find the rate for ", *indirect, "; give -tau");
  // A bad rate should show before the first run.
  for (std::size_t i = 0; i < count && !indirect; ++i) model.with_beta(problem_.beta(i, model, radius));

  for (std::size_t i = 0; i < count; ++i) {
    try {
      Notes rate_notes;
      const double beta = indirect
                              ? rate_finders_[*indirect](comm_, model, problem_.rate_value(i), rate_notes)
                              : problem_.beta(i, model, radius);
      const Run run{comm_, model.with_beta(beta), start, i, count, problem_.has_rate()};
      Record& record = report.runs.emplace_back(with_rates(run, analyse(run)));
      if (indirect) record.add_detail("given_" + indirect->substr(1), problem_.rate_value(i));
      record.notes.insert(record.notes.end(), rate_notes.begin(), rate_notes.end());
    } catch (const Error& error) {
      if (count == 1) throw;
      report.failure =
          concat("run ", i + 1, " of ", count, " (", problem_.describe_run(i), "): ", error.what());
      if (i > 0 && rank_of(comm_) == 0) write(report);
      throw_error(error.status(), report.failure + (i > 0 ? "; the runs before it are written" : ""));
    }
    if (format_ != Format::table || output_) print_notes(comm_, report.runs.back().notes);
  }
  on_first_rank(comm_, [&] { write(report); });
  if (!Options::any_with_prefix("-dry_run")) on_first_rank(comm_, [&] { options_.check_all_used(true); });
}

void Driver::write(const Report& report) const {
  std::ostringstream text;
  (format_ == Format::json ? write_json : format_ == Format::csv ? write_csv : write_table)(report, text);
  if (output_) {
    AtomicFile file(*output_);
    file.write(text.view());
    file.commit();
  } else if (!(std::cout << text.view() << std::flush)) {
    throw BadInput("cannot write the results to standard output");
  }
}

}  // namespace sisq
