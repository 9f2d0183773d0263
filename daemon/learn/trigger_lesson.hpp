#pragma once
#include <filesystem>
#include <optional>
#include <string>

#include "config/show/show.hpp"
#include "daemon/events/json_line.hpp"
#include "daemon/events/midi_message.hpp"
#include "daemon/learn/lesson.hpp"

// A cue's plain trigger, learnt from the instrument. The calls on a file block, and throw as those in lesson.hpp do.
namespace notecue {

// A key struck, a controller pressed or a program chosen.
struct Gesture {
  PlainTrigger::Kind kind = PlainTrigger::Kind::note;
  int number = 0;
  std::optional<int> channel{};
  std::string input{};  // empty if it is not one of the show's
};

// Picks the gesture that was meant from an instrument's messages.
class GesturePicker {
 public:
  // A key or a program change often comes just after controllers that prepare for it.
  static constexpr Time preparation = std::chrono::milliseconds(100);

  void hear(const std::string& input, const MidiMessage& message);
  [[nodiscard]] const std::optional<Gesture>& gesture() const { return gesture_; }
  // Otherwise a message within `preparation` may still take its place.
  [[nodiscard]] bool is_final() const { return gesture_ && gesture_->kind != PlainTrigger::Kind::controller; }

 private:
  std::optional<Gesture> gesture_;
  Time time_{};
};

struct TriggerLesson {
  std::string name;
  std::optional<Gesture> gesture{};
  bool replace = false;  // the trigger of a cue that has the name
  bool save = true;
  std::string preamble{};  // what a new show file starts with
};

// The show as it would be with some trigger for that cue. Throws unless it can take one, so that nobody plays in vain.
Show check_lesson(const std::filesystem::path& show, const TriggerLesson& lesson);
// Gives the cue its trigger, and the fields that docs/reference/commands.md lists. With no gesture and nothing to save,
// it only checks.
JsonLine learn(const std::filesystem::path& show, const TriggerLesson& lesson, const Rewrite& rewrite = rewrite_file);

}  // namespace notecue
