#pragma once

#include <deque>
#include <functional>

#include "sisq/io/text_file.hpp"

namespace sisq {

/// The longest label or other field, in bytes.
constexpr std::size_t max_field_bytes = 10'000;

/// A line cut into trimmed fields, without the empty ones at its end.
struct Row {
  std::size_t line = 0;
  std::vector<std::string_view> fields;
  bool first_is_quoted = false;
  std::deque<std::string> unescaped;  ///< Holds the fields that the text does not.
};

/// Cuts a line at `separator`, or at runs of blanks if that is ' '. A field may stand in quotes, and one in
/// braces runs to the last closing brace. Returns false if a quote is left open.
bool cut_line(std::string_view line, char separator, Row& row);

/// A text file of columns, as people type it or a program saves it.
class Table {
 public:
  /// Finds the separator. A row of data has at least `least_columns` where it holds a number with a fraction.
  /// `decimal_comma` settles numbers such as 1,250.
  Table(const TextFile& file, std::size_t least_columns, bool decimal_comma = false);

  const TextFile& file() const { return file_; }
  /// ' ' stands for any run of blanks and tabs.
  char separator() const { return separator_; }

  static constexpr std::size_t head_rows = 200;

  /// The first rows with data, at most that many.
  const std::deque<Row>& head() const { return head_; }
  /// The comment lines before the first of them, without their signs.
  const std::vector<std::string_view>& preamble() const { return preamble_; }

  /// Visits the rows with data from line `first_line` on, until `visit` returns false.
  void for_each_row(std::size_t first_line, const std::function<bool(const Row&)>& visit) const;

  /// With a decimal point or comma.
  static std::optional<double> number(std::string_view field);

  /// The same, but it throws BadInput, calling it `what`, unless it is a plain number of 0 or more.
  double non_negative(std::string_view field, std::size_t line, std::string_view what) const;

 private:
  bool is_comment(std::string_view line) const;
  bool read_row(const Lines& lines, Row& row) const;
  void drop_empty_columns(Row& row) const;
  void find_separator(std::size_t least_columns);

  const TextFile& file_;
  char separator_ = ' ';
  bool has_hash_labels_ = false;
  bool decimal_comma_;
  std::vector<std::size_t> empty_columns_;  ///< Those that a spreadsheet left empty throughout, last first.
  std::vector<std::string_view> preamble_;
  std::deque<Row> head_;
};

/// A column's name in lower case, with its letters and digits alone.
std::string plain_name(std::string_view name);

}  // namespace sisq
