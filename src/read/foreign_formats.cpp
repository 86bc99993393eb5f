// Formats whose lines look like those of an edge list, and mean something else.
#include <algorithm>
#include <set>

#include "read/readers.hpp"
#include "sisq/io/table.hpp"

namespace sisq {
namespace {

using Words = std::vector<std::string_view>;

/// The first lines, cut at blanks. A line that cannot be cut is one word.
std::vector<Words> first_lines(const TextFile& file, std::size_t most) {
  std::vector<Words> lines;
  for (Lines line(file); lines.size() < most && line.next();) {
    Words& words = lines.emplace_back();
    for (std::string_view rest = trim(line.text()); !rest.empty();
         rest = trim(rest.substr(words.back().size())))
      words.push_back(rest.substr(0, rest.find_first_of(" \t")));
  }
  return lines;
}

bool is_dimacs(const std::vector<Words>& lines) {
  const auto first =
      std::ranges::find_if(lines, [](const Words& words) { return !words.empty() && words[0] != "c"; });
  return first != lines.end() && first->size() == 4 && (*first)[0] == "p" && !Table::number((*first)[1]) &&
         parse_integer((*first)[2]) && parse_integer((*first)[3]);
}

/// "# node" heads the neighbours of a node, each with a weight or none.
bool is_lgl(const std::vector<Words>& lines) {
  if (lines.empty() || lines[0].empty() || lines[0][0] != "#") return false;
  std::set<std::string_view> heads;
  std::set<std::string_view> neighbours;
  std::string_view head;
  for (const Words& words : lines) {
    if (words.empty()) continue;
    if (words.size() > 2 || words[0] == head || (words[0] == "#" && words.size() != 2)) return false;
    if (words[0] == "#") {
      heads.insert(head = words[1]);
    } else if (words.size() == 1 || Table::number(words[1])) {
      neighbours.insert(words[0]);
    } else {
      return false;
    }
  }
  return heads.size() > 1 && std::ranges::any_of(heads, [&](auto node) { return neighbours.contains(node); });
}

/// Nodes with their labels, a line with "#" alone, and links among those nodes.
bool is_tgf(const TextFile& file) {
  const std::size_t divider = file.text.find("\n#\n");
  if (divider == std::string::npos) return false;
  const TextFile above{{}, file.text.substr(0, divider)};
  const TextFile below{{}, file.text.substr(divider + 3, 1 << 16)};
  std::set<std::string_view> ids;
  for (const Words& words : first_lines(above, above.text.size())) {
    if (!words.empty() && (words[0].starts_with('#') || !ids.insert(words[0]).second)) return false;
  }
  const std::vector<Words> links = first_lines(below, Table::head_rows);
  return !links.empty() && std::ranges::all_of(links, [&](const Words& words) {
    return words.empty() || (words.size() > 1 && ids.contains(words[0]) && ids.contains(words[1]));
  });
}

/// "nodes links [format]", and then a line for each node, which lists every link from both its ends.
bool is_metis(const TextFile& file, const std::vector<Words>& lines) {
  const auto sizes = std::ranges::find_if(
      lines, [](const Words& words) { return !words.empty() && !words[0].starts_with('%'); });
  if (sizes == lines.end() || sizes->size() < 2 || sizes->size() > 4) return false;
  const std::int64_t nodes = parse_integer((*sizes)[0]).value_or(0);
  const std::int64_t links = parse_integer((*sizes)[1]).value_or(0);
  if (nodes < 3 || links < 1 || std::max(nodes, links) > std::ssize(file.text)) return false;
  const std::int64_t format = sizes->size() > 2 ? parse_integer((*sizes)[2]).value_or(-1) : 0;
  const std::int64_t node_weights =
      sizes->size() > 3 ? parse_integer((*sizes)[3]).value_or(0) : format / 10 % 10;
  if (format < 0 || format > 111 || node_weights < 0 || node_weights > 1000) return false;
  std::int64_t entries = 0;
  std::int64_t rows = 0;
  // The terms of a link's two ends cancel.
  std::uint64_t asymmetry = 0;
  Row row;
  for (Lines line(file); line.next() && rows <= nodes;) {
    if (std::cmp_less_equal(line.number(), sizes - lines.begin() + 1) || line.text().starts_with('%'))
      continue;
    if (!cut_line(line.text(), ' ', row)) return false;
    entries += std::ssize(row.fields);
    for (std::int64_t i = node_weights + format / 100; i < std::ssize(row.fields); i += 1 + format % 10) {
      const std::int64_t neighbour = parse_integer(row.fields[i]).value_or(0);
      if (neighbour < 1 || neighbour > nodes || neighbour == rows + 1) return false;
      asymmetry += static_cast<std::uint64_t>(neighbour - rows - 1) * neighbour * (rows + 1);
    }
    rows += rows < nodes || !row.fields.empty() ? 1 : 0;
  }
  return rows <= nodes && asymmetry == 0 &&
         entries == 2 * links * (1 + format % 10) + nodes * (node_weights + format / 100);
}

}  // namespace

void refuse_foreign_format(const TextFile& file) {
  const auto refuse = [&](const char* format, const char* remedy) {
    throw BadInput(file.name, " is in the ", format, " format, which sisq does not read; convert it with ",
                   remedy);
  };
  const std::string extension = extension_of(file.name);
  const std::vector<Words> lines = first_lines(file, Table::head_rows);
  if (std::ranges::any_of(lines,
                          [](const Words& words) { return words.size() == 1 && words[0] == "LEDA.GRAPH"; }))
    refuse("LEDA", "networkx.write_graphml(networkx.read_leda(FILE), 'g.graphml') in Python");
  if (is_dimacs(lines)) {
    refuse(
        "DIMACS",
        R"(awk '$1 == "p" {for (i = 1; i <= $3; i++) print i} $1 == "e" || $1 == "a" {print $2, $3, $4}' FILE > )"
        "g.edges, and give -header no, and -directed for lines of 'a'");
  }
  if (extension == ".lgl" || is_lgl(lines))
    refuse(
        "LGL",
        R"(awk '$1 == "#" {node = $2; print node; next} {print node, $0}' FILE > g.edges, and give -header no)");
  if (extension == ".tgf" || is_tgf(file)) {
    refuse(
        "TGF",
        R"(awk '$1 == "#" {links = 1; next} {print $1, links ? $2 : ""}' FILE > g.edges, and give -header no)");
  }
  if (extension == ".metis" || is_metis(file, lines)) {
    refuse("METIS",
           "awk '/^%/ {next} !n++ {w = $3 % 10; first = 1 + int($3 / 100) + ($4 ? $4 : int($3 / 10) % 10); "
           "last = $1; next} "
           "n <= last + 1 {print n - 1; for (i = first; i <= NF; i += 1 + w) print n - 1, $i, w ? $(i + 1) : "
           "1}' FILE > "
           "g.edges, and give -graph_format edges -header no");
  }
}

}  // namespace sisq
