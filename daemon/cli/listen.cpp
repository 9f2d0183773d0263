#include "daemon/cli/listen.hpp"

#include <fmt/core.h>

#include <deque>
#include <utility>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/inputs/input_opener.hpp"
#include "daemon/instruments/interpreter.hpp"
#include "daemon/system/log.hpp"
#include "daemon/system/machine_clock.hpp"
#include "matchers/core/window.hpp"

namespace notecue {
namespace {

// Live inputs, outside a show.
class OpenInputs {
 public:
  explicit OpenInputs(std::span<const InputConfig> configs) {
    for (const InputConfig& config : configs) inputs_.push_back(opener_.open(config));
  }

  Feed& feed(std::size_t input) { return *inputs_[input].feed; }
  // Until a message comes, or the monotonic time `limit`.
  void wait(Time limit) {
    tell_of_inputs();
    const pollfd news{reports_.wakeup().descriptor(), POLLIN, 0};
    wakeup_.wait_until(machine_clock, limit, &news);
  }

 private:
  void tell_of_inputs() {
    reports_.wakeup().clear();
    for (const Notice& notice : reports_.take_notices()) {
      if (const auto* remark = std::get_if<Remark>(&notice)) log::warn(remark->text);
      if (const auto* change = std::get_if<InputChange>(&notice); change && change->state != InputState::connected) {
        log::warn(fmt::format("waiting for input {}: {}", in_quotes(change->source), printable(change->detail)));
      }
    }
  }

  Reports reports_;
  Wakeup wakeup_;
  InputOpener opener_{wakeup_, reports_, machine_clock};
  std::vector<Input> inputs_;
};

class InputTap final : public NoteSource {
 public:
  explicit InputTap(std::span<const InputConfig> configs) : inputs_(configs) {
    for (const InputConfig& config : configs) players_.emplace_back(config, heard_);
  }

  std::optional<SourcedNote> next(Time limit) override {
    for (std::size_t index = 0; index < players_.size() && heard_.empty(); ++index) {
      Feed& feed = inputs_.feed(index);
      Interpreter& interpreter = players_[index].interpreter;
      const Time now = machine_clock.now();
      while (const auto message = feed.take(now)) {
        interpreter.advance(message->time);
        interpreter.hear(*message);
      }
      interpreter.advance(feed.clock(now));
      limit = std::min(limit, feed.wake_for(interpreter.deadline()));
    }
    if (heard_.empty()) {
      inputs_.wait(limit);
      return std::nullopt;
    }
    SourcedNote first = std::move(heard_.front());
    heard_.pop_front();
    return first;
  }

  std::optional<SourcedMessage> next_message(Time limit) override {
    for (std::size_t index = 0; index < players_.size(); ++index) {
      Feed& feed = inputs_.feed(index);
      Player& player = players_[index];
      const Time now = machine_clock.now();
      while (const auto message = player.struck ? std::nullopt : feed.take(now)) {
        player.interpreter.advance(message->time);
        player.interpreter.hear(*message);
        if (message->is_control() && !message->is_from_stranger) return SourcedMessage{player.config.name, *message};
      }
      if (!player.struck) player.interpreter.advance(feed.clock(now));
      if (const auto key = std::exchange(player.struck, std::nullopt))
        return SourcedMessage{player.config.name, MidiMessage::of(*key)};
      limit = std::min(limit, feed.wake_for(player.interpreter.deadline()));
    }
    inputs_.wait(limit);
    return std::nullopt;
  }

 private:
  struct Player final : Interpreter::Listener {
    Player(InputConfig input, std::deque<SourcedNote>& notes) : config(std::move(input)), heard(notes) {}
    void on_meant(const Note& note, Time /*now*/) noexcept override {
      if (config.filter.admits(note) && (note.is_release() || window.strike(note, config.filter.doubling)))
        heard.push_back({config.name, note});
    }
    void on_struck(const Note& key, Time /*since*/) noexcept override { struck = struck.value_or(key); }

    InputConfig config;
    std::optional<Note> struck;  // the first since next_message() gave one
    std::deque<SourcedNote>& heard;
    Window window;  // merges doubled notes
    Interpreter interpreter{config, *this};
  };

  OpenInputs inputs_;
  std::deque<SourcedNote> heard_;
  std::deque<Player> players_;
};

}  // namespace

std::unique_ptr<NoteSource> tap_inputs(std::span<const InputConfig> inputs) {
  return std::make_unique<InputTap>(inputs);
}

std::vector<std::vector<MidiMessage>> overhear(std::span<const InputConfig> inputs, Time span) {
  constexpr std::size_t most_messages = 100'000;
  OpenInputs open(inputs);
  std::vector<std::vector<MidiMessage>> heard(inputs.size());
  for (const Time end = machine_clock.now() + span; machine_clock.now() < end;) {
    open.wait(end);
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      while (const auto message = open.feed(index).take(machine_clock.now())) {
        if (heard[index].size() < most_messages) heard[index].push_back(*message);
      }
    }
  }
  return heard;
}

std::vector<Playing> listen_for_playings(NoteSource& tap, std::size_t times, Time pause,
                                         const std::function<void(const Playing&)>& on_playing) {
  PlayingCutter cutter({.channels = std::numeric_limits<ChannelSet>::max(), .doubling = {}}, pause);
  cutter.expect_releases();
  std::string source;
  Time clock_behind{};  // the source's, behind the monotonic one
  std::vector<Playing> playings;
  while (playings.size() < times) {
    const Time deadline = cutter.deadline();
    if (const auto heard = tap.next(deadline == never ? never : deadline + clock_behind)) {
      if (cutter.under_way().empty() && playings.empty()) source = heard->source;
      if (heard->source == source) {
        clock_behind = machine_clock.now() - heard->note.time;
        cutter.hear(heard->note);
      }
    } else {
      cutter.advance(machine_clock.now() - clock_behind);
    }
    if (cutter.under_way().size() > max_pattern_notes) {
      throw InputError(
          "learn", fmt::format("input {} played over {} notes without a silence", in_quotes(source), max_pattern_notes),
          "Play a shorter phrase, and then stop");
    }
    for (Playing& playing : cutter.take_finished()) on_playing(playings.emplace_back(std::move(playing)));
  }
  return playings;
}

}  // namespace notecue
