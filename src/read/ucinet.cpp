// UCINET's DL: a header of settings and lists of labels, the word "data:", and then matrices or lists of
// links.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "read/matrix_entries.hpp"
#include "read/readers.hpp"
#include "read/tables.hpp"

namespace sisq {
namespace {

struct DlLine {
  std::size_t number;
  std::string_view text;
  std::vector<std::string> words;
};

/// Blanks and commas separate, except within double quotes.
std::vector<std::string> dl_words(std::string_view text) {
  std::vector<std::string> words;
  while (!(text = text.substr(std::min(text.find_first_not_of(" \t,"), text.size()))).empty()) {
    const bool is_quoted = text[0] == '"';
    text.remove_prefix(is_quoted ? 1 : 0);
    words.emplace_back(text.substr(0, text.find_first_of(is_quoted ? "\"" : " \t,")));
    text.remove_prefix(std::min(words.back().size() + (is_quoted ? 1 : 0), text.size()));
  }
  return words;
}

struct DlFile {
  std::string
      settings;  ///< All that is neither labels nor data, in lower case, with a blank around each word.
  std::vector<DlLine> row_labels;
  std::vector<DlLine> column_labels;
  std::vector<DlLine> level_labels;
  std::vector<DlLine> data;

  bool says(const std::string& words) const { return settings.find(' ' + words) != std::string::npos; }

  std::string setting(const std::string& key) const {
    const std::size_t place = settings.find(' ' + key + ' ');
    if (place == std::string::npos) return {};
    const std::size_t start = place + key.size() + 2;
    return settings.substr(start, settings.find(' ', start) - start);
  }
};

/// A line that begins a list is a few keywords and a colon; other lines with keywords are settings.
DlFile sections_of(const GraphBuilder& builder) {
  DlFile file;
  std::vector<DlLine>* list = nullptr;
  for (Lines lines(builder.file); lines.next();) {
    std::string_view text = trim(lines.text());
    if (list != &file.data) {
      std::string plain = lower_case(text);
      std::ranges::replace(plain, '=', ' ');
      const std::string_view before = std::string_view(plain).substr(0, plain.find(':'));
      const std::string keywords = ' ' + join(dl_words(before), " ") + ' ';
      const bool begins_list =
          before.size() < plain.size() && (keywords.ends_with(" labels ") || keywords.ends_with(" data "));
      if (list == nullptr || begins_list || keywords.ends_with(" labels embedded ") ||
          starts_with_any(keywords, {" format ", " diagonal "})) {
        file.settings += keywords.substr(0, keywords.size() - 1);
        if (!begins_list) continue;
        text = trim(text.substr(before.size() + 1));
        list = keywords.ends_with(" data ") ? &file.data
               : keywords.ends_with(" level labels ") || keywords.ends_with(" matrix labels ")
                   ? &file.level_labels
               : keywords.ends_with(" column labels ") || keywords.ends_with(" col labels ")
                   ? &file.column_labels
                   : &file.row_labels;
      }
    }
    if (!text.empty()) list->push_back({lines.number(), text, dl_words(text)});
  }
  if (list != &file.data) builder.refuse(0, "this DL file has no line 'data:'");
  file.settings += ' ';
  return file;
}

/// A label on a line of its own may hold blanks.
std::vector<std::string> labels_in(const std::vector<DlLine>& lines, std::int64_t count) {
  std::vector<std::string> labels;
  for (const DlLine& line : lines) {
    if (std::ssize(lines) == count && line.words.size() > 1) {
      labels.emplace_back(line.text);
    } else {
      labels.insert(labels.end(), line.words.begin(), line.words.end());
    }
  }
  return labels;
}

class DlReader {
 public:
  explicit DlReader(GraphBuilder& builder) : builder_(builder), file_(sections_of(builder)) {}

  void read() {
    const std::string format = file_.setting("format");
    const auto number = [&](const char* key) { return parse_integer(file_.setting(key)); };
    size_ = number("n").value_or(number("nr").value_or(0));
    std::vector<std::string> labels = labels_in(file_.row_labels, size_);
    const std::vector<std::string> of_columns = labels_in(file_.column_labels, size_);
    if (labels.empty()) labels = of_columns;
    if (number("nc").value_or(size_) != size_ || format.ends_with('2') ||
        (!of_columns.empty() && of_columns != labels))
      refuse_two_mode();
    if (size_ < 1 || (!labels.empty() && std::ssize(labels) != size_))
      builder_.refuse(0, "its header must give N, and as many labels or none; there are ", labels.size());
    const bool embeds_both = file_.says("embedded") && !file_.says("row labels embedded") &&
                             !file_.says("column labels embedded") && !file_.says("col labels embedded");
    embeds_rows_ = embeds_both || file_.says("row labels embedded");
    embeds_columns_ =
        embeds_both || file_.says("column labels embedded") || file_.says("col labels embedded");
    for (const std::string& label : labels) add_distinct(label, 0);
    if (labels.empty() && !embeds_rows_ && !embeds_columns_) builder_.add_numbered_nodes(size_, 1, 0);

    const std::int64_t levels = number("nm").value_or(1);
    if (levels < 1 || levels > std::ssize(builder_.file.text))
      builder_.refuse(0, "NM is no number of matrices");
    std::vector<std::string> names = labels_in(file_.level_labels, levels);
    names.resize(levels);
    const int level = builder_.chosen_graph(names);
    if (starts_with_any(format, {"edgelist", "el1", "nodelist", "nl1"}))
      return read_lists(format[0] == 'n', level);
    if (!format.empty() && !starts_with_any(format, {"full", "fm", "upper", "uh", "lower", "lh"}))
      builder_.refuse(0, "the DL format ", in_quotes(format),
                      " is not read; export a full matrix or an edge list");
    read_matrices(format.starts_with('u')   ? Half::upper
                  : format.starts_with('l') ? Half::lower
                                            : Half::both,
                  levels, level);
  }

