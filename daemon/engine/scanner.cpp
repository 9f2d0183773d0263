#include "daemon/engine/scanner.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#include "daemon/engine/gate_marker.hpp"
#include "daemon/engine/lane.hpp"
#include "daemon/engine/piece_watch.hpp"

namespace notecue {
namespace {

constexpr std::size_t jobs_a_thread = 4;
constexpr std::size_t most_waiting_notes = 1U << 16U;  // of one job's matches, and its events
constexpr std::size_t notes_between_checks = 256;
constexpr std::chrono::milliseconds progress_interval(100);

// Events with their notes end to end. A kept match's span gives only its length.
struct KeptEvents {
  std::vector<ShowEvent> events;
  std::vector<Note> notes;
};

// A lane and the PieceWatch of its notes. Here no thread stands between the two.
struct ScannedLane final : PieceWatch::Sink, Lane::Observer {
  ScannedLane(Rules& rules, const std::string& source, const InputConfig& input, const void* clock,
              std::optional<PieceWatch>& watch)
      : lane(rules, source, input, clock, this), pieces(watch), keeps_notes(input.instrument != Instrument::keys) {}

  void on_piece(const PieceEvent& event) override { lane.hear(event); }
  void on_heard(const Note& note, bool is_taken) noexcept override {
    if (keeps_notes) meant.push_back(note);
    if (is_taken && pieces) pieces->hear(note, lane.notes_heard() - 1, *this);
  }

  Lane lane;
  std::optional<PieceWatch>& pieces;
  bool keeps_notes;
  std::vector<Note> meant;
};

}  // namespace

// All after the first four is guarded by the mutex.
struct Scanner::Job {
  Recording recording;
  InputConfig input;
  SceneId first_scene = 0;
  std::optional<PieceWatch> pieces;  // its events point into it
  KeptEvents found;
  double share = 0;
  bool done = false;
  ScanTally tally;
  std::exception_ptr failure;

  [[nodiscard]] bool is_full() const { return found.notes.size() + found.events.size() >= most_waiting_notes; }
};

class Scanner::JobSink final : public EventSink {
 public:
  JobSink(Scanner& scanner, Job& job) : scanner_(scanner), job_(job) {}

  void on_event(const ShowEvent& event) noexcept override {
    std::unique_lock lock(scanner_.mutex_);
    if (job_.is_full()) scanner_.news_.notify_one();
    scanner_.room_made_.wait(lock, [&] { return !job_.is_full() || scanner_.stopping_; });
    if (scanner_.stopping_) return;
    if (const Match* match = match_in(job_.found.events.emplace_back(event))) {
      job_.found.notes.insert(job_.found.notes.end(), match->notes.begin(), match->notes.end());
    }
  }

 private:
  Scanner& scanner_;
  Job& job_;
};

Scanner::Scanner(const Script& script, unsigned threads, ScanListener& listener)
    : script_(script), most_threads_(std::max(threads, 1U)), listener_(listener) {}

Scanner::~Scanner() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_added_.notify_all();
  room_made_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Scanner::add(Recording recording, InputConfig input, SceneId first_scene) {
  auto job = std::make_unique<Job>();
  job->recording = std::move(recording);
  job->input = std::move(input);
  job->first_scene = first_scene;
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
  }
  work_added_.notify_one();
  if (workers_.size() < most_threads_) workers_.emplace_back([this] { work(); });
  report_until(most_threads_ * jobs_a_thread);
}

