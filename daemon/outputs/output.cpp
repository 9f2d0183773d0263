#include "daemon/outputs/output.hpp"

#include <csignal>

#include "config/show/address.hpp"
#include "daemon/outputs/renderer.hpp"
#include "daemon/system/machine.hpp"

namespace notecue {
namespace {

Routine routine_of(const OutputConfig& config, const Backend& backend, std::string_view box) {
  Routine routine{.every = config.keep_alive_every};
  const auto add = [&](std::vector<Routine::Line>& lines, const SendConfig& send) {
    std::string bytes = rendered_alone(send.message, box);
    if (!bytes.empty())
      lines.push_back({std::move(bytes), send.delay, std::max<Time>(send.max_age, std::chrono::seconds(5))});
  };
  if (backend.greeting) add(routine.greeting, {.message = *backend.greeting});
  for (const SendConfig& send : config.on_connect) add(routine.greeting, send);
  for (const SendConfig& send : config.keep_alive) add(routine.keep_alive, send);
  return routine;
}

// The same messages at the same times. Their max_age is no reason to connect anew.
bool say_the_same(const std::vector<SendConfig>& a, const std::vector<SendConfig>& b) {
  return std::ranges::equal(
      a, b, [](const SendConfig& x, const SendConfig& y) { return x.message == y.message && x.delay == y.delay; });
}

bool may_compete(const OutputConfig& a, const OutputConfig& b) {
  return a.target.index() == b.target.index() && (a.name == b.name || to_string(a.target) == to_string(b.target));
}

}  // namespace

Output::Output(const OutputConfig& config, const ShowFiles& files, std::span<const std::shared_ptr<Output>> leaving,
               Reports& reports, const Clock& clock, const Resolver& resolver)
    : config_(config),
      address_(to_string(config.target)),
      backend_(std::visit([](const auto& target) { return backend_of(target); }, config.target)),
      box_(backend_.box.empty() ? host_name() : backend_.box),
      outbox_(config.name, address_, routine_of(config, backend_, box_), reports, clock),
      link_(backend_.make_link({config.name, files, box_, outbox_, resolver, reports})) {
  for (const auto& other : leaving) {
    if (backend_.is_exclusive && may_compete(config, other->config_) && !other->await_closed({}))
      predecessors_.push_back(other->closed_);
  }
  thread_ = std::thread([this] { run(); });
}

Output::~Output() {
  close_by(outbox_.now());
  thread_.join();
}

void Output::send(std::string_view cue, std::string_view bytes, Time expires) noexcept {
  const bool has_left = outbox_.queued() == 0 && outbox_.now() <= expires && link_->send_at_once(cue, bytes, expires);
  if (!has_left) outbox_.push(cue, bytes, expires);
}

bool Output::serves(const OutputConfig& config) const {
  return config.name == config_.name && config.target == config_.target &&
         config.keep_alive_every == config_.keep_alive_every && say_the_same(config.on_connect, config_.on_connect) &&
         say_the_same(config.keep_alive, config_.keep_alive);
}

void Output::await_first_try(Time limit) const {
  if (predecessors_.empty()) outbox_.await_first_try(limit);
}

void Output::close_by(Time limit) {
  close_by_ = std::min(close_by_.load(), limit);
  outbox_.wakeup()->notify();
}

bool Output::await_closed(Time limit) const {
  return closed_.wait_for(std::max(limit - outbox_.now(), Time::zero())) == std::future_status::ready;
}

void Output::run() {
  ::pthread_setname_np(::pthread_self(), "output");
  sigset_t pipe;  // which the libraries' writes to a closed connection would raise
  ::sigemptyset(&pipe);
  ::sigaddset(&pipe, SIGPIPE);
  ::pthread_sigmask(SIG_BLOCK, &pipe, nullptr);

  const auto is_closed = [](const auto& other) { return other.wait_for(Time::zero()) == std::future_status::ready; };
  for (;;) {
    const Time limit = close_by_;
    const bool may_start = std::ranges::all_of(predecessors_, is_closed);
    Time wake = may_start ? never : outbox_.now() + std::chrono::milliseconds(5);
    try {
      if (limit != never) static_cast<void>(outbox_.end_streams());
      static_cast<void>(outbox_.next());
      if (may_start) link_->work();
    } catch (const std::exception& error) {  // out of threads, descriptors or memory, which may pass
      outbox_.absent(error.what());
      outbox_.wait_until(outbox_.now() + std::chrono::milliseconds(100));
      wake = outbox_.now();
    }
    if (limit != never &&
        ((outbox_.queued() == 0 && outbox_.end_streams() && !link_->is_sending()) || outbox_.now() >= limit))
      break;
    wake = std::min({wake, limit, outbox_.deadline()});
    if (may_start) link_->wait(wake);
    if (!may_start) outbox_.wait_until(wake);
  }
  link_->hang_up();
  outbox_.drop_all("the output was closed first");
  closing_.set_value();
}

}  // namespace notecue
