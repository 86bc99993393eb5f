// The layout is described in docs/files.md.
#include <hdf5.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <utility>

#include "io/array_formats.hpp"
#include "sisq/io/atomic_file.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr int format_version = 1;

/// Owns an HDF5 identifier of any kind. A failed call gives a negative one, on which later calls fail too.
class Id {
 public:
  explicit Id(hid_t id = H5I_INVALID_HID) : id_(id) {}
  Id(Id&& other) noexcept : id_(other.release()) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

void quieten() {
  // After a failed write HDF5 cannot close the file, and its exit handler would crash on trying again.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

/// Network file systems often cannot lock. No lock is needed: a file gets its name only when it is whole.
Id without_locking() {
  Id access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access, false, true);
  return access;
}

Id line_space(hsize_t size) { return Id(H5Screate_simple(1, &size, nullptr)); }

Id slice_of(hid_t dataset, hsize_t first, hsize_t count) {
  Id space(H5Dget_space(dataset));
  H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, nullptr, &count, nullptr);
  return space;
}

Id text_type() {
  Id type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

class Hdf5Writer : public ArrayWriter {
 public:
  Hdf5Writer(const std::string& path, std::int64_t size, const ArrayMetadata& metadata, Precision precision)
      : name_(in_quotes(path)), target_(path) {
    quieten();
    errno = 0;
    file_ = Id(H5Fcreate(target_.working_path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, without_locking()));
    if (file_ < 0) expect(-1);
    write_attribute("format", H5T_NATIVE_INT, &format_version);
    for (const auto& [name, value] : metadata.numbers)
      write_attribute(name.c_str(), H5T_NATIVE_DOUBLE, &value);
    std::vector<const char*> labels(metadata.labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) labels[i] = metadata.labels[i].c_str();
    const Id names = create_dataset("labels", text_type(), labels.size());
    expect(H5Dwrite(names, text_type(), H5S_ALL, H5S_ALL, H5P_DEFAULT, labels.data()));
    state_ = create_dataset("state", precision == Precision::float32 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, size);
  }

  void append(std::span<const double> values) override {
    expect(H5Dwrite(state_, H5T_NATIVE_DOUBLE, line_space(values.size()),
                    slice_of(state_, written_, values.size()), H5P_DEFAULT, values.data()));
    written_ += values.size();
  }

  std::optional<RawPlace> raw_place() override {
    expect(H5Fflush(file_, H5F_SCOPE_LOCAL));
    const haddr_t offset = H5Dget_offset(state_);
    if (offset == HADDR_UNDEF || std::endian::native != std::endian::little) return {};
    return RawPlace{target_.working_path(), static_cast<std::int64_t>(offset)};
  }

  void commit() override {
    expect(H5Dclose(state_.release()));
    expect(H5Fclose(file_.release()));
    target_.commit();
  }

 private:
  void expect(herr_t status) const {
    if (status >= 0) return;
    const int cause = errno;
    const bool is_lock = cause == ENOLCK || cause == ENOSYS || cause == EWOULDBLOCK;
    throw LimitExceeded("cannot write ", name_, ": ",
                        cause != 0 ? std::strerror(cause) : "HDF5 gives no cause",
                        is_lock ? "; unset HDF5_USE_FILE_LOCKING" : "");
  }

  Id create_dataset(const char* name, hid_t type, hsize_t size) const {
    // So that the values have their place before they are written.
    const Id creation(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    return Id(H5Dcreate2(file_, name, type, line_space(size), H5P_DEFAULT, creation, H5P_DEFAULT));
  }

  void write_attribute(const char* name, hid_t type, const void* value) const {
    const Id attribute(H5Acreate2(file_, name, type, Id(H5Screate(H5S_SCALAR)), H5P_DEFAULT, H5P_DEFAULT));
    expect(H5Awrite(attribute, type, value));
  }

  std::string name_;
  AtomicFile target_;
  Id file_;
  Id state_;
  hsize_t written_ = 0;
};

class Hdf5Reader : public ArrayReader {
 public:
  explicit Hdf5Reader(const std::string& path) : name_(in_quotes(path)) {
    quieten();
    file_ = Id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, without_locking()));
    if (file_ < 0) throw BadInput(name_, " is not a whole HDF5 file");
    const Id attribute(H5Aopen(file_, "format", H5P_DEFAULT));
    int version = format_version;
    if (point_count(H5Aget_space(attribute)) == 1) H5Aread(attribute, H5T_NATIVE_INT, &version);
    if (version > format_version) {
      throw BadInput(name_, " has format ", version, ", which needs a later release of sisq");
    }
    state_ = Id(H5Dopen2(file_, "state", H5P_DEFAULT));
    if (H5Sget_simple_extent_ndims(Id(H5Dget_space(state_))) != 1) {
      throw BadInput(name_, " has no one-dimensional dataset named 'state'");
    }
  }

  std::int64_t size() const override { return point_count(H5Dget_space(state_)); }

  std::vector<std::string> labels() const override {
    const Id dataset(H5Dopen2(file_, "labels", H5P_DEFAULT));
    if (dataset < 0) return {};
    const std::int64_t count = point_count(H5Dget_space(dataset));
    std::vector<char*> texts(std::clamp<std::int64_t>(count, 0, size()));
    if (count > size() || H5Dread(dataset, text_type(), H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()) < 0) {
      throw BadInput("the labels in ", name_, " are not one UTF-8 string for each node");
    }
    std::vector<std::string> labels;
    for (char* text : texts) {
      labels.emplace_back(text != nullptr ? text : "");
      H5free_memory(text);
    }
    return labels;
  }

  void read(std::span<double> values) override {
    if (H5Dread(state_, H5T_NATIVE_DOUBLE, line_space(values.size()), slice_of(state_, done_, values.size()),
                H5P_DEFAULT, values.data()) < 0) {
      throw BadInput("the dataset 'state' in ", name_, " cannot be read as numbers");
    }
    done_ += values.size();
  }

 private:
  static std::int64_t point_count(hid_t new_space) { return H5Sget_simple_extent_npoints(Id(new_space)); }

  std::string name_;
  Id file_;
  Id state_;
  hsize_t done_ = 0;
};

}  // namespace

std::unique_ptr<ArrayWriter> write_hdf5(const std::string& path, std::int64_t size,
                                        const ArrayMetadata& metadata, Precision precision) {
  return std::make_unique<Hdf5Writer>(path, size, metadata, precision);
}

std::unique_ptr<ArrayReader> read_hdf5(const std::string& path) { return std::make_unique<Hdf5Reader>(path); }

}  // namespace sisq
