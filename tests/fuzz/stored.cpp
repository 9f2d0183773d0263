// The files that notecue writes for itself.
#include <xxhash.h>
#include <array>
#include <cstring>
#include <nlohmann/json.hpp>

#include "config/library/library_file.hpp"
#include "config/show/load_show.hpp"
#include "daemon/engine/gate_marker.hpp"
#include "daemon/live/history.hpp"
#include "daemon/live/show_copy.hpp"
#include "daemon/pieces/log_entry.hpp"
#include "daemon/rtp/peer_file.hpp"
#include "daemon/sends/release_file.hpp"
#include "daemon/state/saved_state.hpp"
#include "daemon/system/own_files.hpp"
#include "matchers/identify/library_builder.hpp"
#include "matchers/registry/identify_methods.hpp"
#include "tests/fuzz/checks.hpp"
#include "tests/fuzz/parsers.hpp"

namespace notecue::test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_literals;

const Stamp sample_stamp{400'000h, "boot", 100s};

std::string sample_state() {
  return state_text({"one", true, {"up"}, {{"cue up", {true, 2, Moment{}}}}}, sample_stamp);
}

void read_saved_state(std::string_view text) {
  static const Script script(show_of_text(fuzzed_show(), sample_show));
  std::string why_not;
  const auto show_state = read_state(text, sample_stamp, 1h, why_not);
  if (show_state) NamedState::of(script, show_state->in(script), 1h);
}

std::string sample_releases() {
  const std::string text =
      releases_text(std::array{Release{"synth", "midi:synth", "drone", "\x80<\0"s, 5s}}, sample_stamp);
  return text.substr(0, text.rfind("end "));
}

void read_saved_releases(std::string_view text) { read_releases(with_checksum(text), sample_stamp); }

std::string sample_log() {
  return History().text() + R"({"event":"cue","cue":"up","utc":"2026-12-25T19:30:00Z"})" + '\n';
}

void read_saved_log(std::string_view text) {
  History history;
  history.restore(text);
  require(nlohmann::json::accept(history.json().object()), "the history must be JSON");
}

void read_show_copy(std::string_view bytes) { ShowCopy::of_bytes(bytes); }

void read_gate_marker(std::string_view text) {
  if (const auto marker = GateMarker::of_text(text))
    require(GateMarker::of_text(marker->text()).has_value(), "a marker does not read back");
}

void read_rtp_peers(std::string_view text) {
  fuzz_folder().write("state.peers-127.0.0.1-5004", text);
  const rtp::PeerFile file(fuzz_folder().path() / "state", {"127.0.0.1", 5004});
}

std::vector<Note> sample_tune(int step) {
  std::vector<Note> notes;
  while (notes.size() < 20)
    notes.push_back({300ms * std::ssize(notes), Pitch(55 + static_cast<int>(notes.size()) * step % 13)});
  return notes;
}

std::string sample_library() {
  identify::LibraryBuilder builder;
  builder.add({"one", "title", "group"}, sample_tune(5));
  builder.add({"two"}, sample_tune(3));
  write_library(std::move(builder).finish(), fuzz_folder().path() / "sample");
  return read_file(fuzz_folder().path() / "sample");
}

// The checksum is put right, or it would turn every change away before the checks that matter.
std::string with_library_checksum(std::string bytes) {
  constexpr std::size_t counts_at = 20, checksum_at = 48, header = 56;
  constexpr std::array<std::size_t, 7> row_sizes{
      sizeof(identify::Library::PieceRow), sizeof(identify::Library::LineRow), 4, 4, 1, 1, 1};
  if (bytes.size() < header) return bytes;
  std::array<std::uint32_t, row_sizes.size()> rows{};
  std::memcpy(rows.data(), &bytes[counts_at], sizeof rows);
  std::uint64_t sum = 1;
  for (std::size_t table = 0, at = header; table < rows.size(); at += rows[table] * row_sizes[table], ++table) {
    if (rows[table] * row_sizes[table] > bytes.size() - at) return bytes;
    sum = XXH3_64bits_withSeed(&bytes[at], rows[table] * row_sizes[table], sum);
  }
  std::memcpy(&bytes[checksum_at], &sum, sizeof sum);
  return bytes;
}

void read_library(std::string_view bytes) {
  const auto library =
      open_library(fuzz_folder().write("library", with_library_checksum(std::string(bytes))), Residence::copied);
  const identify::Query query(sample_tune(5));
  for (const identify::MethodEntry& method : identify::methods()) {
    for (const identify::Result& result : method.make(library, identify::Intervals::chromatic)->rank(query, 2)) {
      const std::string names =
          std::string(library.id(result.piece)).append(library.title(result.piece)).append(library.group(result.piece));
      require(names.size() <= 2 * bytes.size() && result.score >= 0 && result.score <= 1, "a result is out of range");
    }
  }
}

void read_playing_log(std::string_view bytes) {
  const std::filesystem::path log = fuzz_folder().write("log", std::string(bytes));
  for (const LogEntry& entry : read_logs(std::span(&log, 1), [](std::string_view) {})) log_line(entry);
}

}  // namespace

std::vector<FuzzedParser> stored_file_parsers() {
  return {
      {"playing-log",
       read_playing_log,
       {log_line({400'000h, "keys", "tune", 90s}) + log_line({400'001h, "keys", {}, 9s})}},
      {"state", read_saved_state, {sample_state()}},
      {"releases", read_saved_releases, {sample_releases()}},
      {"log", read_saved_log, {sample_log()}},
      {"show-copy", read_show_copy, {"notecue show copy 1\n2\nab\n1\nf\n0\n\n3\nabc\nend\n"}},
      {"gate-marker", read_gate_marker, {"gate 1 2 -300 cue a"}},
      {"rtp-peers", read_rtp_peers, {"notecue peers 1\n127.0.0.1 5004\n::1 5006\n"}},
      {"library", read_library, {sample_library()}},
  };
}

}  // namespace notecue::test
