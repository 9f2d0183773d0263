#pragma once
#include <algorithm>
#include <cctype>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "config/text.hpp"

// As much of Markdown as the manual uses.
namespace notecue::test {

// The lines of a text, with the empty ones.
inline std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::size_t at = 0; at < text.size(); at += lines.back().size() + 1)
    lines.push_back(text.substr(at, text.find('\n', at) - at));
  return lines;
}

struct MarkdownPage {
  struct Passage {
    std::size_t line = 0;  // its first, from 1
    std::string text{};
  };

  explicit MarkdownPage(std::string_view text) {
    std::size_t number = 0;
    bool is_code = false, is_toml = false;
    for (const std::string_view line : lines_of(text)) {
      ++number;
      if (trimmed(line).starts_with("```")) {
        is_code = !is_code;
        is_toml = is_code && lower_case(trimmed(trimmed(line).substr(3))).starts_with("toml");
        if (is_toml) toml_blocks.push_back({number + 1});
      } else if (is_toml) {
        toml_blocks.back().text.append(line) += '\n';
      } else if (!is_code) {
        if (line.starts_with('#')) add_anchor(line);
        add_links(without_code(line), number);
      }
    }
  }

  std::vector<Passage> toml_blocks;
  std::vector<Passage> links;  // their targets
  std::set<std::string> anchors;

 private:
  static std::string without_code(std::string_view line) {
    std::string prose;
    bool is_code = false;
    for (const char letter : line) {
      is_code = is_code != (letter == '`');
      if (!is_code) prose += letter;
    }
    return prose;
  }

  void add_links(const std::string& prose, std::size_t number) {
    for (const std::string_view opening : {"](", "]: ", "src=\"", "href=\""}) {
      if (opening == "]: " && !prose.starts_with('[')) continue;
      for (std::size_t at = 0; (at = prose.find(opening, at)) != std::string::npos;) {
        at += opening.size();
        links.push_back({number, prose.substr(at, prose.find_first_of(") \"", at) - at)});
      }
    }
  }

  // As GitHub makes them: without the punctuation, and numbered if one is taken.
  void add_anchor(std::string_view heading) {
    std::string anchor;
    std::string_view rest = trimmed(heading.substr(std::min(heading.find(' '), heading.size())));
    while (!rest.empty()) {
      const std::string_view letter = rest.substr(0, std::max<std::size_t>(1, character_size(rest)));
      const bool is_sign = letter.size() > 1 ? letter.starts_with("\xE2") && letter != "ℓ"
                                             : std::isalnum(static_cast<unsigned char>(letter[0])) == 0;
      if (letter == " " || letter == "-") anchor += '-';
      if (!is_sign || letter == "_") anchor += lower_case(letter);
      rest.remove_prefix(rest.starts_with("](") ? std::min(rest.find(')'), rest.size()) : letter.size());
    }
    std::string unique = anchor;
    for (int number = 1; !anchors.insert(unique).second; ++number) unique = anchor + '-' + std::to_string(number);
  }
};

}  // namespace notecue::test
