// One vector in NumPy's .npy format.
#include <algorithm>
#include <bit>
#include <filesystem>
#include <fstream>

#include "io/array_formats.hpp"
#include "io/npy_header.hpp"
#include "io/npy_labels.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

static_assert(std::endian::native == std::endian::little, "values are stored as they lie in memory");

/// The format wants the values to begin at a multiple of 64.
constexpr int written_data_offset = 128;
constexpr char header_length = written_data_offset - 10;

class NpyWriter : public ArrayWriter {
 public:
  NpyWriter(const std::string& path, std::int64_t size, std::vector<std::string> labels, Precision precision)
      : path_(path), labels_(std::move(labels)), file_(path), precision_(precision) {
    std::string header = concat("{'descr': '<f", entry_bytes(precision),
                                "', 'fortran_order': False, 'shape': (", size, ",), }");
    header.resize(header_length - 1, ' ');
    file_.write(concat(NpyHeader::magic, '\1', '\0', header_length, '\0', header, '\n'));
  }

  void append(std::span<const double> values) override {
    if (precision_ == Precision::float64)
      return file_.write({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
    const std::vector<float> singles(values.begin(), values.end());
    file_.write({reinterpret_cast<const char*>(singles.data()), singles.size() * sizeof(float)});
  }

  std::optional<RawPlace> raw_place() override {
    if (!std::filesystem::is_regular_file(file_.working_path())) return {};
    return RawPlace{file_.working_path(), written_data_offset};
  }

  void commit() override {
    file_.commit();
    if (!labels_.empty()) write_npy_labels(path_, labels_);
  }

 private:
  std::string path_;
  std::vector<std::string> labels_;
  AtomicFile file_;
  Precision precision_;
};

class NpyReader : public ArrayReader {
 public:
  explicit NpyReader(const std::string& path) : path_(path), file_(path, std::ios::binary) {
    std::string lead(NpyHeader::most_bytes, '\0');
    lead.resize(file_.read(lead.data(), std::ssize(lead)).gcount());
    const NpyHeader header = parse_npy_header(lead, path);
    file_.clear();
    file_.seekg(static_cast<std::streamoff>(header.data_offset));
    single_precision_ = header.type == "<f4";
    if (header.type != "<f8" && !single_precision_)
      throw BadInput(in_quotes(path), " holds values of type ", in_quotes(header.type),
                     "; save it as float64");
    for (const std::int64_t extent : header.shape) {
      if (extent != 1 && size_ != 1) throw BadInput(in_quotes(path), " holds a matrix; save one vector");
      size_ *= extent;
    }
  }

  std::int64_t size() const override { return size_; }

  std::vector<std::string> labels() const override { return read_npy_labels(path_).labels; }

  void read(std::span<double> values) override {
    if (!single_precision_) return read_bytes(values.data(), values.size_bytes());
    std::vector<float> narrow(values.size());
    read_bytes(narrow.data(), narrow.size() * sizeof(float));
    std::copy(narrow.begin(), narrow.end(), values.begin());
  }

 private:
  void read_bytes(void* target, std::size_t count) {
    if (!file_.read(static_cast<char*>(target), static_cast<std::streamsize>(count))) {
      throw BadInput(in_quotes(path_), " is truncated");
    }
  }

  std::string path_;
  std::ifstream file_;
  std::int64_t size_ = 1;
  bool single_precision_ = false;
};

}  // namespace

std::unique_ptr<ArrayWriter> write_npy(const std::string& path, std::int64_t size,
                                       const ArrayMetadata& metadata, Precision precision) {
  return std::make_unique<NpyWriter>(path, size, metadata.labels, precision);
}

std::unique_ptr<ArrayReader> read_npy(const std::string& path) { return std::make_unique<NpyReader>(path); }

}  // namespace sisq
