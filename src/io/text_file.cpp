#include "sisq/io/text_file.hpp"

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <memory>

#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

std::string read_bytes(const std::string& path) {
  const auto too_large = [&] {
    return LimitExceeded(in_quotes(path), " holds more than ", format_bytes(max_text_bytes),
                         " of text, which is the limit");
  };
  std::error_code no_size;
  if (const auto size = std::filesystem::file_size(path, no_size); !no_size && size > max_text_bytes)
    throw too_large();
  // zlib passes a file through that is not gzipped.
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) throw BadInput("cannot read ", in_quotes(path), ": ", std::strerror(errno));
  std::string bytes;
  std::vector<char> piece(1 << 18);
  for (int count = 0; (count = gzread(file.get(), piece.data(), piece.size())) > 0;) {
    if (bytes.size() + count > max_text_bytes) throw too_large();
    bytes.append(piece.data(), count);
    if (bytes.starts_with(std::string(4, '\0'))) break;  // No text, and perhaps no end.
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status != Z_OK)
    throw BadInput("cannot read ", in_quotes(path), ": ",
                   status == Z_ERRNO ? std::strerror(errno) : "the gzip data is damaged or cut short");
  return bytes;
}

}  // namespace

std::string TextFile::where(std::size_t line) const { return concat(name, ", line ", line, ": "); }

std::size_t TextFile::line_at(std::size_t offset) const {
  const std::string_view before = std::string_view(text).substr(0, offset);
  return 1 + std::count(before.begin(), before.end(), '\n');
}

TextFile read_text_file(MPI_Comm comm, const std::string& path, const std::string& encoding, Notes* notes) {
  std::string bytes;
  on_first_rank(comm, [&] { bytes = read_bytes(path); });
  broadcast(comm, bytes);
  Notes unread;
  return decode_text(path, std::move(bytes), encoding, notes != nullptr ? *notes : unread);
}

}  // namespace sisq
