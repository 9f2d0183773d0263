#include "daemon/cues/sender.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "daemon/cues/schedule.hpp"
#include "daemon/outputs/output.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {

struct SendPlan {
  struct Cue {
    std::string name;
    std::vector<SendConfig> sends;
  };

  std::vector<std::shared_ptr<Output>> outputs;
  std::vector<Cue> cues;
  std::vector<SendConfig> on_match;

  [[nodiscard]] bool has(const Output* output) const noexcept {
    return std::ranges::any_of(outputs, [&](const auto& each) { return each.get() == output; });
  }
};

namespace {

// How long an output that a reload has removed may take to empty its queue.
constexpr Time patience_when_replaced = std::chrono::milliseconds(500);

}  // namespace

struct Sender::State {
  Reports& reports;
  Resolver resolver;

  // The main thread's.
  std::shared_ptr<const SendPlan> committed = std::make_shared<SendPlan>();
  std::vector<std::shared_ptr<Output>> closing{};

  // The matcher thread's.
  const SendPlan* plan = committed.get();
  Renderer renderer{};
  Schedule schedule{};

  void make(const std::vector<SendConfig>& sends, std::string_view cue, const CueValues& values, Time now) noexcept {
    for (const SendConfig& send : sends) {
      Output& output = *plan->outputs[send.output];
      const std::string_view bytes = renderer.render(send.message, {values, cue, output.box()});
      const Time max_age = send.is_release ? send.max_age : send.max_age - values.late;
      const Schedule::Item item{&output, now + send.delay, max_age, send.is_release, cue, bytes};
      if (bytes.empty()) {
        output.refuse(cue, "the message is too long once it is filled in");
      } else if (send.delay == Time::zero()) {
        deliver(item);
      } else if (!schedule.add(item)) {
        cut_short(item, "too many delayed sends were waiting");
      }
    }
  }

  // However long this process was held up, a release is better than a button that stays down.
  static void deliver(const Schedule::Item& item) noexcept {
    item.output->send(item.cue, item.bytes, (item.is_release ? monotonic_now() : item.due) + item.max_age);
  }

  static void cut_short(const Schedule::Item& item, const char* why) noexcept {
    if (item.is_release) return deliver(item);
    item.output->refuse(item.cue, why);
  }
};

Sender::Sender(Reports& reports, Resolver resolver) : state_(new State{reports, std::move(resolver)}) {}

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
  unused.insert(unused.end(), state_->closing.begin(), state_->closing.end());
  for (std::size_t index = 0; index < show.outputs.size(); ++index) {
    if (plan->outputs[index]) continue;
    plan->outputs[index] =
        std::make_shared<Output>(show.outputs[index], show.file, unused, state_->reports, state_->resolver);
  }
  const Time limit = monotonic_now() + patience;
  for (const auto& output : plan->outputs) {
    if (!state_->committed->has(output.get())) output->await_first_try(limit);
  }
  return plan;
}

void Sender::commit(std::shared_ptr<const SendPlan> plan) {
  std::erase_if(state_->closing, [](const auto& output) { return output->await_closed(Time::zero()); });
  for (const auto& output : state_->committed->outputs) {
    if (plan->has(output.get())) continue;
    output->close_by(monotonic_now() + patience_when_replaced);
    state_->closing.push_back(output);
  }
  state_->committed = std::move(plan);
}

std::vector<OutputHealth> Sender::health() const {
  std::vector<OutputHealth> all;
  for (const auto& output : state_->committed->outputs) all.push_back(output->health());
  return all;
}

void Sender::close(Time patience) {
  for (const Time limit = monotonic_now() + patience; deadline() <= limit; advance(monotonic_now())) {
    std::this_thread::sleep_for(deadline() - monotonic_now());
  }
  while (deadline() != never) State::cut_short(state_->schedule.take(), "the show ended before its delay was over");
  std::vector<std::shared_ptr<Output>> all = state_->committed->outputs;
  // A reload may have been adopted and not yet committed.
  for (const auto* more : {&state_->plan->outputs, &std::as_const(state_->closing)}) {
    all.insert(all.end(), more->begin(), more->end());
  }
  const Time limit = monotonic_now() + patience;
  for (const auto& output : all) output->close_by(limit);
  for (const auto& output : all) output->await_closed(limit + Link::farewell_time * 2);
}

void Sender::adopt(const SendPlan& plan, Time now) noexcept {
  advance(now);
  state_->schedule.take_if([&](const Output* output) { return !plan.has(output); },
                           [](const Schedule::Item& item) {
                             State::cut_short(item, "a reload changed the output before its delay was over");
                           });
  state_->plan = &plan;
}

void Sender::fire(std::size_t cue, const CueValues& values, Time now) noexcept {
  advance(now);  // a release that is due goes before the next press
  const SendPlan::Cue& fired = state_->plan->cues[cue];
  state_->make(fired.sends, fired.name, values, now);
}

void Sender::announce(const CueValues& values, Time now) noexcept {
  advance(now);
  state_->make(state_->plan->on_match, {}, values, now);
}

void Sender::advance(Time now) noexcept {
  while (deadline() <= now) State::deliver(state_->schedule.take());
}

Time Sender::deadline() const noexcept { return state_->schedule.deadline(); }

}  // namespace notecue
