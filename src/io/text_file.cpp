#include "sisq/io/text_file.hpp"

#include <algorithm>

#include "io/expansion.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {

std::string TextFile::where(std::size_t line) const {
  return line > 0 ? concat(name, ", line ", line, ": ") : name + ": ";
}

std::size_t TextFile::line_at(std::size_t offset) const {
  const std::string_view before = std::string_view(text).substr(0, offset);
  return 1 + std::count(before.begin(), before.end(), '\n');
}

TextFile read_text_file(MPI_Comm comm, const std::string& path, const std::string& encoding, Notes* notes) {
  Notes unread;
  return decode_text(name_of_input(path), read_file_bytes(comm, path), encoding,
                     notes != nullptr ? *notes : unread);
}

}  // namespace sisq
