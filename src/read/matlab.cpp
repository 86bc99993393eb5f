// MATLAB's .mat files, by libmatio.
#include <matio.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>

#include "io/expansion.hpp"
#include "read/mat_layout.hpp"
#include "read/matrix_entries.hpp"
#include "read/readers.hpp"

namespace sisq {
namespace {

/// libmatio opens files by name, and the bytes may have come from a pipe or from another rank.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) : descriptor_(memfd_create("sisq", MFD_CLOEXEC)) {
    while (!bytes.empty()) {
      const ssize_t count = write(descriptor_, bytes.data(), bytes.size());
      if (count <= 0) {
        close(descriptor_);
        throw LimitExceeded("there is no memory for a copy of the MATLAB file");
      }
      bytes.remove_prefix(count);
    }
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }
  std::string path() const { return concat("/proc/self/fd/", descriptor_); }

 private:
  int descriptor_;
};

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

template <class Value>
double value_at(const void* data, std::size_t i) {
  return static_cast<double>(static_cast<const Value*>(data)[i]);
}

/// Null for a type that holds no numbers.
auto reader_of(matio_types type) -> double (*)(const void*, std::size_t) {
  switch (type) {
    case MAT_T_DOUBLE:
      return value_at<double>;
    case MAT_T_SINGLE:
      return value_at<float>;
    case MAT_T_INT8:
      return value_at<std::int8_t>;
    case MAT_T_UINT8:
      return value_at<std::uint8_t>;
    case MAT_T_INT16:
      return value_at<std::int16_t>;
    case MAT_T_UINT16:
      return value_at<std::uint16_t>;
    case MAT_T_INT32:
      return value_at<std::int32_t>;
    case MAT_T_UINT32:
      return value_at<std::uint32_t>;
    case MAT_T_INT64:
      return value_at<std::int64_t>;
    case MAT_T_UINT64:
      return value_at<std::uint64_t>;
    default:
      return nullptr;
  }
}

class MatReader {
 public:
  explicit MatReader(GraphBuilder& builder) : builder_(builder) {}

  void read() {
    check_mat_layout(builder_.file);
    const MemoryFile copy(builder_.file.text);
    Mat_LogInitFunc("sisq", [](int /*level*/, char* /*message*/) { has_failed = true; });
    has_failed = false;
    const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(copy.path().c_str(), MAT_ACC_RDONLY),
                                                       Mat_Close);
    if (!file) refuse_damage();
    std::vector<Variable> variables;
    while (const Variable info{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) count_bytes(*info, 1);
    Mat_Rewind(file.get());
    while (Variable variable{Mat_VarReadNext(file.get()), Mat_VarFree}) {
      collect(*variable, variable->name != nullptr ? variable->name : "");
      variables.push_back(std::move(variable));
    }
    if (has_failed) refuse_damage();
    read_arrays(arrays_, 1, builder_);
  }

 private:
  static inline thread_local bool has_failed = false;

  [[noreturn]] void refuse_damage() const {
    builder_.refuse(0, "it is not a whole MATLAB file; save the matrix alone, as save('g.mat', 'A', '-v7')");
  }

  static std::span<matvar_t*> members_of(const matvar_t& variable) {
    const bool has_members = (variable.class_type == MAT_C_STRUCT || variable.class_type == MAT_C_CELL) &&
                             variable.data != nullptr;
    return {static_cast<matvar_t**>(variable.data), has_members ? variable.nbytes / sizeof(matvar_t*) : 0};
  }

  /// Before any number is read: a few bytes may stand for an array of any size.
  void count_bytes(const matvar_t& variable, int depth) {
    if (depth > max_nesting)
      throw LimitExceeded(builder_.file.name, ": its variables are nested more than ", max_nesting, " deep");
    double entries = 1;
    for (int i = 0; i < variable.rank && variable.dims != nullptr; ++i)
      entries *= static_cast<double>(variable.dims[i]);
    if (variable.class_type != MAT_C_SPARSE)
      bytes_ += entries * static_cast<double>(std::max<std::size_t>(Mat_SizeOfClass(variable.class_type), 1));
    if (bytes_ > max_text_bytes) throw_too_large(builder_.file.name);
    for (const matvar_t* member : members_of(variable)) {
      if (member != nullptr) count_bytes(*member, depth + 1);
    }
  }

  void collect(const matvar_t& variable, const std::string& name) {
    int place = 0;
    for (const matvar_t* member : members_of(variable)) {
      ++place;
      if (member == nullptr) continue;
      const bool is_field = variable.class_type == MAT_C_STRUCT && member->name != nullptr;
      collect(*member, is_field ? concat(name, '.', member->name) : concat(name, '{', place, '}'));
    }
    const auto value = reader_of(variable.data_type);
    const bool is_sparse = variable.class_type == MAT_C_SPARSE;
    if (value == nullptr || variable.isComplex != 0 || variable.data == nullptr || variable.rank < 2 ||
        !(is_sparse || (variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64)))
      return;
    const std::size_t rows = variable.dims[0];
    const std::size_t columns = variable.dims[1];
    if (is_sparse) return collect_sparse(variable, name, value);
    // A third dimension holds one matrix after another.
    const std::size_t layers = variable.rank == 3 ? variable.dims[2] : 1;
    if (variable.rank > 3 || rows * columns < 2 || layers > max_layers) return;
    if (rows * columns * layers * Mat_SizeOf(variable.data_type) > variable.nbytes) refuse_damage();
    for (std::size_t layer = 0; layer < layers; ++layer) {
      const auto for_each_entry = [=, data = variable.data](const auto& visit) {
        for (std::size_t i = 0; i < rows * columns; ++i)
          visit(i % rows, i / rows, value(data, layer * rows * columns + i));
      };
      arrays_.push_back({layers > 1 ? concat(name, "(:,:,", layer + 1, ')') : name,
                         static_cast<std::int64_t>(rows), static_cast<std::int64_t>(columns),
                         for_each_entry});
    }
  }

  void collect_sparse(const matvar_t& variable, const std::string& name,
                      double (*value)(const void*, std::size_t)) {
    const auto* sparse = static_cast<const mat_sparse_t*>(variable.data);
    const std::size_t columns = variable.dims[1];
    if (sparse->jc == nullptr || sparse->njc != columns + 1) refuse_damage();
    const std::size_t count = sparse->jc[columns];
    if (count > sparse->nir || count > sparse->ndata ||
        !std::is_sorted(sparse->jc, sparse->jc + sparse->njc) ||
        (count > 0 && (sparse->ir == nullptr || sparse->data == nullptr)))
      refuse_damage();
    const auto for_each_entry = [=](const auto& visit) {
      for (std::size_t column = 0; column < columns; ++column) {
        for (std::size_t k = sparse->jc[column]; k < sparse->jc[column + 1]; ++k)
          visit(sparse->ir[k], column, value(sparse->data, k));
      }
    };
    arrays_.push_back({name, static_cast<std::int64_t>(variable.dims[0]), static_cast<std::int64_t>(columns),
                       for_each_entry, true});
  }

  static constexpr std::size_t max_layers = 100'000;

  GraphBuilder& builder_;
  double bytes_ = 0;
  std::vector<NumberArray> arrays_;
};

}  // namespace

void read_mat(GraphBuilder& builder) { MatReader(builder).read(); }

}  // namespace sisq
