#include <algorithm>
#include <map>

#include "read/readers.hpp"
#include "sisq/io/table.hpp"

namespace sisq {
namespace {

/// A line that begins with a star, and where the lines under it lie.
struct Section {
  std::string keyword;
  std::size_t line;
  std::vector<std::int64_t> numbers;
  int network;
  int relation = -1;  ///< Counted over the whole file; -1 for a section without links.
};

Row fields_of(const Lines& lines, const GraphBuilder& builder) {
  Row row;
  row.line = lines.number();
  if (!trim(lines.text()).starts_with('%') && !cut_line(lines.text(), ' ', row))
    builder.refuse(row.line, "a quotation mark is not closed");
  return row;
}

std::vector<Section> find_sections(const GraphBuilder& builder, int& relation_count) {
  std::vector<Section> sections;
  std::map<std::pair<int, std::string>, int> relations;
  int network = 0;
  bool is_network = true;
  for (Lines lines(builder.file); lines.next();) {
    if (!trim(lines.text()).starts_with('*')) continue;
    const std::string text = lower_case(trim(lines.text()).substr(1));
    Row row;
    cut_line(text, ' ', row);
    Section section{std::string(row.fields.empty() ? "" : row.fields[0]), lines.number(), {}, network};
    for (const std::string_view field : row.fields) {
      if (const auto number = parse_integer(field)) section.numbers.push_back(*number);
    }
    const bool has_links = section.keyword.starts_with("arcs") || section.keyword.starts_with("edges") ||
                           section.keyword == "matrix";
    if (!has_links && section.keyword != "vertices") is_network = section.keyword == "network";
    if (section.keyword == "network") section.network = ++network;
    if (!is_network) section.keyword = "other";
    if (has_links && is_network) {
      const bool is_numbered = row.fields.size() > 1 && row.fields[1].starts_with(':');
      const std::string key = is_numbered                   ? std::string(row.fields[1])
                              : section.keyword == "matrix" ? std::to_string(section.line)
                                                            : "";
      section.relation =
          relations.try_emplace({network, key}, static_cast<int>(relations.size())).first->second;
    }
    sections.push_back(std::move(section));
  }
  relation_count = static_cast<int>(relations.size());
  return sections;
}

class PajekReader {
 public:
  explicit PajekReader(GraphBuilder& builder) : builder_(builder) {}

  void begin(const Section& section) {
    finish();
    if (section.keyword == "matrix") matrix_line_ = section.line;
    if (section.keyword != "vertices") return;
    if (section.numbers.empty() || nodes_ >= 0)
      builder_.refuse(section.line, "a network has one *Vertices, with the number of nodes");
    builder_.add_numbered_nodes(nodes_ = section.numbers[0], 1, section.line);
    first_mode_ = section.numbers.size() > 1 ? std::clamp<std::int64_t>(section.numbers[1], 0, nodes_) : 0;
  }

  void finish() {
    const std::int64_t expected = (first_mode_ > 0 ? first_mode_ : nodes_) * (nodes_ - first_mode_);
    if (matrix_line_ > 0 && entries_ != expected)
      builder_.refuse(matrix_line_, "the matrix has ", entries_, " entries, not ", expected);
    matrix_line_ = 0;
    entries_ = 0;
  }

  void read(const std::string& keyword, const Row& row) {
    const Direction direction = keyword.starts_with("arcs") ? Direction::one_way : Direction::both_ways;
    if (keyword == "matrix") return read_entries(row);
    if (row.fields[0].ends_with(':'))
      builder_.refuse(row.line,
                      "a relation on each line is not read; put each under its own *Arcs :k or *Edges :k");
    const int source = node(row.fields[0], row.line);
    if (keyword == "vertices") {
      if (row.fields.size() > 1) builder_.name_node(source, row.fields[1]);
    } else if (keyword.ends_with("list")) {
      for (const std::string_view field : std::span(row.fields).subspan(1))
        builder_.add_link(source, node(field, row.line), 1, row.line, direction);
    } else {
      if (row.fields.size() < 2) builder_.refuse(row.line, "a link needs two nodes");
      const bool has_weight = row.fields.size() > 2 && Table::number(row.fields[2]);
      builder_.add_link(source, node(row.fields[1], row.line),
                        has_weight ? builder_.weight_of(row.fields[2], row.line) : 1, row.line, direction);
    }
  }

 private:
  int node(std::string_view field, std::size_t line) {
    const std::int64_t number = parse_integer(field).value_or(0);
    if (number < 1 || (nodes_ >= 0 && number > nodes_))
      builder_.refuse(line, in_quotes(field), " is not the number of a vertex, from 1");
    return builder_.add_node(std::to_string(number), line);
  }

  /// That of a two-mode network joins the first mode to the second.
  void read_entries(const Row& row) {
    const std::int64_t columns = nodes_ - first_mode_;
    for (const std::string_view field : row.fields) {
      if (columns <= 0 || entries_ / columns >= nodes_)
        builder_.refuse(row.line, "more entries than *Vertices allows");
      const double weight = builder_.weight_of(field, row.line);
      if (weight != 0) {
        builder_.add_link(static_cast<int>(entries_ / columns),
                          static_cast<int>(first_mode_ + entries_ % columns), weight, row.line,
                          first_mode_ > 0 ? Direction::both_ways : Direction::one_way);
      }
      ++entries_;
    }
  }

  GraphBuilder& builder_;
  std::int64_t nodes_ = -1;
  std::int64_t first_mode_ = 0;
  std::int64_t entries_ = 0;
  std::size_t matrix_line_ = 0;
};

}  // namespace

void read_pajek(GraphBuilder& builder) {
  int relation_count = 0;
  const std::vector<Section> sections = find_sections(builder, relation_count);
  const int relation = builder.chosen_graph(std::max(relation_count, 1));
  const auto chosen = std::find_if(sections.begin(), sections.end(),
                                   [&](const Section& section) { return section.relation == relation; });
  PajekReader reader(builder);
  auto next = sections.begin();
  const Section* section = nullptr;
  for (Lines lines(builder.file); lines.next();) {
    if (next != sections.end() && next->line == lines.number()) {
      const bool is_wanted =
          next->relation == relation ||
          (next->keyword == "vertices" && (chosen == sections.end() || next->network == chosen->network));
      section = is_wanted ? &*next : nullptr;
      if (is_wanted) reader.begin(*next);
      ++next;
    } else if (section != nullptr) {
      if (const Row row = fields_of(lines, builder); !row.fields.empty()) reader.read(section->keyword, row);
    }
  }
  reader.finish();
}

}  // namespace sisq
