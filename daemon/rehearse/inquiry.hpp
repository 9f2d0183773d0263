#pragma once
#include <string>
#include <utility>
#include <vector>

#include "daemon/rehearse/reasons.hpp"
#include "daemon/rehearse/timeline.hpp"

namespace notecue {

// One playing of a pattern of notes, and what the checks have found in it so far.
struct Inquiry {
  // The pattern and the onsets around the playing must outlive it.
  Inquiry(const Pattern& meant, Hearing hearing, std::span<const Note> around, int shows_middle_c);
  Inquiry(const Inquiry&) = delete;
  Inquiry& operator=(const Inquiry&) = delete;

  // For a limit that was broken.
  void say(const char* kind, std::string text, Cure cure = {});
  // For what breaks no limit, but has a cost.
  void charge(double cost, const char* kind, std::string text, Cure cure = {});
  // Adds what was charged to the reasons, the dearest first.
  void rank_slips();

  [[nodiscard]] const Model& model() const { return *options.model; }
  [[nodiscard]] bool is_elastic() const { return model().timing == Timing::elastic; }
  [[nodiscard]] std::string key_name(Pitch pitch) const;
  // "5th note", "2nd chord"
  [[nodiscard]] std::string name_of_place(std::size_t place) const;
  [[nodiscard]] std::string name_of_places(std::size_t first, std::size_t last) const;

  const Pattern& pattern;
  const PatternOptions& options = pattern.options;
  bool is_tracked;  // by the pattern's own matcher
  bool is_timed;
  Timeline line;
  const std::vector<Place>& places = line.places();
  Diagnosis found;

 private:
  int middle_c_;
  std::vector<std::pair<double, Reason>> slips_;  // with their costs
};

}  // namespace notecue
