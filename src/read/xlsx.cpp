// An Excel workbook. The chosen sheet becomes a table with commas, whose lines are its rows.
#include "io/expansion.hpp"
#include "read/readers.hpp"
#include "read/xml.hpp"
#include "read/zip_archive.hpp"
#include "sisq/io/table.hpp"

namespace sisq {
namespace {

/// Those of Excel.
constexpr std::int64_t most_sheet_rows = 1 << 20;
constexpr std::int64_t most_sheet_columns = 1 << 14;

/// The attributes of all elements with one name.
class ElementList : public XmlReader {
 public:
  ElementList(ZipArchive& archive, const std::string& file, const std::string& member, std::string name)
      : name_(std::move(name)) {
    parse(concat(file, ", ", member), archive.read(member));
  }

  std::vector<Attributes> elements;

 private:
  void open(const std::string& name, Attributes& attributes) override {
    if (name == name_) elements.push_back(attributes);
  }

  std::string name_;
};

class SharedStrings : public XmlReader {
 public:
  std::vector<std::string> strings;

 private:
  void open(const std::string& name, Attributes& /*attributes*/) override {
    if (name == "si") strings.emplace_back();
  }

  // A string may come in runs, and with a phonetic guide that is no part of it.
  void close(const std::string& name, const std::string& text) override {
    if (name == "t" && ancestor() != "rPh" && !strings.empty() && strings.back().size() <= max_field_bytes)
      strings.back() += text;
  }
};

class SheetReader : public XmlReader {
 public:
  SheetReader(const std::vector<std::string>& strings, const GraphBuilder& builder)
      : strings_(strings), builder_(builder) {}

  std::string table;

 private:
  void open(const std::string& name, Attributes& attributes) override {
    if (name == "row") {
      const std::int64_t row = parse_integer(attributes["r"]).value_or(row_ + 1);
      if (row <= row_ || row > most_sheet_rows)
        builder_.refuse(row_, "the rows of the sheet are out of order");
      table.append(row - std::max<std::int64_t>(row_, 1), '\n');
      row_ = row;
      column_ = commas_ = 0;
    }
    has_formula_ = has_formula_ || name == "f";
    if (name != "c") return;
    std::int64_t column = 0;
    for (const char letter : attributes["r"].substr(0, 4)) {
      if (letter >= 'A' && letter <= 'Z') column = 26 * column + (letter - 'A' + 1);
    }
    if (column == 0) column = column_ + 1;
    if (column <= column_ || column > most_sheet_columns)
      builder_.refuse(row_, "the cells of the row are out of order");
    column_ = column;
    type_ = attributes["t"];
    value_.clear();
    has_formula_ = false;
  }

  void close(const std::string& name, const std::string& text) override {
    if ((name == "v" || (name == "t" && ancestor() != "rPh")) && value_.size() <= max_field_bytes)
      value_ += text;
    if (name != "c") return;
    if (has_formula_ && value_.empty() && type_ != "str")
      builder_.refuse(row_,
                      "a formula has no stored value; open the workbook in a spreadsheet and save it again");
    if (value_.empty()) return;
    table.append(column_ - 1 - commas_, ',');
    commas_ = column_ - 1;
    table += type_ == "e" ? "NA" : as_field(type_ == "s" ? shared_string() : value_);
    if (table.size() > most_bytes_of_a_sheet) throw_too_large(builder_.file.name);
  }

  const std::string& shared_string() const {
    const std::int64_t place = parse_integer(value_).value_or(-1);
    if (place < 0 || place >= std::ssize(strings_))
      builder_.refuse(row_, "a cell names a string that the workbook lacks");
    return strings_[place];
  }

  /// In quotes where the table would take some of it for a separator or a comment.
  static std::string as_field(const std::string& text) {
    if (text.find_first_of(",\"'#%/`{\n=") == std::string::npos) return text;
    std::string field = "\"";
    for (const char c : text) field.append(c == '"' ? 2 : 1, c == '\n' ? ' ' : c);
    return field + '"';
  }

  /// One string may fill every cell, so the table can be far larger than the archive's members.
  static constexpr std::size_t most_bytes_of_a_sheet = max_text_bytes / 4;

  const std::vector<std::string>& strings_;
  const GraphBuilder& builder_;
  std::int64_t row_ = 0;
  std::int64_t column_ = 0;
  std::int64_t commas_ = 0;
  std::string type_;
  std::string value_;
  bool has_formula_ = false;
};

/// The member that holds a sheet, by the id of its relationship.
std::string member_of(std::map<std::string, std::string>& sheet, ElementList& relationships) {
  for (auto& relationship : relationships.elements) {
    for (const auto& [key, id] : sheet) {
      if (!key.ends_with(":id") || id != relationship["Id"]) continue;
      const std::string& target = relationship["Target"];
      return target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
  }
  return "the sheet " + sheet["name"];
}

}  // namespace

void read_xlsx(GraphBuilder& builder) {
  const std::string& file = builder.file.name;
  ZipArchive archive(builder.file);
  ElementList sheets(archive, file, "xl/workbook.xml", "sheet");
  ElementList relationships(archive, file, "xl/_rels/workbook.xml.rels", "Relationship");
  SharedStrings shared;
  if (archive.has("xl/sharedStrings.xml")) shared.parse(file, archive.read("xl/sharedStrings.xml"));
  std::vector<std::string> names;
  for (auto& sheet : sheets.elements) names.push_back(sheet["name"]);
  const auto table_of_sheet = [&](std::size_t place) {
    SheetReader reader(shared.strings, builder);
    reader.parse(file, archive.read(member_of(sheets.elements[place], relationships)));
    return TextFile{file, std::move(reader.table)};
  };
  // Empty sheets need no choice.
  std::vector<std::size_t> filled;
  for (std::size_t place = 0;
       names.size() > 1 && !builder.options.index && place < names.size() && filled.size() < 2; ++place) {
    if (!trim(table_of_sheet(place).text).empty()) filled.push_back(place);
  }
  const std::size_t place = filled.size() == 1 ? filled[0] : builder.chosen_graph(names);
  if (names.size() > 1) builder.note("the sheet ", in_quotes(names[place]), " is the graph");
  read_converted_table(table_of_sheet(place), builder.options.format, builder);
}

}  // namespace sisq
