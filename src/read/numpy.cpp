// NumPy's .npy, and archives of such arrays, among them the sparse matrices of scipy.sparse.save_npz.
#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <tuple>

#include "io/npy_header.hpp"
#include "read/matrix_entries.hpp"
#include "read/readers.hpp"
#include "read/zip_archive.hpp"

namespace sisq {
namespace {

/// A .npy file in memory.
class NpyArray {
 public:
  NpyArray(std::string_view bytes, const GraphBuilder& builder)
      : header_(parse_npy_header(bytes, builder.file.name)) {
    data_ = bytes.substr(header_.data_offset);
    width_ = header_.type.size() > 2 ? parse_integer(header_.type.substr(2)).value_or(0) : 0;
    const char kind = width_ > 0 ? header_.type[1] : ' ';
    is_number_ = ((kind == 'b' || kind == 'i' || kind == 'u') &&
                  (width_ == 1 || width_ == 2 || width_ == 4 || width_ == 8)) ||
                 (kind == 'f' && (width_ == 4 || width_ == 8));
    for (const std::int64_t extent : header_.shape) {
      if (is_number_ && extent > 0 && size_ > std::ssize(data_) / width_ / extent)
        builder.refuse(0, "an array is cut short");
      if (is_number_) size_ *= extent;
    }
    if (is_number_ && size_ * width_ > std::ssize(data_)) builder.refuse(0, "an array is cut short");
  }

  bool is_number() const { return is_number_; }
  std::int64_t size() const { return is_number_ ? size_ : 0; }
  const std::vector<std::int64_t>& shape() const { return header_.shape; }

  /// Of an array of one string, in bytes or in UTF-32.
  std::string text() const {
    std::string letters(data_.substr(0, 64));
    std::erase(letters, '\0');
    return letters;
  }

  double operator[](std::int64_t i) const {
    std::array<char, sizeof(double)> bytes{};
    data_.copy(bytes.data(), width_, i * width_);
    if (header_.type[0] == '>') std::reverse(bytes.begin(), bytes.begin() + width_);
    if (header_.type[1] == 'f') {
      float narrow = 0;
      std::memcpy(&narrow, bytes.data(), sizeof narrow);
      return width_ == sizeof narrow ? narrow : std::bit_cast<double>(bytes);
    }
    if (header_.type[1] != 'i') return static_cast<double>(std::bit_cast<std::uint64_t>(bytes));
    std::fill(bytes.begin() + width_, bytes.end(), (bytes[width_ - 1] & 0x80) != 0 ? '\xFF' : '\0');
    return static_cast<double>(std::bit_cast<std::int64_t>(bytes));
  }

  /// The same as an index; -1 if it is none.
  std::int64_t index(std::int64_t i) const {
    const double value = i >= 0 && i < size() ? (*this)[i] : -1;
    return value >= 0 && value < 0x1p53 ? static_cast<std::int64_t>(value) : -1;
  }

  /// It must have two dimensions, and outlive the result.
  NumberArray as_matrix(const std::string& name) const {
    const std::int64_t rows = shape()[0];
    const std::int64_t columns = shape()[1];
    return {name, rows, columns, [=, this](const auto& visit) {
              for (std::int64_t i = 0; i < size_; ++i)
                header_.is_by_columns ? visit(i % rows, i / rows, (*this)[i])
                                      : visit(i / columns, i % columns, (*this)[i]);
            }};
  }

 private:
  NpyHeader header_;
  std::string_view data_;
  std::int64_t width_ = 0;
  std::int64_t size_ = 1;
  bool is_number_ = false;
};

using NamedArrays = std::map<std::string, NpyArray>;

/// SciPy adds the entries that share a place.
NumberArray sparse_matrix(const NamedArrays& arrays, const GraphBuilder& builder) {
  const auto member = [&](const std::string& name) -> const NpyArray& {
    if (!arrays.contains(name) || !arrays.at(name).is_number())
      builder.refuse(0, "its sparse matrix has no array ", in_quotes(name), " of real numbers");
    return arrays.at(name);
  };
  const std::string format = arrays.at("format").text();
  if (format != "csr" && format != "csc" && format != "coo")
    builder.refuse(0, "its sparse matrix has the format ", in_quotes(format), "; save matrix.tocsr()");
  const NpyArray& values = member("data");
  if (values.size() > static_cast<std::int64_t>(max_listed_links))
    throw LimitExceeded(builder.file.name, ": more than ", max_listed_links, " links");
  std::vector<std::tuple<std::int64_t, std::int64_t, double>> entries;
  if (format == "coo") {
    const NpyArray& rows = member("row");
    const NpyArray& columns = member("col");
    for (std::int64_t k = 0; k < values.size(); ++k)
      entries.emplace_back(rows.index(k), columns.index(k), values[k]);
  } else {
    const NpyArray& starts = member("indptr");
    const NpyArray& indices = member("indices");
    for (std::int64_t major = 0, k = 0; major + 1 < starts.size(); ++major) {
      if (starts.index(major) != k || starts.index(major + 1) > values.size())
        builder.refuse(0, "its 'indptr' is damaged");
      for (; k < starts.index(major + 1); ++k)
        entries.emplace_back(format == "csr" ? major : indices.index(k),
                             format == "csr" ? indices.index(k) : major, values[k]);
    }
  }
  const auto place = [](const auto& entry) { return std::pair(std::get<0>(entry), std::get<1>(entry)); };
  std::ranges::stable_sort(entries, {}, place);
  const auto for_each_sum = [entries = std::move(entries), place](const auto& visit) {
    for (std::size_t k = 0; k < entries.size();) {
      const auto here = place(entries[k]);
      double sum = 0;
      for (; k < entries.size() && place(entries[k]) == here; ++k) sum += std::get<2>(entries[k]);
      visit(here.first, here.second, sum);
    }
  };
  return {"", member("shape").index(0), member("shape").index(1), for_each_sum, true};
}

}  // namespace

void read_npy_graph(GraphBuilder& builder) {
  const NpyArray array(builder.file.text, builder);
  if (!array.is_number() || array.shape().size() != 2)
    builder.refuse(
        0,
        "it holds no two-dimensional array of real numbers; save one, as numpy.save(FILE, A.astype(float))");
  read_arrays({array.as_matrix("")}, 0, builder);
}

void read_npz(GraphBuilder& builder) {
  ZipArchive archive(builder.file);
  std::deque<std::string> contents;
  NamedArrays arrays;
  std::vector<NumberArray> matrices;
  for (const std::string& member : archive.names()) {
    if (!member.ends_with(".npy")) continue;
    const std::string name = member.substr(0, member.size() - 4);
    const NpyArray& array =
        arrays.try_emplace(name, contents.emplace_back(archive.read(member)), builder).first->second;
    if (array.is_number() && array.shape().size() == 2) matrices.push_back(array.as_matrix(name));
  }
  if (arrays.contains("format") && arrays.contains("data")) matrices = {sparse_matrix(arrays, builder)};
  read_arrays(matrices, 0, builder);
}

}  // namespace sisq