void Scanner::work() {
  std::unique_lock lock(mutex_);
  while (true) {
    work_added_.wait(lock, [&] { return started_ < jobs_.size() || stopping_; });
    if (stopping_) return;
    Job& job = *jobs_[started_++];
    lock.unlock();
    std::exception_ptr failure;
    try {
      scan(job);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    job.failure = failure;
    job.done = true;
    news_.notify_one();
  }
}

void Scanner::scan(Job& job) {
  const std::vector<Note>& notes = job.recording.notes;
  JobSink sink(*this, job);
  Rules rules(script_, sink);
  if (job.first_scene != 0) {
    ShowState show_state(script_);
    show_state.scene = job.first_scene;
    rules.resume(show_state);
  }
  ScannedLane scanned(rules, job.recording.name, job.input, &job, job.pieces);
  Lane& lane = scanned.lane;
  lane.foresee(notes);
  // A take says itself how its show started. It opens with the scene that it found under way.
  const bool is_take = job.recording.take_origin.has_value();
  if (!is_take) rules.begin({&job});
  if (!is_take && std::ranges::none_of(notes, &Note::is_release)) lane.expect_no_releases();
  if (script_.library && script_.library->hears(job.input.name)) job.pieces.emplace(*script_.library);
  const auto await_silence = [&](Time now) {
    if (!job.pieces || now < job.pieces->deadline()) return;
    lane.advance(job.pieces->deadline());
    job.pieces->advance(now, scanned);
  };
  std::size_t heard = 0;
  bool stopping = false;
  const auto on_note = [&](const Note& note) {
    if (stopping) return;
    await_silence(note.time);
    lane.hear(MidiMessage::of(note));
    if (++heard % notes_between_checks != 0) return;
    const std::lock_guard lock(mutex_);
    stopping = stopping_;
    job.share = static_cast<double>(heard) / static_cast<double>(notes.size());
  };
  const auto on_aside = [&](const Aside& aside) {
    await_silence(aside.time);
    if (aside.status != 0) {
      lane.hear(MidiMessage::of(aside));
    } else if (const auto command = script_.command(aside.command)) {
      lane.reach(aside.time);
      if (command->verb == Verb::scene && &aside == job.recording.asides.data())
        return rules.join_scene(command->scene, aside.time);
      lane.on_command(*command);
      rules.obey(*command, {&job, aside.time});
    } else if (auto marker = GateMarker::of_text(aside.command)) {
      const auto gate = std::ranges::find(script_.gates, marker->name, &Script::NamedGate::name);
      if (marker->state.fired) marker->state.fired->clock = &job;
      lane.reach(aside.time);
      if (gate != script_.gates.end()) rules.resume(gate - script_.gates.begin(), marker->state);
    }
  };
  for_each_in_order(notes, job.recording.asides, on_note, on_aside);
  lane.advance(never);
  await_silence(never);
  const std::size_t struck = notes.size() - std::ranges::count_if(notes, &Note::is_release);
  const std::lock_guard lock(mutex_);
  job.tally = {struck, lane.notes_heard(), lane.overloads()};
  if (!scanned.keeps_notes) return;
  std::ranges::stable_sort(scanned.meant, {}, &Note::time);
  job.recording.notes = std::move(scanned.meant);
  job.recording.tracks.clear();
  job.recording.spots.clear();
}

void Scanner::report_until(std::size_t jobs_left) {
  std::unique_lock lock(mutex_);
  while (!jobs_.empty() && (jobs_.size() > jobs_left || jobs_.front()->done)) {
    Job& job = *jobs_.front();
    news_.wait_for(lock, progress_interval, [&] { return job.done || job.is_full(); });
    if (job.is_full()) room_made_.notify_all();
    KeptEvents found = std::exchange(job.found, {});
    const double share = job.share;
    std::unique_ptr<Job> finished;
    if (job.done) {
      finished = std::move(jobs_.front());
      jobs_.pop_front();
      --started_;
    }
    lock.unlock();
    std::span<const Note> notes = found.notes;
    for (ShowEvent& event : found.events) {
      if (Match* match = match_in(event)) {
        match->notes = notes.first(match->notes.size());
        notes = notes.subspan(match->notes.size());
      }
      listener_.on_event(event);
    }
    if (!finished) {
      listener_.on_progress(job.recording, share);
    } else if (job.failure) {
      std::rethrow_exception(job.failure);
    } else {
      listener_.on_done(job.recording, job.input, job.tally);
    }
    lock.lock();
  }
}

}  // namespace notecue