 private:
  enum class Half { both, upper, lower };

  [[noreturn]] void refuse_two_mode() const {
    builder_.refuse(
        0,
        "its rows and columns are different nodes. Convert this two-mode matrix to a square one first, "
        "by UCINET's Transform > Bipartite, or Data > Affiliations");
  }

  void add_distinct(const std::string& label, std::size_t line) {
    if (builder_.has_node(label)) builder_.refuse(line, "the label ", in_quotes(label), " is used twice");
    builder_.add_node(label, line);
  }

  int node_of(const std::string& word, std::size_t line) {
    if (embeds_rows_) {
      const int node = builder_.add_node(word, line);
      if (node >= size_)
        builder_.refuse(line, in_quotes(word), " is one more than the ", size_, " nodes of the header");
      return node;
    }
    const std::int64_t place = parse_integer(word).value_or(0);
    if (place < 1 || place > size_) builder_.refuse(line, in_quotes(word), " is no node from 1 to ", size_);
    return static_cast<int>(place - 1);
  }

  /// "!" ends a relation. The links have a direction, as in UCINET.
  void read_lists(bool lists_neighbours, int wanted) {
    if (embeds_columns_ && !embeds_rows_) refuse_two_mode();
    int level = 0;
    for (const auto& [line, text, words] : file_.data) {
      level += text == "!" ? 1 : 0;
      if (text == "!" || words.empty()) continue;
      if (!lists_neighbours && words.size() > 3) builder_.refuse(line, "a link is 'source target [weight]'");
      const int source = node_of(words[0], line);
      for (std::size_t i = 1; i < (lists_neighbours ? words.size() : std::min<std::size_t>(words.size(), 2));
           ++i) {
        const int target = node_of(words[i], line);
        const double weight = !lists_neighbours && words.size() == 3 ? builder_.weight_of(words[2], line) : 1;
        if (level == wanted) builder_.add_link(source, target, weight, line, Direction::one_way);
      }
    }
    if (builder_.node_count() < size_)
      builder_.note("its header counts ", size_ - builder_.node_count(),
                    " more nodes, which have no label and no link");
  }

  const std::string& next_word() {
    while (line_ < file_.data.size() && word_ == file_.data[line_].words.size())
      std::tie(line_, word_) = std::pair(line_ + 1, 0);
    if (line_ == file_.data.size()) builder_.refuse(0, "the data end before the matrices do");
    return file_.data[line_].words[word_++];
  }

  std::size_t line() const { return file_.data[line_].number; }

  void read_matrices(Half half, std::int64_t levels, int wanted) {
    const bool has_diagonal = !file_.says("diagonal absent");
    MatrixEntries entries(builder_);
    for (std::int64_t level = 0; level < levels; ++level) {
      const auto expect_label = [&](std::int64_t node) {
        const std::string& label = next_word();
        if (builder_.add_node(label, line()) != node) refuse_two_mode();
      };
      for (std::int64_t column = 0; embeds_columns_ && column < size_; ++column) expect_label(column);
      for (std::int64_t row = 0; row < size_; ++row) {
        if (embeds_rows_) expect_label(row);
        for (std::int64_t column = half == Half::upper ? row : 0;
             column < (half == Half::lower ? row + 1 : size_); ++column) {
          if (row == column && !has_diagonal) continue;
          const double value = entry(next_word());
          if (level != wanted) continue;
          entries.add(static_cast<int>(row), static_cast<int>(column), value, line());
          if (half != Half::both) entries.add(static_cast<int>(column), static_cast<int>(row), value, line());
        }
      }
    }
    if (line_ + 1 < file_.data.size() ||
        (line_ < file_.data.size() && word_ < file_.data[line_].words.size()))
      builder_.refuse(line(), "there are more entries than the header announces");
    entries.finish(0);
  }

  /// UCINET writes a missing value as a dot, or as 1e38.
  double entry(const std::string& word) const {
    constexpr double least_missing = 1e37;
    const auto value = parse_number(word);
    if (!value && word != "." && !is_missing_value(word))
      builder_.refuse(line(), "the entry ", in_quotes(word), " is no number");
    return value && *value < least_missing ? *value : NAN;
  }

  GraphBuilder& builder_;
  DlFile file_;
  std::int64_t size_ = 0;
  bool embeds_rows_ = false;
  bool embeds_columns_ = false;
  std::size_t line_ = 0;  ///< Of the data.
  std::size_t word_ = 0;
};

}  // namespace

void read_dl(GraphBuilder& builder) { DlReader(builder).read(); }

}  // namespace sisq
