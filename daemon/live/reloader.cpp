#include "daemon/live/reloader.hpp"

#include "config/input_error.hpp"
#include "daemon/system/memory_lock.hpp"

namespace notecue {

void Reloader::request(Edit edit, Controls::Done done) {
  waiting_.push_back({std::move(edit), std::move(done)});
  if (!is_busy()) begin();
}

void Reloader::tend() {
  if (!worked_.exchange(false)) return;
  if (work_.valid()) work_.get();
  (this->*then_)();
}

void Reloader::retire(std::unique_ptr<ShowInstance> instance) {
  instance_ = std::move(instance);
  const auto free = [this] {
    instance_.reset();
    trim_heap();
  };
  in_background(free, &Reloader::conclude);
}

void Reloader::begin() {
  served_ = std::exchange(waiting_, {});
  if (std::ranges::any_of(served_, [](const Request& request) { return request.edit.needs_reload; }))
    host_.on_reloading();
  opened_.clear();
  error_.clear();
  next_trials_ = trials_;
  const auto load = [this, &old = host_.instance()] {
    const std::filesystem::path& file = old.show.file;
    reloads_ = make_edits(file);
    if (!reloads_) return;
    trim_heap();
    try {
      if (std::error_code ignored; std::filesystem::is_other(file, ignored)) {
        throw InputError(file.string(), "a pipe cannot be read again", "Run the show from a file");
      }
      Show show = copy_.load(file, wiring_.reports.warner());
      apply_trials(next_trials_, show);
      instance_ = std::make_unique<ShowInstance>(std::move(show), &old, wiring_, opened_);
    } catch (const std::exception& error) {
      error_ = error.what();
    }
  };
  in_background(load, &Reloader::install);
}

bool Reloader::make_edits(const std::filesystem::path& file) {
  bool reloads = false;
  for (Request& request : served_) {
    try {
      Workbench bench{file, next_trials_, history_, wiring_.clock};
      request.fields = request.edit.make(bench);
      request.deed = std::move(bench.deed);
      reloads = reloads || request.edit.needs_reload;
    } catch (const std::exception& error) {
      request.error = error.what();
    }
  }
  return reloads;
}

void Reloader::in_background(std::function<void()> work, void (Reloader::*then)()) {
  then_ = then;
  const auto job = [this, work = std::move(work)] {
    work();
    worked_ = true;
    wiring_.reports.wakeup().notify();
  };
  try {
    work_ = std::async(std::launch::async, job);
  } catch (const std::system_error&) {
    job();  // with no thread to be had, events wait, but notes do not
  }
}

void Reloader::install() {
  ShowCopy copy = std::exchange(copy_, {});
  if (!instance_) return conclude();
  try {
    host_.install(instance_, std::move(copy));
  } catch (const std::exception& error) {
    error_ = error.what();
    retire(std::move(instance_));
  }
}

void Reloader::conclude() {
  if (reloads_) {
    if (error_.empty()) trials_ = next_trials_;
    host_.on_reloaded(error_, opened_);
  } else {
    host_.on_left_alone();
  }
  // An answer may bring that connection's next request.
  for (const Request& request : served_) answer(request);
  served_.clear();
  if (!waiting_.empty()) begin();
}

void Reloader::answer(const Request& request) {
  const std::string& error = request.error.empty() && request.edit.needs_reload ? error_ : request.error;
  if (request.deed.empty() || error.empty() || !request.edit.is_taken_back_if_unloadable) {
    if (!request.deed.empty()) host_.on_edited(request.deed);
    return request.done(request.fields, error);
  }
  const auto refuse = [done = request.done, saved = request.fields, error](const JsonLine& unsaved,
                                                                           const std::string& /*error*/) {
    done(unsaved.members().empty() ? saved : unsaved, error);
  };
  waiting_.insert(waiting_.begin(), {taking_back(request.deed), refuse});
}

}  // namespace notecue
