#include "daemon/live/spectators.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// The tapped notes are fetched, so that a note need not wake this thread.
constexpr Time between_note_fetches = std::chrono::milliseconds(20);

}  // namespace

void Spectators::notice_subscriptions() {
  if (stopped_) return;
  if (!onlooker_ && wants_onlooker()) {
    try {
      onlooker_.emplace();
      ask_for_standing_();
    } catch (const std::system_error&) {
      // There is no thread to be had. The next fetch tries again.
    }
  }
  tap_.set_open(onlooker_ || wants_onlooker() || server_.is_named("note"));
  if (tap_.is_open() && !std::exchange(fetching_, true)) loop_.after(between_note_fetches, [this] { fetch(); });
}

void Spectators::publish_notes() {
  constexpr std::size_t batch = std::size_t{16} << 10;
  std::string lines;
  HeardNote heard;
  for (std::size_t count = 0; count < NoteTap::capacity && tap_.pop(heard); ++count) {
    if (onlooker_) onlooker_->hear(heard);
    JsonLine json;
    json.text("event", "note").text("source", *heard.source).seconds("time", heard.note.time);
    json.number("uptime", to_seconds(heard.arrival - started_), 3).integer("pitch", heard.note.pitch.number());
    json.integer("velocity", heard.note.velocity).integer("channel", heard.note.channel);
    lines += (heard.is_ignored ? json.flag("ignored", true) : json).line();
    if (lines.size() > batch) server_.publish_extra(std::exchange(lines, {}), "note");
  }
  if (!lines.empty()) server_.publish_extra(lines, "note");
}

void Spectators::hear(const ShowEvent& event) {
  if (!onlooker_) return;
  if (const auto* match = std::get_if<MatchEvent>(&event)) onlooker_->matched(*match);
  const auto* skip = std::get_if<SkipEvent>(&event);
  if (const auto finding = skip != nullptr ? onlooker_->held_back(*skip) : std::nullopt) publish(*finding);
}

void Spectators::regard(std::shared_ptr<const Script> script, const Standing& standing) {
  if (onlooker_) onlooker_->regard(std::move(script), standing);
}

void Spectators::prefer(const Script& script, std::span<const PatternId> patterns) {
  if (onlooker_) onlooker_->prefer(script, patterns);
}

bool Spectators::wants_onlooker() const { return server_.is_named("underway") || server_.is_named("near-miss"); }

void Spectators::fetch() {
  fetching_ = false;
  // Only here, so that however fast subscriptions change, threads are not made faster than this.
  if (!wants_onlooker()) onlooker_.reset();
  publish_notes();
  if (onlooker_) {
    for (const Onlooker::Finding& finding : onlooker_->exchange(monotonic_now())) publish(finding);
  }
  notice_subscriptions();
}

void Spectators::publish(const Onlooker::Finding& finding) {
  const std::string line =
      JsonLine().text("event", finding.kind).add(finding.fields).text("utc", utc_text(utc_now())).line();
  server_.publish_extra(line, finding.kind);
  history_.add(finding.kind, line);
}

}  // namespace notecue
