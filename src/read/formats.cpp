#include "read/formats.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "read/readers.hpp"

namespace sisq {
namespace {

constexpr std::size_t head_bytes = 1 << 16;
constexpr int head_lines = 8;

bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

bool is_xml(const FileHead& head) { return starts_with_any(head.words, {"<?xml", "<!", "<graph", "<gexf"}); }
bool is_gexf(const FileHead& head) { return is_xml(head) && has(head.bytes.substr(0, head_bytes), "<gexf"); }
bool is_graphml(const FileHead& head) { return is_xml(head) && !is_gexf(head); }

bool is_dot(const FileHead& head) {
  return starts_with_any(head.words, {"graph", "digraph", "strict "}) && has(head.words, "{") &&
         head.words.find("{'") != head.words.find('{') && !starts_with_any(head.words, {"graph[", "graph ["});
}

bool is_gml(const FileHead& head) { return starts_with_any(head.words, {"graph[", "graph ["}); }

bool is_pajek(const FileHead& head) {
  return has(head.words, "*vertices") || starts_with_any(head.words, {"*network", "*edges", "*arcs"});
}

bool is_dl(const FileHead& head) {
  std::string packed = head.words;
  std::erase_if(packed, [](char c) { return c == ' ' || c == ','; });
  return starts_with_any(head.words, {"dl ", "dl,"}) &&
         (starts_with_any(packed, {"dln=", "dlnr=", "dlnc=", "dlnm=", "dlformat"}) ||
          head.extension == ".dl");
}

bool is_zip(const FileHead& head) { return head.bytes.starts_with("PK\3\4"); }
// A zip archive holds the names of its members as they are.
bool is_xlsx(const FileHead& head) { return is_zip(head) && has(head.bytes, "xl/workbook.xml"); }
bool is_npz(const FileHead& head) { return is_zip(head) && !is_xlsx(head) && has(head.bytes, ".npy"); }

// Version 4 has no signature, and begins with a small number.
bool is_mat(const FileHead& head) {
  return starts_with_any(head.bytes, {"MATLAB 5.0 MAT-file", "MATLAB 7.3 MAT-file"}) ||
         (head.extension == ".mat" && head.bytes.size() > 4 && head.bytes[2] == 0 && head.bytes[3] == 0);
}

}  // namespace

std::string extension_of(const std::string& name) {
  std::filesystem::path path = lower_case(name);
  if (path.extension() == ".gz") path.replace_extension();
  return path.extension();
}

FileHead::FileHead(const TextFile& file) : bytes(file.text), extension(extension_of(file.name)) {
  first_line = trim(bytes.substr(0, bytes.find('\n')));
  TextFile start{{}, lower_case(bytes.substr(0, head_bytes))};
  std::ranges::replace(start.text, '\t', ' ');
  bool in_comment = false;
  int count = 0;
  for (Lines lines(start); count < head_lines && lines.next();) {
    std::string_view line = trim(lines.text());
    in_comment |= line.starts_with("/*");
    if (in_comment && !has(line, "*/")) continue;
    if (std::exchange(in_comment, false)) line = trim(line.substr(line.find("*/") + 2));
    // GML may name its creator and its version first.
    if (line.empty() || starts_with_any(line, {"#", "%", "//", "creator ", "version "})) continue;
    words.append(line).append(" ");
    ++count;
  }
  words.erase(std::unique(words.begin(), words.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
              words.end());
}

std::span<const FormatEntry> format_table() {
  using Head = const FileHead&;
  using enum GraphFormat;

  static constexpr std::array<FormatEntry, 20> entries{{
      {automatic, "auto", ""},
      {edges, "edges", "an edge list"},
      {matrix, "matrix", "an adjacency matrix (the row infects the column)"},
      {contacts, "contacts", "contacts 't i j'"},
      {matrix_market, "mtx", "Matrix Market",
       [](Head head) { return lower_case(trim(head.bytes.substr(0, 100))).starts_with("%%matrixmarket"); }},
      {graphml, "graphml", "GraphML", is_graphml, read_graphml},
      {dot, "dot", "DOT", is_dot, read_dot},
      {gml, "gml", "GML", is_gml, read_gml},
      {pajek, "pajek", "Pajek", is_pajek, read_pajek},
      {graph6, "graph6", "graph6", [](Head head) { return looks_like_graph6(head.first_line); }, read_graph6},
      {gexf, "gexf", "GEXF", is_gexf, read_gexf},
      {json, "json", "node-link JSON",
       [](Head head) {
         return starts_with_any(head.words, {"{", "[{", "[ {"});
       },
       read_node_link},
      {dl, "dl", "UCINET DL", is_dl, read_dl},
      {adjacency_list, "adjlist", "an adjacency list", [](Head head) { return head.extension == ".adjlist"; },
       read_adjacency_list},
      {sif, "sif", "SIF", [](Head head) { return head.extension == ".sif"; }, read_sif},
      {sparse6, "sparse6", "sparse6", [](Head head) { return looks_like_sparse6(head.first_line); },
       read_graph6},
      {mat, "mat", "a MATLAB array", is_mat, read_mat, true},
      {npy, "npy", "a NumPy array", [](Head head) { return head.bytes.starts_with("\x93NUMPY"); },
       read_npy_graph, true},
      {npz, "npz", "a NumPy or SciPy archive", is_npz, read_npz, true},
      {xlsx, "xlsx", "an Excel sheet", is_xlsx, read_xlsx, true},
  }};
  return entries;
}

std::vector<std::string> graph_format_names() {
  std::vector<std::string> names;
  names.reserve(format_table().size());
  for (const FormatEntry& entry : format_table()) names.emplace_back(entry.name);
  return names;
}

const FormatEntry& format_of(const TextFile& file, const GraphOptions& options, bool binary_only) {
  const FormatEntry& named = format_table()[static_cast<int>(options.format)];
  const FileHead head(file);
  // A sheet or an array may hold any kind of table, which the options then name.
  if (named.read != nullptr) return named;
  for (const FormatEntry& entry : format_table()) {
    if (entry.is_binary && entry.recognises(head)) return entry;
  }
  if (binary_only || named.format != GraphFormat::automatic) return named;
  for (const FormatEntry& entry : format_table()) {
    if (entry.recognises != nullptr && entry.recognises(head)) return entry;
  }
  return named;
}

}  // namespace sisq
