#include "read/zip_archive.hpp"

#include <zip.h>

#include "io/expansion.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {

ZipArchive::ZipArchive(const TextFile& file) : file_(file), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(file.text.data(), file.text.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw BadInput(in_quotes(file.name), " is not a whole zip archive");
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> all;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, 0)) all.emplace_back(name);
  }
  return all;
}

bool ZipArchive::has(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), 0) >= 0;
}

std::string ZipArchive::read(const std::string& name) {
  const auto damaged = [&] {
    return BadInput(in_quotes(file_.name), ": its member ", in_quotes(name),
                    " is missing, damaged or encrypted");
  };
  std::string bytes = expand_within_limit(file_.name, bytes_left_, [&](const PieceSink& take) {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(zip_fopen(archive_.get(), name.c_str(), 0),
                                                                   zip_fclose);
    if (!member) throw damaged();
    std::vector<char> piece(expansion_piece_bytes);
    for (zip_int64_t count = 0; (count = zip_fread(member.get(), piece.data(), piece.size())) != 0;) {
      if (count < 0) throw damaged();
      take({piece.data(), static_cast<std::size_t>(count)});
    }
  });
  bytes_left_ -= bytes.size();
  return bytes;
}

}  // namespace sisq
