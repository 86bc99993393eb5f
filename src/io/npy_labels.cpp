#include "io/npy_labels.hpp"

#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "sisq/io/atomic_file.hpp"
#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr int label_format_version = 1;

/// The header and the first states tell one array from another, at a cost that does not grow with N.
constexpr std::size_t checked_bytes = 1 << 20;

std::uint64_t leading_checksum(const std::string& path) {
  std::vector<char> bytes(checked_bytes);
  const auto count = std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)).gcount();
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), count);
}

}  // namespace

std::string label_file_of(const std::string& array_path) { return array_path + ".labels.json"; }

void write_npy_labels(const std::string& array_path, const std::vector<std::string>& labels) {
  if (!std::filesystem::is_regular_file(array_path)) return;
  const nlohmann::json contents{
      {"format", label_format_version}, {"labels", labels}, {"checksum", leading_checksum(array_path)}};
  AtomicFile file(label_file_of(array_path));
  file.write(contents.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
  file.commit();
}

NpyLabels read_npy_labels(const std::string& array_path) {
  const std::string path = label_file_of(array_path);
  if (!std::filesystem::exists(path)) return {};
  try {
    const nlohmann::json contents = nlohmann::json::parse(std::ifstream(path));
    if (const int version = contents.value("format", label_format_version); version > label_format_version)
      throw BadInput(in_quotes(path), " has format ", version, ", which needs a later release of sisq");
    NpyLabels found;
    for (const nlohmann::json& label : contents.at("labels"))
      found.labels.push_back(label.is_number_integer() ? label.dump() : label.get<std::string>());
    found.is_outdated = contents.contains("checksum") && contents["checksum"] != leading_checksum(array_path);
    return found;
  } catch (const nlohmann::json::exception&) {
    throw BadInput(in_quotes(path), R"( cannot be read as {"labels": ["a", "b", ...]})");
  }
}

}  // namespace sisq
