#include <algorithm>

#include "read/tables.hpp"

namespace sisq {
namespace {

/// What the comments of SNAP and KONECT say about a list.
struct Preamble {
  Direction direction = Direction::unstated;
  bool is_konect;
  bool is_bipartite = false;  ///< The two columns then number different nodes.
  bool has_time_column = false;
};

Preamble read_preamble(const Table& table, GraphBuilder& builder) {
  Preamble preamble{.is_konect = is_konect(table)};
  Row row;
  for (const std::string_view line : table.preamble()) {
    const std::string text = lower_case(line);
    if (!cut_line(text, ' ', row) || row.fields.empty()) continue;
    if (text.starts_with("directed graph") || text.starts_with("asym "))
      preamble.direction = Direction::one_way;

    if (text.starts_with("bip ")) preamble.is_bipartite = true;
    if (preamble.is_konect && text.ends_with("signed"))
      builder.note("its weights are signs or ratings, and may be no strengths");
    if (row.fields.size() == 3 && (row.fields[2].starts_with("time") || row.fields[2].starts_with("unixts")))
      preamble.has_time_column = true;
    const auto nodes = row.fields.size() == 3 ? parse_integer(row.fields[1]) : std::nullopt;
    if (preamble.is_konect && !preamble.is_bipartite && nodes) builder.add_numbered_nodes(*nodes, 1, 2);
  }
  if (preamble.is_bipartite)
    builder.note("it is bipartite, so the labels of its two columns get an L and an R before them");
  return preamble;
}

/// The weight in a dictionary of NetworkX, such as {'weight': 2.5}.
WeightAttribute weight_in_dictionary(std::string_view text, const GraphOptions& options) {
  WeightAttribute weight;
  for (std::size_t colon = text.find(':'); colon != std::string_view::npos;
       colon = text.find(':', colon + 1)) {
    const std::size_t start = text.find_last_of("{,:", colon - 1) + 1;
    const std::string_view key = text.substr(start, colon - start);
    if (weight_rank(key, options) == no_weight_rank) continue;
    std::string_view value = text.substr(colon + 1, text.find_first_of(",})", colon) - colon - 1);
    value.remove_prefix(value.find('(') + 1);  // As in np.float64(2.5).
    std::string plain(value);
    std::erase(plain, '\'');
    weight.offer(key, plain, options);
  }
  return weight;
}

class EdgeReader {
 public:
  EdgeReader(const Table& table, const EdgeColumns& columns, GraphBuilder& builder)
      : table_(table), columns_(columns), builder_(builder), preamble_(read_preamble(table, builder)) {
    if (preamble_.has_time_column && columns_.header.empty() && !columns_.is_chosen) columns_.weight = -1;
    std::vector<std::string> unused;
    for (int i = 0; i < std::ssize(columns_.header); ++i) {
      if (i == columns_.weight) builder.note("the column ", in_quotes(columns_.header[i]), " is the weight");
      if (i != columns_.source && i != columns_.target && i != columns_.weight && !columns_.header[i].empty())
        unused.push_back(in_quotes(columns_.header[i]));
    }
    if (!unused.empty())
      builder.note("columns that are neither an end nor the weight: ", join(unused, ", "),
                   " (-columns picks others)");
  }

  void read(const Row& row) {
    const int count = static_cast<int>(row.fields.size());
    if (std::equal(row.fields.begin(), row.fields.end(), columns_.header.begin(), columns_.header.end()))
      return;
    const bool has_dictionary = count == 3 && row.fields[2].starts_with('{') && columns_.target < 2;
    const std::string_view first = field(row, columns_.source);
    const std::string_view second = field(row, columns_.target);
    if (is_missing_label(table_, first, second, builder_.options) ||
        is_missing_label(table_, second, first, builder_.options))
      return read_one_end(row);
    if (!has_dictionary) check_width(row);
    const int source = node(row, columns_.source, "L");
    const int target = node(row, columns_.target, "R");
    ++rows_;
    if (has_dictionary) {
      builder_.add_link(source, target, weight_in_dictionary(row.fields[2], builder_.options), row.line,
                        direction(row));
    } else if (columns_.weight < 0) {
      if (!columns_.header.empty()) look_for_relation(row);
      builder_.add_link(source, target, 1, row.line, direction(row));
    } else {
      read_weighted(row, source, target);
    }
  }

  /// A table of all pairs lists those without a link too, and only a 0 tells them.
  void finish() {
    const auto nodes = static_cast<std::size_t>(builder_.node_count());
    const bool lists_all_pairs = nodes >= 3 && rows_ >= nodes * (nodes - 1) / 2 && rows_ <= nodes * nodes;
    if (lists_all_pairs && relation_ >= 0) {
      if (!columns_.is_chosen)
        refuse_columns(table_, columns_, "it lists all pairs, and does not say which column tells the links",
                       {columns_.source, columns_.target, relation_}, builder_);
      builder_.note("it lists all pairs, and without a third column in -columns every one is a link");
    }
    for (const auto& [link, line, way] : with_zero_)
      builder_.add_link(link.source, link.target, lists_all_pairs ? 0 : 1, line, way);
    if (!with_zero_.empty() && !lists_all_pairs)
      builder_.note("rows with a 0 in the column that is ignored, which are links: ", with_zero_.size());
  }

 private:
  struct Pending {
    Link link;
    std::size_t line;
    Direction direction;
  };

  static std::string_view field(const Row& row, int column) {
    return column < std::ssize(row.fields) ? row.fields[column] : std::string_view();
  }

