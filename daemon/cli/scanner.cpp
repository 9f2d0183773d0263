#include "daemon/cli/scanner.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#include "matchers/core/stream.hpp"

namespace notecue {
namespace {

constexpr std::size_t jobs_a_thread = 4;
constexpr std::size_t most_waiting_notes = 1U << 16U;  // of one job's matches
constexpr std::size_t notes_between_checks = 256;
constexpr std::chrono::milliseconds progress_interval(100);

// Matches with their notes end to end. A kept match's span gives only its length.
struct KeptMatches {
  std::vector<Match> matches;
  std::vector<Note> notes;
};

}  // namespace

// All but the recording is guarded by the mutex.
struct Scanner::Job {
  Recording recording;
  KeptMatches found;
  double share = 0;
  bool done = false;
  ScanTally tally;
  std::exception_ptr failure;

  [[nodiscard]] bool is_full() const { return found.notes.size() >= most_waiting_notes; }
};

class Scanner::JobSink final : public MatchSink {
 public:
  JobSink(Scanner& scanner, Job& job) : scanner_(scanner), job_(job) {}

  void on_match(const Match& match) noexcept override {
    std::unique_lock lock(scanner_.mutex_);
    if (job_.is_full()) scanner_.news_.notify_one();
    scanner_.room_made_.wait(lock, [&] { return !job_.is_full() || scanner_.stopping_; });
    if (scanner_.stopping_) return;
    job_.found.matches.push_back(match);
    job_.found.notes.insert(job_.found.notes.end(), match.notes.begin(), match.notes.end());
  }

 private:
  Scanner& scanner_;
  Job& job_;
};

Scanner::Scanner(std::shared_ptr<const PatternSet> set, NoteFilter filter, unsigned threads, ScanListener& listener)
    : set_(std::move(set)), filter_(filter), most_threads_(std::max(threads, 1U)), listener_(listener) {}

Scanner::~Scanner() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_added_.notify_all();
  room_made_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Scanner::add(Recording recording) {
  auto job = std::make_unique<Job>();
  job->recording = std::move(recording);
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
  Stream stream(set_, filter_);
  stream.foresee(notes);
  JobSink sink(*this, job);
  for (std::size_t index = 0; index < notes.size(); ++index) {
    stream.push(notes[index], sink);
    if ((index + 1) % notes_between_checks != 0) continue;
    const std::lock_guard lock(mutex_);
    if (stopping_) return;
    job.share = static_cast<double>(index) / static_cast<double>(notes.size());
  }
  stream.finish(sink);
  const std::size_t struck = notes.size() - std::ranges::count_if(notes, &Note::is_release);
  const std::lock_guard lock(mutex_);
  job.tally = {struck, stream.notes_heard(), stream.overloads()};
}

void Scanner::report_until(std::size_t jobs_left) {
  std::unique_lock lock(mutex_);
  while (!jobs_.empty() && (jobs_.size() > jobs_left || jobs_.front()->done)) {
    Job& job = *jobs_.front();
    news_.wait_for(lock, progress_interval, [&] { return job.done || job.is_full(); });
    if (job.is_full()) room_made_.notify_all();
    const KeptMatches found = std::exchange(job.found, {});
    const double share = job.share;
    std::unique_ptr<Job> finished;
    if (job.done) {
      finished = std::move(jobs_.front());
      jobs_.pop_front();
      --started_;
    }
    lock.unlock();
    std::span<const Note> notes = found.notes;
    for (Match match : found.matches) {
      match.notes = notes.first(match.notes.size());
      notes = notes.subspan(match.notes.size());
      listener_.on_match(job.recording, match);
    }
    if (!finished) {
      listener_.on_progress(job.recording, share);
    } else if (job.failure) {
      std::rethrow_exception(job.failure);
    } else {
      listener_.on_done(job.recording, job.tally);
    }
    lock.lock();
  }
}

}  // namespace notecue
