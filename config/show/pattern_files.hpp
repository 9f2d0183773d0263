#pragma once
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "config/formats/tunebook.hpp"
#include "config/show/value.hpp"

namespace notecue {

// The name of a pattern that is given none: its file's stem, or its row's or tune's name.
std::string own_name(const Recording& recording);

// The files that patterns come from. One that many patterns choose from is not read again for each. Throws InputError.
class PatternFiles {
 public:
  using Visit = std::function<void(const Recording& recording, const std::string& place)>;

  explicit PatternFiles(const Warn& warn) : warn_(warn) {}

  // Hands over every recording in a file or folder.
  void for_each_at(const std::filesystem::path& path, const Visit& visit);
  // The row of a table or the tune of a tunebook that `choice` names. Valid until the next call.
  const Recording& piece(const std::filesystem::path& path, const Value& choice);

 private:
  using Rows = std::multimap<std::string, Recording, std::less<>>;

  struct Book {
    using Tunes = std::vector<const Tunebook::Tune*>;

    explicit Book(const std::filesystem::path& path);
    // By its name or title, or else its X: number.
    [[nodiscard]] const Tunebook::Tune& find(const std::string& book_name, const Value& choice) const;

    std::unique_ptr<Tunebook> tunes;       // null for a path that is no tunebook
    std::map<std::string, Tunes> by_name;  // and by title, in lower case
    std::map<int, Tunes> by_number;
  };

  const Recording& row(const std::filesystem::path& path, const Value& choice);
  void keep(Recording&& recording);

  const Warn& warn_;
  std::map<std::string, Recording> files_;  // the latest that were one piece, by path
  std::size_t kept_notes_ = 0;
  std::optional<Recording> last_tune_;
  std::map<std::filesystem::path, Rows> tables_;
  std::map<std::filesystem::path, Book> books_;
};

}  // namespace notecue
