#pragma once

#include <span>

#include "read/graph_builder.hpp"

namespace sisq {

/// The beginning of a file, by which its format is known.
struct FileHead {
  explicit FileHead(const TextFile& file);

  std::string_view bytes;  ///< The whole file.
  std::string extension;
  std::string_view first_line;
  /// The first lines that are no comments, in lower case, with one blank for each gap.
  std::string words;
};

struct FormatEntry {
  GraphFormat format;
  const char* name;         ///< For -graph_format.
  const char* description;  ///< As in "read as ...".
  /// Null for the tables, which are what remains when no other format is recognised.
  bool (*recognises)(const FileHead&) = nullptr;
  void (*read)(GraphBuilder&) = nullptr;
  bool is_binary = false;
};

/// In the order of GraphFormat.
std::span<const FormatEntry> format_table();

/// The format that the options name or that the file shows; `automatic` for a table.
const FormatEntry& format_of(const TextFile& file, const GraphOptions& options, bool binary_only = false);

}  // namespace sisq
