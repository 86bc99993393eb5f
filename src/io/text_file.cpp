#include "sisq/io/text_file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "sisq/io/text.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

std::string read_bytes(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  std::string bytes;
  std::array<char, 1 << 16> piece{};
  while (file) {
    const std::string_view read(piece.data(), std::fread(piece.data(), 1, piece.size(), file.get()));
    if (read.empty()) break;
    if (read.find('\0') != std::string_view::npos) {
      throw BadInput(in_quotes(path), " is not UTF-8 text; unpack it, or save it again as UTF-8");
    }
    bytes += read;
  }
  if (!file || std::ferror(file.get()) != 0) {
    throw BadInput("cannot read ", in_quotes(path), ": ", std::strerror(errno));
  }
  return bytes;
}

void cut_fields(std::string_view line, std::string_view separators, Row& row) {
  row.fields.clear();
  for (std::size_t at = 0; (at = line.find_first_not_of(separators, at)) != std::string_view::npos;) {
    if (line[at] == '#' || line[at] == '%') return;
    if (line[at] == '"') {
      const std::size_t close = line.find('"', ++at);
      if (close == std::string_view::npos) throw BadInput(row.where(), "a quotation mark is not closed");
      row.fields.push_back(line.substr(at, close - at));
      at = close + 1;
    } else {
      row.fields.push_back(line.substr(at, line.find_first_of(separators, at) - at));
      at += row.fields.back().size();
    }
  }
}

}  // namespace

TextFile read_text_file(MPI_Comm comm, const std::string& path) {
  TextFile file{path, {}};
  on_first_rank(comm, [&] { file.text = read_bytes(path); });
  broadcast(comm, file.text);
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  if (file.text.starts_with(byte_order_mark)) file.text.erase(0, byte_order_mark.size());
  return file;
}

std::string Row::where() const { return concat(file->name, ", line ", line, ": "); }

double Row::non_negative(std::size_t index, std::string_view what) const {
  const auto value = parse_number(fields[index]);
  if (value && *value >= 0) return *value;
  throw BadInput(where(), "the ", what, " ", in_quotes(fields[index]), " is not a number of 0 or more");
}

void for_each_row(const TextFile& file, std::string_view separators,
                  const std::function<void(const Row&)>& visit) {
  Row row{&file, 0, {}};
  for (std::string_view rest = file.text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    rest.remove_prefix(line.size());
    if (!rest.empty()) rest.remove_prefix(rest.starts_with("\r\n") ? 2 : 1);
    ++row.line;
    cut_fields(line, separators, row);
    if (!row.fields.empty()) visit(row);
  }
}

}  // namespace sisq
