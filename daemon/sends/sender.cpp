#include "daemon/sends/sender.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "config/show/address.hpp"
#include "config/text.hpp"
#include "daemon/outputs/output.hpp"
#include "daemon/sends/clock_sender.hpp"
#include "daemon/sends/dispatcher.hpp"
#include "daemon/system/clock.hpp"
#include "daemon/system/state_path.hpp"

namespace notecue {

struct SendPlan {
  struct Cue {
    std::string name;
    std::vector<SendConfig> sends;
  };
  struct ClockRoute {
    std::shared_ptr<ClockSender> sender;
    std::vector<std::string> scores;
  };

  std::vector<std::shared_ptr<Output>> outputs;
  std::vector<ClockRoute> clocks;
  std::vector<Cue> cues;
  std::vector<SendConfig> on_match;

  [[nodiscard]] bool has(const Output* output) const noexcept {
    return std::ranges::any_of(outputs, [&](const auto& each) { return each.get() == output; });
  }
  [[nodiscard]] const ClockRoute* clock_of(const Output& output) const noexcept {
    const auto found =
        std::ranges::find(clocks, &output, [](const ClockRoute& each) { return &each.sender->output(); });
    return found == clocks.end() ? nullptr : &*found;
  }
};

namespace {

// How long an output that a reload has removed may take to empty its queue.
constexpr Time patience_when_replaced = std::chrono::milliseconds(500);
// The same for one that is opened only for the last run's releases, and must connect first.
constexpr Time patience_when_reopened = std::chrono::seconds(10);

// What was switched on is at the address, whatever the output is called now.
Output* output_for(const Release& release, const std::vector<std::shared_ptr<Output>>& outputs) {
  Output* found = nullptr;
  for (const auto& output : outputs) {
    if (output->address() == release.address && (found == nullptr || output->name() == release.output))
      found = output.get();
  }
  return found;
}

ShowFiles files_of(const Show& show) { return {show.file, state_path(show)}; }

}  // namespace

struct Sender::State {
  Reports& reports;
  const Clock& clock;
  Resolver resolver;
  PendingReleases pending{reports};

  // The main thread's.
  std::shared_ptr<const SendPlan> committed = std::make_shared<SendPlan>();
  std::vector<std::shared_ptr<Output>> closing{};

  // The matcher thread's.
  const SendPlan* plan = committed.get();
  Renderer renderer{};
  Dispatcher dispatcher{pending, clock};

  void make(const std::vector<SendConfig>& sends, std::string_view cue, const Trigger& trigger, Time now) noexcept {
    dispatcher.advance(now);  // a release that is due goes before the next press
    for (const SendConfig& send : sends) {
      Output& output = *plan->outputs[send.output];
      const std::string_view bytes = renderer.render(send.message, {trigger, cue, output.box()});
      const Time max_age = send.is_release ? send.max_age : send.max_age - trigger.late;
      const Schedule::Item item{&output, now + send.delay, max_age, send.is_release, send.is_held, cue, bytes};
      if (bytes.empty()) {
        output.refuse(cue, "the message is too long once it is filled in");
      } else {
        dispatcher.dispatch(item, now);
      }
    }
    pending.flush();
  }

  // One that its own output could not send, in this run or the last.
  void send_left_over(Output& output, const Release& release, Time due, Time now) noexcept {
    dispatcher.inherit({.output = &output, .due = due, .is_release = true, .cue = release.cue, .bytes = release.bytes},
                       now);
  }

  // An output that had a clock keeps its sender, which knows where the peer is.
  SendPlan::ClockRoute route_clock(const Show& show, const OutputConfig& config,
                                   const std::shared_ptr<Output>& output) {
    SendPlan::ClockRoute route;
    for (const ScoreId score : config.clock) route.scores.push_back(show.scores[score].name);
    if (const SendPlan::ClockRoute* kept = committed->clock_of(*output)) {
      route.sender = kept->sender;
      route.sender->stream().set_max_age(config.max_age);
    } else {
      auto lost = reports.counter("clock", config.name, "it could not go out within the output's max_age");
      route.sender = std::make_shared<ClockSender>(output, takes<MidiSend>(config.target),
                                                   output->open_stream(config.max_age, std::move(lost)));
    }
    return route;
  }

