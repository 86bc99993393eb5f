#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace sisq {

/// The contents of a text file, with the name by which messages call it.
struct TextFile {
  std::string name;
  std::string text;
};

/// Reads a UTF-8 file on rank 0 and gives it to every rank. Collective.
TextFile read_text_file(MPI_Comm comm, const std::string& path);

/// A line of a text file, cut into fields. The fields point into the file's text.
struct Row {
  const TextFile* file = nullptr;
  std::size_t line = 0;
  std::vector<std::string_view> fields;

  /// "FILE, line N: ", to begin a message.
  std::string where() const;

  /// Field `index` as a number that is not negative. `what` names it in the error otherwise.
  double non_negative(std::size_t index, std::string_view what) const;
};

/// Visits the rows that hold something. Fields are separated by runs of the characters in `separators`.
/// A field in double quotes may contain them. A field that begins with # or % starts a comment.
void for_each_row(const TextFile& file, std::string_view separators,
                  const std::function<void(const Row&)>& visit);

}  // namespace sisq
