#include "daemon/cli/daemon_tap.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "daemon/cli/describe.hpp"

namespace notecue {

DaemonTap::DaemonTap(const DaemonAddress& address, const std::string& token)
    : daemon_(address, "learn"), token_(token_for(address, token)) {
  daemon_.set_patience(patience_for_replies);
}

void DaemonTap::listen_to(const std::string& input, bool with_controls) {
  std::vector<std::string_view> names;
  const auto status = nlohmann::ordered_json::parse(ask(JsonLine().text("command", "status")));
  for (const auto& each : status.at("inputs")) names.emplace_back(each.at("name").get_ref<const std::string&>());
  if (!input.empty() && std::ranges::count(names, input) == 0) {
    throw InputError("--input", "the show has no input named " + in_quotes(input), suggestion(input, names));
  }
  input_ = input;
  ask(JsonLine().text("command", "subscribe").raw("events", with_controls ? R"(["note","control"])" : R"(["note"])"));
}

std::optional<SourcedNote> DaemonTap::next(Time limit) {
  if (!daemon_.has_news_by(limit)) return std::nullopt;
  const auto event = nlohmann::ordered_json::parse(next_line());
  if (event.value("event", "") != "note" || event.value("ignored", false)) return std::nullopt;
  SourcedNote heard{
      event.at("source"),
      {from_seconds(event.at("time")), Pitch(event.at("pitch").get<int>()), event.at("velocity"), event.at("channel")}};
  heard.note.sound = event.contains("drum") ? Sound::drum : Sound::pitched;
  return input_.empty() || heard.source == input_ ? std::optional(heard) : std::nullopt;
}

std::optional<SourcedMessage> DaemonTap::next_message(Time limit) {
  if (!daemon_.has_news_by(limit)) return std::nullopt;
  const auto event = nlohmann::ordered_json::parse(next_line());
  if (!event.contains("channel") || (!input_.empty() && event.at("source") != input_)) return std::nullopt;
  const auto message = [&](int kind, const char* first, const char* second) {
    const auto status = static_cast<std::uint8_t>(kind | (event.at("channel").get<int>() - 1));
    return SourcedMessage{
        event.at("source"),
        {from_seconds(event.at("time")), status, event.at(first), event.value(second, std::uint8_t{0})}};
  };
  if (event.contains("pitch")) return message(MidiMessage::note_on, "pitch", "velocity");
  if (event.contains("program")) return message(MidiMessage::program_change, "program", "value");
  return message(MidiMessage::controller, "controller", "value");
}

std::string DaemonTap::ask(JsonLine command) {
  daemon_.send((token_.empty() ? command : command.text("token", token_)).line());
  while (true) {
    std::string line = next_line();
    const LineFacts facts = facts_of(line);
    if (!facts.reply) continue;
    if (facts.error) throw DaemonRefusal(printable(*facts.error));
    return line;
  }
}

std::string DaemonTap::next_line() {
  if (auto line = daemon_.next_line()) return std::move(*line);
  throw std::runtime_error(daemon_.name() + ": the daemon closed the connection. See its log.");
}

}  // namespace notecue
