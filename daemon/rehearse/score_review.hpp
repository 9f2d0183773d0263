#pragma once
#include "config/formats/recording.hpp"
#include "daemon/cues/script.hpp"
#include "daemon/events/show_event.hpp"
#include "daemon/practice/passages.hpp"

namespace notecue {

// When each cue of a show with scores fired in some recordings, and how each bar was played. Not for the note path.
class ScoreReview {
 public:
  // Both must outlive it. The script is the show's, and tells of what its rules skip.
  ScoreReview(const Show& show, const Script& script);

  // A recording's events, and then the recording.
  void hear(const ShowEvent& event);
  void conclude(const Recording& recording, const InputConfig& input);

  // Each is empty for a show without scores.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json_lines() const;
  [[nodiscard]] std::string html() const;

 private:
  struct Row {
    std::uint32_t cue = 0;
    std::optional<Time> at{};  // none if the music never came to it
    const char* held_back = nullptr;
    std::optional<PrintedPlace> place{};
    double bpm = 0;
    bool is_by_hand = false;
    // Every file of a take has its commands and the starts of its scenes. Of those, which of this cue's it is, from 1.
    std::size_t turn = 0;
    bool is_own = false;  // this input changed the scene

    [[nodiscard]] bool has_fired() const { return at && held_back == nullptr; }
    [[nodiscard]] std::string remark() const;
  };
  struct CueSheet {
    std::string take;
    std::vector<Row> rows;  // by time, then those that never came
    std::string stem;       // what the files of one take share; empty for any other recording
    std::string advice;     // a sentence, if a score was played in another key

    [[nodiscard]] bool is_empty() const { return rows.empty() && advice.empty(); }
    [[nodiscard]] std::string summary() const;
  };

  void add(std::uint32_t cue, const Trigger& trigger, const char* held_back);
  [[nodiscard]] bool can_fire(const CueConfig& cue, const std::string& input) const;
  void add_silent_cues(const std::string& input);
  void share_rows_with(CueSheet& other);

  const Show& show_;
  const Script& script_;
  bool keeps_sheets_;                             // the show has cues that no pattern's verdict tells of
  std::map<std::string, PassageFinder> finders_;  // for each input
  std::vector<BarTallies> bars_;                  // for each score
  std::vector<CueSheet> sheets_;
  // Of the recording under way.
  CueSheet sheet_;
  std::vector<bool> was_followed_;
  std::map<std::uint32_t, std::size_t> turns_;  // by cue
  bool chose_scene_ = false;
};

}  // namespace notecue
