#include "daemon/cli/status_text.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "config/text.hpp"

namespace notecue {
namespace {

using Status = nlohmann::ordered_json;

std::string status_row(std::string_view heading, const std::string& text) {
  return printable(fmt::format("{:9}{}", heading, text)) + '\n';
}

std::string text_at(const Status& object, const char* key) { return object.at(key).get<std::string>(); }

std::string figure_at(const Status& object, const char* key) { return object.at(key).dump(); }
std::string count_at(const Status& object, const char* key, std::string_view noun) {
  const Status& count = object.at(key);
  return count.is_number_unsigned() ? count_of(count.get<std::size_t>(), noun) : count.dump();
}

std::string time_running(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} hours", seconds / 3600);
}

std::string names_row(const Status& status, const char* key) {
  std::string names;
  for (const Status& name : status.at(key)) names += (names.empty() ? "" : ", ") + name.get<std::string>();
  return names.empty() ? "" : status_row(key, names);
}

std::string score_state(const Status& score) {
  std::string text = "not begun";
  if (score.contains("bar")) {
    text = fmt::format("at bar {}, beat {:g}", text_at(score, "bar"), score.at("beat").get<double>());
    if (score.at("pass") != 1) text += ", pass " + figure_at(score, "pass");
  }
  if (score.at("armed") == false) text += "; not armed in this scene";
  if (score.contains("next")) text += "; next " + figure_at(score, "next");
  if (score.contains("clock")) text += "; clock " + text_at(score, "clock");
  return text;
}

// Of an input or output, whose address is under `key`.
std::string connection_row(std::string_view kind, const Status& end, const char* key, const std::string& traffic) {
  const bool is_unconfirmed = end.at("state") == "connected" && !end.value("confirmed", true);
  const std::string detail = text_at(end, "detail");
  return status_row(kind, fmt::format("{:16} {}: {}; {}{}", text_at(end, "name"), text_at(end, key),
                                      is_unconfirmed ? "unconfirmed" : text_at(end, "state"), traffic,
                                      detail.empty() ? "" : " (" + detail + ')'));
}

std::string latency_row(std::string_view of_what, const Status& latency) {
  if (latency.at("count") == 0) return "";
  const auto milliseconds = [&](const char* key) { return latency.at(key).get<double>() / 1000; };
  return status_row("latency", fmt::format("{:16} half within {:.2f} ms, 99% within {:.2f} ms, at most {:.2f} ms",
                                           of_what, milliseconds("p50"), milliseconds("p99"), milliseconds("max")));
}

std::string status_rows(const Status& status) {
  const Status& counts = status.at("counts");
  std::string text = status_row(
      "notecue", fmt::format("{}, running for {}; {}, {}, {}", text_at(status, "version"),
                             time_running(status.at("uptime").get<double>()), count_at(counts, "patterns", "pattern"),
                             count_at(counts, "reloads", "reload"), count_at(counts, "subscribers", "subscriber")));
  for (const char* key : {"fault", "scene"}) {
    if (status.contains(key)) text += status_row(key, text_at(status, key));
  }
  text += names_row(status, "muted") + names_row(status, "spent");
  for (const Status& score : status.value("scores", Status::array()))
    text += status_row("score", fmt::format("{:16} {}", text_at(score, "name"), score_state(score)));
  if (status.contains("library")) {
    const Status& library = status.at("library");
    text +=
        status_row("library", fmt::format("{}: {}{}", text_at(library, "file"), count_at(library, "pieces", "piece"),
                                          library.contains("log") ? "; log in " + text_at(library, "log") : ""));
  }
  for (const Status& piece : status.value("pieces", Status::array()))
    text += status_row("playing", fmt::format("{}, on {}", text_at(piece, "name"), text_at(piece, "source")));
  for (const Status& input : status.at("inputs"))
    text += connection_row("input", input, "from", count_at(input, "notes", "note"));
  for (const Status& output : status.at("outputs")) {
    text += connection_row("output", output, "to",
                           fmt::format("{} sent, {} dropped, {} queued", figure_at(output, "sent"),
                                       figure_at(output, "dropped"), figure_at(output, "queued")));
  }
  text += status_row("so far", fmt::format("{}, {}, {}; {} dropped", count_at(counts, "notes", "note"),
                                           count_at(counts, "matches", "match"), count_at(counts, "cues", "cue"),
                                           figure_at(counts, "dropped")));
  return text + latency_row("all notes", status.at("latency_us")) +
         latency_row("closing notes", status.at("match_latency_us"));
}

}  // namespace

std::string status_text(const std::string& line) {
  try {
    return status_rows(Status::parse(line));
  } catch (const Status::exception&) {
    return printable(line) + '\n';
  }
}

}  // namespace notecue
