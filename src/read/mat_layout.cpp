// The layout is that of MathWorks, "MAT-file format".
#include "read/mat_layout.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "io/expansion.hpp"
#include "sisq/graph/read_graph.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr std::size_t text_header_bytes = 128;
constexpr std::size_t word_bytes = 4;

/// The types of elements, and the classes of arrays.
constexpr std::uint32_t int32_type = 5;
constexpr std::uint32_t uint32_type = 6;
constexpr std::uint32_t array_type = 14;
constexpr std::uint32_t compressed_type = 15;
constexpr std::uint32_t cell_class = 1;
constexpr std::uint32_t struct_class = 2;
constexpr std::uint32_t text_class = 4;
constexpr std::uint32_t sparse_class = 5;
constexpr std::uint32_t last_number_class = 15;
constexpr std::uint32_t complex_flag = 0x800;

/// The bytes of an entry of each type of element; 0 for those that hold no numbers or letters.
constexpr std::array<std::size_t, 19> entry_bytes_of_type{0, 1, 1, 2, 2, 4, 4, 4, 0, 8,
                                                          0, 0, 8, 8, 0, 0, 1, 2, 4};

class MatWalker {
 public:
  MatWalker(const TextFile& file, bool is_big_endian) : file_(file), is_big_endian_(is_big_endian) {}

  void walk_variables(std::string_view bytes) {
    while (!bytes.empty()) {
      const Element element = next(bytes);
      if (element.type != compressed_type) {
        walk_array(element, 1);
        continue;
      }
      const std::string expanded = inflate_within_limit(file_.name, element.data, bytes_left_);
      bytes_left_ -= expanded.size();
      std::string_view inside = expanded;
      walk_array(next(inside), 1);
    }
  }

  /// Each variable is its type, its rows, its columns, whether it is complex, the length of its name, the
  /// name and the entries.
  void walk_version_4(std::string_view bytes) const {
    constexpr std::array<double, 6> entry_bytes_of_precision{8, 4, 4, 2, 2, 1};
    while (!bytes.empty()) {
      const std::size_t precision = word(bytes, 0) / 10 % 10;
      require(word(bytes, 0) < 60 && word(bytes, 0) % 10 <= 2 && word(bytes, 3) <= 1 && word(bytes, 4) > 0);
      const double size =
          5.0 * word_bytes + word(bytes, 4) +
          entry_bytes_of_precision[precision] * word(bytes, 1) * word(bytes, 2) * (1 + word(bytes, 3));
      require(size <= static_cast<double>(bytes.size()));
      bytes.remove_prefix(static_cast<std::size_t>(size));
    }
  }

 private:
  struct Element {
    std::uint32_t type;
    std::string_view data;

    double entries() const {
      const std::size_t width = type < entry_bytes_of_type.size() ? entry_bytes_of_type[type] : 0;
      return width == 0 || data.size() % width != 0
                 ? -1
                 : static_cast<double>(data.size()) / static_cast<double>(width);
    }
  };

  void require(bool holds) const {
    if (!holds) throw BadInput(file_.name, " is not a whole MATLAB file; it is damaged or cut short");
  }

  std::uint32_t word(std::string_view bytes, std::size_t place) const {
    require((place + 1) * word_bytes <= bytes.size());
    std::array<char, word_bytes> part{};
    bytes.copy(part.data(), word_bytes, place * word_bytes);
    if (is_big_endian_) std::ranges::reverse(part);
    return std::bit_cast<std::uint32_t>(part);
  }

  /// A short element has its size in the upper half of its type. All but compressed ones are padded to 8
  /// bytes.
  Element next(std::string_view& bytes) const {
    const bool is_short = word(bytes, 0) >> 16 != 0;
    const std::uint32_t type = word(bytes, 0) & 0xFFFF;
    const std::size_t size = is_short ? word(bytes, 0) >> 16 : word(bytes, 1);
    const std::size_t start = (is_short ? 1 : 2) * word_bytes;
    require(start + size <= bytes.size() && (!is_short || size <= word_bytes));
    const Element element{type, bytes.substr(start, size)};
    bytes.remove_prefix(
        std::min(bytes.size(), type == compressed_type ? start + size : (start + size + 7) / 8 * 8));
    return element;
  }

  void walk_array(Element array, int depth) const {
    require(array.type == array_type && depth <= max_nesting);
    std::string_view bytes = array.data;
    if (bytes.empty()) return;
    const Element flags = next(bytes);
    require(flags.type == uint32_type && flags.entries() == 2);
    const std::uint32_t kind = word(flags.data, 0) & 0xFF;
    const bool is_known =
        kind == cell_class || kind == struct_class || (kind >= text_class && kind <= last_number_class);
    if (!is_known) {
      throw BadInput(
          file_.name,
          " holds an object, such as a graph or a table, which only MATLAB can read; save the matrix "
          "alone, as A = adjacency(G); save('g.mat', 'A')");
    }
    const Element extents = next(bytes);
    require(extents.type == int32_type && extents.entries() >= 2 && next(bytes).type == 1);
    double count = 1;
    for (std::size_t i = 0; i < extents.data.size() / word_bytes; ++i) count *= word(extents.data, i);
    if (kind == struct_class) {
      const Element name_length = next(bytes);
      const Element names = next(bytes);
      const std::size_t length = word(name_length.data, 0);
      require(name_length.type == int32_type && name_length.entries() == 1 && names.type == 1 && length > 0 &&
              names.data.size() % length == 0);
      count *= static_cast<double>(names.data.size()) / static_cast<double>(length);
    }
    const int parts = (word(flags.data, 0) & complex_flag) != 0 ? 2 : 1;
    if (kind == cell_class || kind == struct_class) {
      for (; count > 0; --count) walk_array(next(bytes), depth + 1);
    } else if (kind == sparse_class) {
      const Element rows = next(bytes);
      const Element starts = next(bytes);
      require(rows.type == int32_type && starts.type == int32_type &&
              starts.entries() == word(extents.data, 1) + 1.0);
      for (int part = 0; part < parts; ++part) require(next(bytes).entries() >= 0);
    } else if (count > 0 || !bytes.empty()) {
      // A letter may take several bytes.
      for (int part = 0; part < parts; ++part) {
        const double entries = next(bytes).entries();
        require(kind == text_class ? entries >= count : entries == count);
      }
    }
    require(bytes.empty());
  }

  const TextFile& file_;
  bool is_big_endian_;
  std::size_t bytes_left_ = max_text_bytes;
};

}  // namespace

void check_mat_layout(const TextFile& file) {
  const std::string_view bytes = file.text;
  // Version 7.3 is HDF5, whose library makes its own checks.
  if (bytes.starts_with("MATLAB 7.3") && bytes.find("\x89HDF") != std::string_view::npos) return;
  const std::string_view marks =
      bytes.size() >= text_header_bytes ? bytes.substr(text_header_bytes - 4, 4) : "";
  const bool is_big_endian = marks == std::string_view("\1\0MI", 4);
  if (!is_big_endian && marks != std::string_view("\0\1IM", 4))
    return MatWalker(file, false).walk_version_4(bytes);
  MatWalker(file, is_big_endian).walk_variables(bytes.substr(text_header_bytes));
}

}  // namespace sisq