  void forget_closed() {
    std::erase_if(closing, [&](const auto& output) {
      if (!output->await_closed(Time::zero())) return false;
      pending.orphan(*output);
      return true;
    });
  }
};

Sender::Sender(Reports& reports, const Clock& clock, Resolver resolver)
    : state_(new State{reports, clock, std::move(resolver)}) {}

Sender::~Sender() = default;

std::shared_ptr<const SendPlan> Sender::prepare(const Show& show, Time patience) {
  auto plan = std::make_shared<SendPlan>();
  for (const CueConfig& cue : show.cues) plan->cues.push_back({cue.name, cue.sends});
  std::vector<std::shared_ptr<Output>> unused = state_->committed->outputs;
  for (const OutputConfig& config : show.outputs) {
    plan->on_match.insert(plan->on_match.end(), config.on_match.begin(), config.on_match.end());
    const auto kept = std::ranges::find_if(unused, [&](const auto& output) { return output->serves(config); });
    plan->outputs.push_back(kept != unused.end() ? *kept : nullptr);
    if (kept != unused.end()) unused.erase(kept);
  }
  std::vector<std::shared_ptr<Output>> leaving(unused.begin(), unused.end());
  leaving.insert(leaving.end(), state_->closing.begin(), state_->closing.end());
  for (std::size_t index = 0; index < show.outputs.size(); ++index) {
    if (plan->outputs[index]) continue;
    plan->outputs[index] = std::make_shared<Output>(show.outputs[index], files_of(show), leaving, state_->reports,
                                                    state_->clock, state_->resolver);
  }
  for (std::size_t index = 0; index < show.outputs.size(); ++index) {
    if (!show.outputs[index].clock.empty())
      plan->clocks.push_back(state_->route_clock(show, show.outputs[index], plan->outputs[index]));
  }
  const Time limit = state_->clock.now() + patience;
  for (const auto& output : plan->outputs) {
    if (!state_->committed->has(output.get())) output->await_first_try(limit);
  }
  return plan;
}

void Sender::commit(std::shared_ptr<const SendPlan> plan) {
  state_->forget_closed();
  for (const auto& output : state_->committed->outputs) {
    if (plan->has(output.get())) continue;
    output->close_by(state_->clock.now() + patience_when_replaced);
    state_->closing.push_back(output);
  }
  state_->committed = std::move(plan);
}

void Sender::inherit(std::span<const Release> releases, const std::function<Show()>& last_show) {
  std::optional<Show> former;
  std::vector<std::shared_ptr<Output>> reopened;
  const auto reopen = [&](const Release& release) -> Output* {
    if (Output* output = output_for(release, reopened)) return output;
    if (!former) former = last_show();
    for (const OutputConfig& config : former->outputs) {
      if (config.name != release.output || to_string(config.target) != release.address) continue;
      const std::span<const std::shared_ptr<Output>> none;
      reopened.push_back(
          std::make_shared<Output>(config, files_of(*former), none, state_->reports, state_->clock, state_->resolver));
    }
    return output_for(release, reopened);
  };
  const Time now = state_->clock.now();
  for (const Release& release : releases) {
    Output* kept = output_for(release, state_->committed->outputs);
    Output* output = kept != nullptr ? kept : reopen(release);
    if (output == nullptr) {
      state_->reports.counter("sends", release.output, "the last run left it, and its output is gone", release.cue)
          ->add();
      continue;
    }
    output->await_listener();
    const Time due = kept != nullptr && release.due != never ? release.due : now;
    state_->send_left_over(*output, release, due, now);
  }
  if (!releases.empty())
    state_->reports.info(fmt::format("sending {} that the last run left", count_of(releases.size(), "release")));
  for (const auto& output : reopened) {
    output->close_by(now + patience_when_reopened);
    state_->closing.push_back(output);
  }
}

std::optional<std::vector<Release>> Sender::releases_if_changed() { return state_->pending.news(outputs()); }

std::function<void(Time now)> Sender::adopt_orphans() {
  state_->forget_closed();
  std::vector<std::pair<std::shared_ptr<Output>, Release>> adopted;
  for (const auto& output : state_->committed->outputs) {
    for (Release& release : state_->pending.adopt(output->address())) {
      output->await_listener();
      adopted.emplace_back(output, std::move(release));
    }
  }
  if (adopted.empty()) return {};
  return [this, adopted = std::move(adopted)](Time now) {
    for (const auto& [output, release] : adopted) state_->send_left_over(*output, release, now, now);
    state_->pending.flush();
  };
}

std::vector<OutputHealth> Sender::health() const {
  std::vector<OutputHealth> all;
  for (const auto& output : state_->committed->outputs) all.push_back(output->health());
  return all;
}

const std::vector<std::shared_ptr<Output>>& Sender::outputs() const { return state_->committed->outputs; }

void Sender::close(Time patience) {
  for (const SendPlan::ClockRoute& route : state_->plan->clocks) route.sender->stop(state_->clock.now());
  for (const Time limit = state_->clock.now() + patience; deadline() <= limit; advance(state_->clock.now())) {
    std::this_thread::sleep_for(deadline() - state_->clock.now());
  }
  cut_short("the show ended before its delay was over");
  std::vector<std::shared_ptr<Output>> all = state_->committed->outputs;
  // A reload may have been adopted and not yet committed.
  for (const auto* more : {&state_->plan->outputs, &std::as_const(state_->closing)}) {
    all.insert(all.end(), more->begin(), more->end());
  }
  const Time limit = state_->clock.now() + patience;
  for (const auto& output : all) output->close_by(limit);
  for (const auto& output : all) output->await_closed(limit + Link::farewell_time * 2);
}

void Sender::adopt(const SendPlan& plan, Time now) noexcept {
  state_->dispatcher.advance(now);
  state_->dispatcher.cut_short([&](const Output* output) { return !plan.has(output); },
                               "a reload changed the output before its delay was over");
  for (const SendPlan::ClockRoute& route : state_->plan->clocks) {
    const SendPlan::ClockRoute* heir = plan.clock_of(route.sender->output());
    const auto is_followed = [&](const std::string& score) { return route.sender->follows(score); };
    if (heir == nullptr || std::ranges::none_of(heir->scores, is_followed)) route.sender->stop(now);
  }
  state_->plan = &plan;
  state_->pending.flush();
}

void Sender::cut_short(const char* why) noexcept {
  state_->dispatcher.cut_short([](const Output* /*output*/) { return true; }, why);
  state_->pending.flush();
}

void Sender::fire(std::size_t cue, const Trigger& trigger, Time now) noexcept {
  const SendPlan::Cue& fired = state_->plan->cues[cue];
  state_->make(fired.sends, fired.name, trigger, now);
}

void Sender::announce(const Trigger& trigger, Time now) noexcept {
  state_->make(state_->plan->on_match, {}, trigger, now);
}

void Sender::pace(const ClockEvent& event) noexcept {
  for (const SendPlan::ClockRoute& route : state_->plan->clocks) {
    if (std::ranges::count(route.scores, *event.score) > 0) route.sender->send(event);
  }
}

void Sender::advance(Time now) noexcept {
  state_->dispatcher.advance(now);
  state_->pending.flush();
}

Time Sender::deadline() const noexcept { return state_->dispatcher.deadline(); }

}  // namespace notecue