  void check_width(const Row& row) const {
    const std::size_t count = row.fields.size();
    const bool is_too_wide = !columns_.header.empty() && count > columns_.header.size();
    const bool lacks_weight = count + 1 == columns_.count && builder_.options.missing == Missing::skip;
    if (!is_too_wide &&
        (columns_.count == 0 || count == columns_.count || lacks_weight || !builder_.options.use_weights))
      return;
    builder_.refuse(
        row.line, count, " columns, where other lines have ",
        is_too_wide ? columns_.header.size() : columns_.count,
        "; give every link a weight or none, and put a label that holds a blank or the separator in double "
        "quotes. If each row lists a node and its neighbours, give -graph_format adjlist");
  }

  void read_weighted(const Row& row, int source, int target) {
    const std::string_view text = field(row, columns_.weight);
    if (builder_.options.use_weights) {
      if (is_missing_value(text)) return builder_.skip_missing(row.line, "the weight");
      return builder_.add_link(source, target, weight(text, row.line), row.line, direction(row));
    }
    if (is_missing_value(text) && builder_.options.missing == Missing::skip)
      return builder_.skip_missing(row.line, "the weight");
    const double value = builder_.weight_of(text, row.line);
    if (value == 0 && !columns_.weight_is_named)
      return with_zero_.push_back({{source, target}, row.line, direction(row)});
    builder_.add_link(source, target, value, row.line, direction(row));
  }

  double weight(std::string_view text, std::size_t line) const {
    // A column that says whether there is a link.
    if (text.size() > 3 && text[0] > '9' && (lower_case(text) == "true" || lower_case(text) == "false"))
      return text.size() == 4 ? 1 : 0;
    builder_.weight_of(text, line);
    return table_.non_negative(text, line, "weight");
  }

  /// Remembers a column in which a row says "no".
  void look_for_relation(const Row& row) {
    for (int i = std::max(columns_.source, columns_.target) + 1; relation_ < 0 && i < std::ssize(row.fields);
         ++i) {
      const std::string_view text = row.fields[i];
      if (text.size() > 5 ||
          (Table::number(text).value_or(1) != 0 && lower_case(text) != "false" && lower_case(text) != "no"))
        continue;
      const std::string name = plain_name(columns_.header[i]);
      if (!names_time(name) && !names_index(name) && name != "key" && name != "id") relation_ = i;
    }
  }

  /// A label alone is a node. With more beside it, an end is missing.
  void read_one_end(const Row& row) {
    const std::string_view label = field(row, columns_.source);
    const std::string_view other = field(row, columns_.target);
    const bool is_alone = other.empty() && !label.empty() &&
                          std::ssize(row.fields) <= std::max(columns_.source, columns_.target);
    if (!is_alone) {
      const std::string_view lacking =
          is_missing_label(table_, label, other, builder_.options) ? label : other;
      builder_.skip_missing(row.line, lacking.empty() ? "an end" : concat("the end ", in_quotes(lacking)),
                            !lacking.empty());
      for (const std::string_view end : {label, other}) {
        if (!is_missing_label(table_, end, {}, builder_.options)) builder_.add_node(end, row.line);
      }
      return;
    }
    if (!row.first_is_quoted && row.fields.size() == 1 &&
        label.find_first_of(" \t,;") != std::string_view::npos && !ends_in_separator(row)) {
      builder_.refuse(row.line, in_quotes(label),
                      " is not a link as the other lines write them; for a node without links, put its label "
                      "alone in double quotes");
    }
    if (!builder_.has_node(label) && ++lone_nodes_ == 1)
      builder_.note("a label alone, as on line ", row.line, ", is a node");
    builder_.add_node(label, row.line);
  }

  bool ends_in_separator(const Row& row) const {
    const char* end = row.fields[0].data() + row.fields[0].size();
    return table_.separator() != ' ' && *end == table_.separator();
  }

  int node(const Row& row, int column, const char* side) {
    const std::string_view label = row.fields[column];
    if (preamble_.is_bipartite) return builder_.add_node(side + std::string(label), row.line);
    const bool is_cut_wrongly =
        table_.separator() == ' ' && !label.empty() && (label.back() == ',' || label.back() == ';');
    const bool is_in_brackets = column == 0 && !row.first_is_quoted && !label.empty() &&
                                ((label[0] == '(' && label.find(')') == std::string_view::npos) ||
                                 label[0] == '[' || label.back() == ':');
    if (is_cut_wrongly || is_in_brackets || label == "->" || label == "--")
      builder_.refuse(row.line, in_quotes(label),
                      " is no label; write each line as 'source target [weight]', with one kind of "
                      "separator, or put the label in double quotes");
    return builder_.add_node(label, row.line);
  }

  Direction direction(const Row& row) const {
    const std::string type = columns_.type >= 0 && columns_.type < std::ssize(row.fields)
                                 ? lower_case(row.fields[columns_.type])
                                 : "";
    return type == "directed"     ? Direction::one_way
           : type == "undirected" ? Direction::both_ways
                                  : preamble_.direction;
  }

  const Table& table_;
  EdgeColumns columns_;
  GraphBuilder& builder_;
  Preamble preamble_;
  std::size_t lone_nodes_ = 0;
  std::size_t rows_ = 0;
  int relation_ = -1;
  std::vector<Pending> with_zero_;
};

}  // namespace

void read_edges(const Table& table, const EdgeColumns& columns, GraphBuilder& builder) {
  EdgeReader reader(table, columns, builder);
  table.for_each_row(columns.first_line, [&](const Row& row) {
    reader.read(row);
    return true;
  });
  reader.finish();
}

}  // namespace sisq
