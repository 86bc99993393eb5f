// NumPy's .npy format: a magic string, a version, the length of a header, the header as a Python dictionary,
// and the raw values.
#include <array>
#include <bit>
#include <fstream>

#include "io/array_formats.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

static_assert(std::endian::native == std::endian::little, "values are stored as they lie in memory");

constexpr std::string_view magic = "\x93NUMPY";

class NpyWriter : public ArrayWriter {
 public:
  NpyWriter(const std::string& path, std::int64_t size, Precision precision)
      : file_(path), precision_(precision) {
    constexpr char header_length = 118;  // With the ten bytes before it, a multiple of 64.
    std::string header = concat("{'descr': '<f", entry_bytes(precision),
                                "', 'fortran_order': False, 'shape': (", size, ",), }");
    header.resize(header_length - 1, ' ');
    file_.write(concat(magic, '\1', '\0', header_length, '\0', header, '\n'));
  }

  void append(std::span<const double> values) override {
    if (precision_ == Precision::float64)
      return file_.write({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
    const std::vector<float> singles(values.begin(), values.end());
    file_.write({reinterpret_cast<const char*>(singles.data()), singles.size() * sizeof(float)});
  }

  void commit() override { file_.commit(); }

 private:
  AtomicFile file_;
  Precision precision_;
};

/// The text of a header between the first `open` after `key` and the next `close`.
std::string_view header_value(std::string_view header, std::string_view key, char open, char close) {
  const std::size_t at = header.find(key);
  const std::size_t begin = at == std::string_view::npos ? at : header.find(open, at + key.size());
  if (begin == std::string_view::npos) return {};
  header.remove_prefix(begin + 1);
  return header.substr(0, header.find(close));
}

class NpyReader : public ArrayReader {
 public:
  explicit NpyReader(const std::string& path) : name_(in_quotes(path)), file_(path, std::ios::binary) {
    const std::string header = read_header();
    const std::string_view type = header_value(header, "'descr'", '\'', '\'');
    single_precision_ = type == "<f4";
    if (type != "<f8" && !single_precision_) {
      throw BadInput(name_, " holds values of type ", in_quotes(type), "; save it as float64");
    }
    for (const std::string_view text : split(header_value(header, "'shape'", '(', ')'), ',')) {
      const std::int64_t extent = text.empty() ? 1 : parse_integer(text).value_or(0);
      if (extent != 1 && size_ != 1) throw BadInput(name_, " holds a matrix; save one vector");
      size_ *= extent;
    }
  }

  std::int64_t size() const override { return size_; }

  void read(std::span<double> values) override {
    if (!single_precision_) return read_bytes(values.data(), values.size_bytes());
    std::vector<float> narrow(values.size());
    read_bytes(narrow.data(), narrow.size() * sizeof(float));
    std::copy(narrow.begin(), narrow.end(), values.begin());
  }

 private:
  std::string read_header() {
    std::array<char, 8> lead{};
    file_.read(lead.data(), lead.size());
    std::uint32_t length = 0;
    file_.read(reinterpret_cast<char*>(&length), lead[magic.size()] == 1 ? 2 : 4);
    if (!file_ || std::string_view(lead.data(), magic.size()) != magic || length > 1 << 16) {
      throw BadInput(name_, " is not a NumPy .npy file");
    }
    std::string header(length, ' ');
    read_bytes(header.data(), length);
    return header;
  }

  void read_bytes(void* target, std::size_t count) {
    if (!file_.read(static_cast<char*>(target), static_cast<std::streamsize>(count))) {
      throw BadInput(name_, " is truncated");
    }
  }

  std::string name_;
  std::ifstream file_;
  std::int64_t size_ = 1;
  bool single_precision_ = false;
};

}  // namespace

std::unique_ptr<ArrayWriter> write_npy(const std::string& path, std::int64_t size, Precision precision) {
  return std::make_unique<NpyWriter>(path, size, precision);
}

std::unique_ptr<ArrayReader> read_npy(const std::string& path) { return std::make_unique<NpyReader>(path); }

}  // namespace sisq
