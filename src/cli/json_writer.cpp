// One field to a line, so that a file can be read by eye and a long array takes no line for each number.
#include <nlohmann/json.hpp>

#include <array>
#include <utility>

#include "sisq/cli/report.hpp"
#include "sisq/petsc/session.hpp"

namespace sisq {
namespace {

using Json = nlohmann::json;

Json json_of(const Array& array) {
  if (array.columns == Axis::none) return array.values;
  Json rows = Json::array();
  const auto width = static_cast<std::ptrdiff_t>(array.width);
  for (auto row = array.values.begin(); row != array.values.end(); row += width)
    rows.push_back(std::vector(row, row + width));
  return rows;
}

template <class Scalar>
Json json_of(const Scalar& value) {
  return value;
}

/// Writes the braces and the members of one object.
class ObjectWriter {
 public:
  ObjectWriter(std::ostream& out, int depth) : out_(out), indent_(2 * depth, ' ') {}

  std::ostream& key(const std::string& name) {
    return out_ << std::exchange(separator_, ",\n") << indent_ << "  " << Json(name) << ": ";
  }
  void member(const std::string& name, const Json& value) {
    key(name) << value.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  void close() { out_ << '\n' << indent_ << '}'; }

 private:
  std::ostream& out_;
  std::string indent_;
  const char* separator_ = "{\n";
};

void write_graph(const ContactGraph& graph, double spectral_radius, ObjectWriter object) {
  object.member("nodes", graph.node_count());
  object.member("links", graph.link_count());
  object.member("directed", graph.directed());
  object.member("weighted", graph.weighted());
  object.member("labels", graph.labels());
  object.member("spectral_radius", spectral_radius);
  // Enough for a graph that can be drawn.
  if (graph.node_count() <= 300 && graph.link_count() <= 2000) {
    std::vector<std::array<int, 2>> edges;
    std::vector<double> weights;
    for (int node = 0; node < graph.node_count(); ++node) {
      graph.for_each_target(node, [&](int target, double weight) {
        if (!graph.directed() && node > target) return;
        edges.push_back({node, target});
        weights.push_back(weight);
      });
    }
    object.member("edges", edges);
    if (graph.weighted()) object.member("edge_weights", weights);
  }
  object.close();
}

}  // namespace

void write_json(const Report& report, std::ostream& out) {
  ObjectWriter top(out, 0);
  top.member("format", Report::format);
  top.member("program", report.program);
  top.member("version", version());
  top.member("options", report.options);
  top.member("ranks", report.ranks);
  top.member("notes", report.notes);
  if (!report.failure.empty()) top.member("failure", report.failure);

  write_graph(report.graph, report.spectral_radius, {top.key("graph"), 1});

  top.key("runs") << '[';
  for (const Record& record : report.runs) {
    ObjectWriter run(out << (&record == report.runs.data() ? "" : ", "), 1);
    for (const Record::Field& field : record.fields) {
      run.member(field.name, std::visit([](const auto& value) { return json_of(value); }, field.value));
    }
    if (record.graph)
      write_graph(*record.graph, std::get<double>(*record.find("spectral_radius")), {run.key("graph"), 2});
    run.member("notes", record.notes);
    run.close();
  }
  out << ']';
  top.close();
  out << '\n';
}

}  // namespace sisq
