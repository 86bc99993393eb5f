#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sisq {

/// A .npy file is a magic string, a version, the length of a header, the header as a Python dictionary, and
/// the raw values.
struct NpyHeader {
  static constexpr std::string_view magic = "\x93NUMPY";
  /// With the bytes before it.
  static constexpr std::size_t most_bytes = 1 << 16;

  std::string type;  ///< Such as "<f8".
  std::vector<std::int64_t> shape;
  bool is_by_columns = false;
  std::size_t data_offset = 0;
};

/// From the first bytes of the file `name`. Throws BadInput.
NpyHeader parse_npy_header(std::string_view bytes, const std::string& name);

}  // namespace sisq
