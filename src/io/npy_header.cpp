#include "io/npy_header.hpp"

#include <algorithm>

#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

/// The text of a header between the first `open` after `key` and the next `close`.
std::string_view header_value(std::string_view header, std::string_view key, char open, char close) {
  const std::size_t at = header.find(key);
  const std::size_t begin = at == std::string_view::npos ? at : header.find(open, at + key.size());
  if (begin == std::string_view::npos) return {};
  header.remove_prefix(begin + 1);
  return header.substr(0, header.find(close));
}

}  // namespace

NpyHeader parse_npy_header(std::string_view bytes, const std::string& name) {
  const auto refuse = [&] { throw BadInput(in_quotes(name), " is not a whole NumPy .npy file"); };
  const std::size_t version_place = NpyHeader::magic.size();
  if (!bytes.starts_with(NpyHeader::magic) || bytes.size() < version_place + 6) refuse();
  const std::size_t start = version_place + (bytes[version_place] == 1 ? 4 : 6);
  std::size_t length = 0;
  for (std::size_t i = start; i-- > version_place + 2;)
    length = length << 8 | static_cast<unsigned char>(bytes[i]);
  if (start + length > std::min(bytes.size(), NpyHeader::most_bytes)) refuse();
  const std::string_view text = bytes.substr(start, length);
  NpyHeader header{.type = std::string(header_value(text, "'descr'", '\'', '\'')),
                   .shape = {},
                   .is_by_columns = trim(header_value(text, "'fortran_order'", ':', ',')).starts_with("True"),
                   .data_offset = start + length};
  for (std::string_view extent : split(header_value(text, "'shape'", '(', ')'), ',')) {
    if (extent.ends_with('L')) extent.remove_suffix(1);  // Python 2 marks its long integers.
    if (extent.empty()) continue;
    if (header.shape.emplace_back(parse_integer(extent).value_or(-1)) < 0) refuse();
  }
  return header;
}

}  // namespace sisq
