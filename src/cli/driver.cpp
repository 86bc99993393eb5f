#include "sisq/cli/driver.hpp"

#include <cmath>
#include <iostream>

#include "cli/fingerprint.hpp"
#include "cli/output_guard.hpp"
#include "sisq/graph/spectral_radius.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/petsc/collective.hpp"
#include "space/saved_order.hpp"

namespace sisq {
namespace {

void print_notes(MPI_Comm comm, const Notes& notes) {
  if (rank_of(comm) != 0) return;
  for (const std::string& note : notes) std::cerr << "note: " << note << '\n';
}

Notes picture_notes(const std::string& output) {
  for (const char* extension : {".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg"}) {
    if (lower_case(output).ends_with(extension)) {
      return {concat(
          in_quotes(output),
          " will hold text, not a picture; to draw one, use -output r.json and then sisq-plot r.json -o ",
          output)};
    }
  }
  return {};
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
  return count == 1 || path.empty() ? path : numbered_path(path, index);
}

Driver::Driver(std::string program, std::string description, Needs needs, bool wants_help,
               OptionSweep& repeats)
    : comm_(PETSC_COMM_WORLD),
      program_(std::move(program)),
      description_(std::move(description)),
      wants_help_(wants_help),
      repeats_(repeats),
      problem_(options_, needs) {
  options_.section("The output");
  const auto format = options_.choice<Format>("-format", {"table", "csv", "json"},
                                              "(that of the output file's extension, else table)");
  output_ = options_.text({"-output", "FILE", "in place of standard output, which is -"});
  if (output_ == "-") output_.reset();
  const std::string path = lower_case(output_.value_or(""));
  format_ = format.value_or(path.ends_with(".json")  ? Format::json
                            : path.ends_with(".csv") ? Format::csv
                                                     : Format::table);
  options_.section("The question");
  options_.text({"-sweep", "LIST",
                 "repeat with each item in place of {} in other options, as in -graph ring:{} -sweep 8,12"});
}

void Driver::sweep(const std::function<Record(const Run&)>& analyse) {
  if (wants_help_) {
    if (rank_of(comm_) == 0) std::cout << program_ << ": " << description_;
    return options_.print_help();
  }
  fail_together(comm_, [&] { options_.check_all_used(false); });
  problem_.validate();
  const std::optional<std::string> indirect = problem_.indirect_rate();
  if (indirect && !rate_finders_.contains(*indirect))
    throw BadInput("this driver cannot find the rate for ", *indirect, "; give -tau");
  if (checkpoint_path_ && repeats_.is_given())
    throw BadInput("a checkpoint holds one graph and one set of options; run the items of -sweep one by one");
  on_first_rank(comm_, [&] {
    refuse_overwritten_inputs(options_, repeats_, problem_.run_count() * repeats_.count());
    if (output_) check_writable(*output_);
  });
  if (output_ && repeats_.index() == 0) print_notes(comm_, picture_notes(*output_));
  const bool is_dry = options_.values().contains("-dry_run");
  if (is_dry) checkpoint_path_.reset();

  std::optional<Report>& report = repeats_.report;
  try {
    run_all(analyse);
  } catch (const Error& error) {
    const std::size_t count = problem_.run_count() * repeats_.count();
    if (count == 1 || !report) throw;
    const std::size_t done = report->runs.size();
    report->failure = concat("run ", done + 1, " of ", count, " (",
                             repeats_.is_given() ? "-sweep " + repeats_.item() : problem_.describe_run(done),
                             "): ", error.what());
    if (done > 0 && rank_of(comm_) == 0) write(*report);
    throw_error(error.status(), report->failure + (done > 0 ? "; the runs before it are written" : ""));
  }
  if (repeats_.index() + 1 < repeats_.count()) return;
  on_first_rank(comm_, [&] {
    if (report) write(*report);
  });
  if (checkpoint_path_) checkpoint_.discard();
  if (!is_dry) on_first_rank(comm_, [&] { options_.check_all_used(true); });
}

void Driver::run_all(const std::function<Record(const Run&)>& analyse) {
  Notes notes;
  const ContactGraph graph = problem_.load_graph(comm_, notes);
  const Model model = problem_.load_model(comm_, graph, notes);
  const Start start = problem_.start(graph);
  if (start.kind() == Start::Kind::saved)
    on_first_rank(comm_, [&] { saved_bits(*read_array(start.path()), start.path(), graph, &notes); });
  // What was read shows before any long work.
  print_notes(comm_, notes);
  const auto printed = std::ssize(notes);
  const double radius = spectral_radius_if_found(graph, notes);
  if (checkpoint_path_ &&
      checkpoint_.open(comm_, *checkpoint_path_, fingerprint(comm_, program_, options_, model, start),
                       checkpoint_interval_)) {
    notes.push_back(concat("going on from ", in_quotes(*checkpoint_path_),
                           "; the work and the time are those since then"));
  }
  print_notes(comm_, {notes.begin() + printed, notes.end()});
  const std::size_t count = problem_.run_count();
  // A bad rate should show before the first run.
  for (std::size_t i = 0; i < count && !problem_.indirect_rate(); ++i)
    model.with_beta(problem_.beta(i, model, radius));

  Report& report = repeats_.report ? *repeats_.report
                                   : repeats_.report.emplace(Report{program_, repeats_.options(),
                                                                    rank_count(comm_), graph, radius, notes});
  for (std::size_t i = 0; i < count; ++i) {
    const Run run{
        comm_, model, start, repeats_.index() * count + i, repeats_.count() * count, problem_.has_rate()};
    Record& record = report.runs.emplace_back(run_one(run, radius, analyse));
    if (format_ != Format::table || output_) print_notes(comm_, record.notes);
    if (!repeats_.is_given()) continue;
    repeats_.describe(record);
    record.add_detail("nodes", std::int64_t{graph.node_count()});
    record.add_detail("spectral_radius", radius);
    record.graph = graph;
  }
}

Checkpoint* Driver::read_checkpoint() {
  checkpoint_path_ = options_.text(
      {"-checkpoint", "FILE", "save the work there, also on SIGTERM, and go on from it if it exists"});
  checkpoint_interval_ = options_.number({"-checkpoint_interval", "SECONDS", "between such writes (600)"})
                             .value_or(checkpoint_interval_);
  return checkpoint_path_ ? &checkpoint_ : nullptr;
}

Record Driver::run_one(const Run& given, double spectral_radius,
                       const std::function<Record(const Run&)>& analyse) {
  Record record;
  const std::string part = concat("run ", given.index);
  const auto list_record = [&](Archive& archive) { archive(record); };
  if (checkpoint_path_ && checkpoint_.recall(part, list_record)) return record;
  checkpoint_.begin_part(part);

  const std::optional<std::string> indirect = problem_.indirect_rate();
  const std::size_t place = given.index % problem_.run_count();
  Notes notes;
  Run run = given;
  run.model = given.model.with_beta(
      indirect ? rate_finders_[*indirect](comm_, given.model, problem_.rate_value(place), notes)
               : problem_.beta(place, given.model, spectral_radius));
  record = with_rates(run, analyse(run));
  if (indirect) record.add_detail("given_" + indirect->substr(1), problem_.rate_value(place));
  record.notes.insert(record.notes.end(), notes.begin(), notes.end());
  if (checkpoint_path_) checkpoint_.keep(part, list_record);
  return record;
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
