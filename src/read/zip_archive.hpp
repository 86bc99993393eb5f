#pragma once

#include <memory>

#include "sisq/io/text_file.hpp"

struct zip;

namespace sisq {

/// A zip archive in memory, by libzip. All that is read from it together may hold max_text_bytes.
class ZipArchive {
 public:
  /// `file` must outlive it. Throws BadInput.
  explicit ZipArchive(const TextFile& file);

  std::vector<std::string> names() const;
  bool has(const std::string& name) const;

  /// Throws BadInput if it is missing or damaged, and LimitExceeded before it holds too much.
  std::string read(const std::string& name);

 private:
  const TextFile& file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t bytes_left_ = max_text_bytes;
};

}  // namespace sisq
