// Results for the eye: rounded to what the error supports, with long arrays thinned.
#include <algorithm>
#include <cmath>

#include "sisq/cli/report.hpp"
#include "sisq/petsc/error.hpp"
#include "sisq/petsc/session.hpp"

namespace sisq {
namespace {

constexpr std::size_t most_rows = 70;
constexpr std::size_t most_time_columns = 6;

/// A heading, and then the cells.
using Column = std::vector<std::string>;

std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

void write_columns(const std::vector<Column>& columns, std::ostream& out) {
  std::vector<std::string> lines(columns.front().size());
  for (const Column& column : columns) {
    std::size_t width = 0;
    for (const std::string& cell : column) width = std::max(width, width_of(cell));
    for (std::size_t row = 0; row < lines.size(); ++row) {
      std::string cell = row < column.size() ? column[row] : "";
      std::replace_if(
          cell.begin(), cell.end(), [](unsigned char c) { return c < ' '; }, '?');
      lines[row] += cell + std::string(width + 2 - width_of(cell), ' ');
    }
  }
  out << '\n';
  for (const std::string& line : lines) out << "  " << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
}

/// At most `most` of the places below `size`, evenly spread, with both ends.
std::vector<std::size_t> thinned(std::size_t size, std::size_t most) {
  std::vector<std::size_t> places(std::min(size, most));
  for (std::size_t i = 1; i < places.size(); ++i) places[i] = i * (size - 1) / (places.size() - 1);
  return places;
}

class RunWriter {
 public:
  RunWriter(const Report& report, const Record& record) : report_(report), record_(record) {
    const auto* error = std::get_if<double>(record.find("error"));
    if (record.find("seed") != nullptr) digits_ = 5;
    if (error != nullptr && *error > 0) digits_ = std::clamp(static_cast<int>(1 - std::log10(*error)), 3, 10);
  }

  /// The text of a field that is not an array.
  std::string text_of(const Record::Field& field) const {
    if (const auto* text = std::get_if<std::string>(&field.value)) return *text;
    if (const auto* whole = std::get_if<std::int64_t>(&field.value)) {
      return field.name.ends_with("_bytes") ? format_bytes(static_cast<double>(*whole))
                                            : std::to_string(*whole);
    }
    if (const auto* truth = std::get_if<bool>(&field.value)) return *truth ? "yes" : "no";
    const double value = std::get<double>(field.value);

    if (field.name.ends_with("_bytes") && std::isfinite(value)) return format_bytes(value);
    if (field.name == "error" || field.name == "seconds") return format_number(value, 2);
    return field.is_result ? number(field.name, value) : format_number(value, 10);
  }

  void write(std::ostream& out) const {
    std::string details;
    std::vector<Column> results(2);
    for (const Record::Field& field : record_.fields) {
      if (std::holds_alternative<Array>(field.value)) continue;
      if (field.is_result) {
        results[0].push_back(field.name);
        results[1].push_back(text_of(field));
        continue;
      }
      const std::string item = field.name + ' ' + text_of(field);
      const bool is_full = details.size() - (details.rfind('\n') + 1) + item.size() > 100;
      details += (details.empty() ? "" : is_full ? ",\n" : ", ") + item;
    }
    out << '\n' << details << '\n';
    if (!results[0].empty()) write_columns(results, out);
    for (const Axis axis : {Axis::time, Axis::mode, Axis::quantile, Axis::bin, Axis::node, Axis::count})
      write_along(axis, out);
  }

 private:
  std::string number(const std::string& name, double value) const {
    const int digits = name.ends_with("_stderr") || name.ends_with("_error") ? 2
                       : name == "times" || name.starts_with("log10_")       ? 12
                                                                             : digits_;
    return std::isfinite(value) ? format_number(value, digits) : "-";
  }

  /// The fields that have a row for each place on `axis`.
  void write_along(Axis axis, std::ostream& out) const {
    std::vector<Column> columns;
    std::vector<std::size_t> rows;
    std::string caption;
    bool is_thinned = false;
    const auto add = [&](const std::string& heading, const std::string& name, const double* first,
                         std::size_t size, std::size_t stride) {
      rows = thinned(size, axis == Axis::time ? size : most_rows);
      is_thinned = is_thinned || rows.size() < size;
      Column& column = columns.emplace_back(Column{heading});
      for (const std::size_t row : rows) column.push_back(number(name, first[row * stride]));
    };
    for (const auto& [name, value, is_result] : record_.fields) {
      const auto* array = std::get_if<Array>(&value);
      if (array == nullptr || array->values.empty()) continue;
      if (array->rows == axis && array->columns == Axis::none) {
        add(name == "times" ? "time" : name, name, array->values.data(), array->height(), 1);
      } else if (array->rows == axis && array->columns == Axis::part) {
        for (std::size_t part = 0; part < array->width; ++part) {
          add(concat(name, '.', axis_label(report_, record_, Axis::part, part)), name, &array->values[part],
              array->height(), array->width);
        }
      } else if (array->rows == Axis::time && array->columns == axis && !name.ends_with("_stderr")) {
        caption = name;
        is_thinned = array->height() > most_time_columns;
        const auto& times = std::get<Array>(*record_.find("times")).values;
        for (const std::size_t time : thinned(array->height(), most_time_columns)) {
          add("t=" + number("times", times[time]), name, &array->values[time * array->width], array->width,
              1);
        }
      }
    }
    if (columns.empty()) return;
    if (axis == Axis::node || axis == Axis::count || axis == Axis::mode) {
      Column labels{axis == Axis::node ? "node" : axis == Axis::count ? "infected" : "mode"};
      for (const std::size_t row : rows) labels.push_back(axis_label(report_, record_, axis, row));
      columns.insert(columns.begin(), labels);
    }
    if (!caption.empty()) out << '\n' << caption << ':';
    write_columns(columns, out);
    if (is_thinned) out << "  (a selection; -format csv and -format json give all)\n";
  }

  const Report& report_;
  const Record& record_;
  int digits_ = 10;
};

/// The single numbers of a sweep, side by side.
void write_summary(const Report& report, std::ostream& out) {
  std::vector<Column> columns;
  bool has_results = false;
  for (const Record::Field& field : report.runs.front().fields) {
    if (std::holds_alternative<Array>(field.value) ||
        !(field.is_result || field.name == "tau" || field.name == "sweep_1" || field.name == "error"))
      continue;
    has_results = has_results || field.is_result;
    Column& column = columns.emplace_back(Column{field.name});
    for (const Record& run : report.runs) {
      const Record::Value* value = run.find(field.name);
      column.push_back(
          value != nullptr ? RunWriter(report, run).text_of({field.name, *value, field.is_result}) : "-");
    }
  }
  if (has_results) write_columns(columns, out << "\nAll runs:");
}

}  // namespace

void write_table(const Report& report, std::ostream& out) {
  const ContactGraph& graph = report.graph;
  out << report.program << ' ' << version() << ": " << graph.node_count() << " nodes, " << graph.link_count()
      << (graph.weighted() ? " weighted" : "") << (graph.directed() ? " directed" : "")
      << " links, spectral radius " << format_number(report.spectral_radius, 10) << '\n';
  for (const Record& record : report.runs) {
    RunWriter(report, record).write(out);
    for (const std::string& note : record.notes) out << "\nNote: " << note << '\n';
  }
  if (report.runs.size() > 1) write_summary(report, out);
  if (!report.failure.empty()) out << "\nThe sweep ended early: " << report.failure << '\n';
}

}  // namespace sisq
