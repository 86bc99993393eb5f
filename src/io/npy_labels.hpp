#pragma once

#include <string>
#include <vector>

// A .npy file has no room for the labels of the nodes, so they lie beside it. docs/files.md has the layout.
namespace sisq {

struct NpyLabels {
  std::vector<std::string> labels = {};  ///< Empty if there is no label file.
  bool is_outdated = false;              ///< Whether the array was replaced after they were written.
};

std::string label_file_of(const std::string& array_path);

/// The array must have been written.
void write_npy_labels(const std::string& array_path, const std::vector<std::string>& labels);

NpyLabels read_npy_labels(const std::string& array_path);

}  // namespace sisq
