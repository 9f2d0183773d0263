#include "daemon/live/monitor_feed.hpp"

#include "config/formats/drum_name.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// The tapped notes are fetched, so that a note need not wake this thread.
constexpr Time between_note_fetches = std::chrono::milliseconds(20);

std::string control_line(const HeardControl& control) {
  const MidiMessage& message = control.message;
  JsonLine json;
  json.text("event", "control").text("source", *control.source).seconds("time", message.time);
  if (message.kind() == MidiMessage::controller) {
    json.integer("controller", message.first).integer("value", message.second);
  } else {
    json.integer("program", message.first);
  }
  return json.integer("channel", message.channel()).line();
}

}  // namespace

void MonitorFeed::notice_subscriptions() {
  if (stopped_) return;
  if (!analyser_ && wants_analyser()) {
    try {
      analyser_.emplace();
      ask_for_state_();
    } catch (const std::system_error&) {
      // There is no thread to be had. The next fetch tries again.
    }
  }
  notes_.set_open(analyser_ || wants_analyser() || server_.is_named("note"));
  controls_.set_open(server_.is_named("control"));
  if ((notes_.is_open() || controls_.is_open()) && !std::exchange(fetching_, true))
    loop_.after(between_note_fetches, [this] { fetch(); });
}

void MonitorFeed::publish_notes() {
  constexpr std::size_t batch = std::size_t{16} << 10;
  std::string lines;
  HeardNote heard;
  for (std::size_t count = 0; count < most_tapped_notes && notes_.pop(heard); ++count) {
    if (analyser_) analyser_->hear(heard);
    JsonLine json;
    json.text("event", "note").text("source", *heard.source).seconds("time", heard.note.time);
    json.number("uptime", to_seconds(heard.arrival - started_), 3).integer("pitch", heard.note.pitch.number());
    json.integer("velocity", heard.note.velocity).integer("channel", heard.note.channel);
    if (heard.is_from_kit) json.text("drum", drum_name(heard.note.pitch));
    lines += (heard.is_ignored ? json.flag("ignored", true) : json).line();
    if (lines.size() <= batch) continue;
    server_.publish_extra(lines, "note");
    lines.clear();
  }
  if (!lines.empty()) server_.publish_extra(lines, "note");
  HeardControl control;
  for (std::size_t count = 0; count < most_tapped_notes && controls_.pop(control); ++count) {
    if (server_.is_named("control")) server_.publish_extra(control_line(control), "control");
  }
}

void MonitorFeed::hear(const ShowEvent& event) {
  if (!analyser_) return;
  if (const auto* match = std::get_if<MatchEvent>(&event)) analyser_->matched(match->trigger, match->match);
  const auto* skip = std::get_if<SkipEvent>(&event);
  if (const auto finding = skip != nullptr ? analyser_->held_back(*skip) : std::nullopt) publish(*finding);
}

void MonitorFeed::set_show(std::shared_ptr<const Script> script, const ShowState& show_state) {
  if (analyser_) analyser_->set_show(std::move(script), show_state);
}

void MonitorFeed::prefer(const Script& script, std::span<const PatternId> patterns) {
  if (analyser_) analyser_->prefer(script, patterns);
}

bool MonitorFeed::wants_analyser() const { return server_.is_named("underway") || server_.is_named("near-miss"); }

void MonitorFeed::fetch() {
  fetching_ = false;
  // Only here, so that however fast subscriptions change, threads are not made faster than this.
  if (!wants_analyser()) analyser_.reset();
  publish_notes();
  if (analyser_) {
    for (const LiveAnalyser::Finding& finding : analyser_->exchange(clock_.now())) publish(finding);
  }
  notice_subscriptions();
}

void MonitorFeed::publish(const LiveAnalyser::Finding& finding) {
  const std::string line =
      JsonLine().text("event", finding.kind).add(finding.fields).text("utc", utc_text(clock_.utc())).line();
  server_.publish_extra(line, finding.kind);
  history_.add(finding.kind, line);
}

}  // namespace notecue
