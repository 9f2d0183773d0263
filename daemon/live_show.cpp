#include "daemon/live_show.hpp"

#include "daemon/system/clock.hpp"

namespace notecue {
namespace {

// So that sockets and signals are served during a flood.
constexpr int events_a_turn = 64;
// A loss is told at once; those that follow it are added up for this long.
constexpr Time between_loss_reports = std::chrono::seconds(1);

std::unique_ptr<EventServer> open_server(const Show& show, EventLoop& loop, Reports& reports) {
  if (!show.server.listen) return nullptr;
  return std::make_unique<EventServer>(loop, *show.server.listen, show.file.string(), reports);
}

}  // namespace

LiveShow::LiveShow(const Show& show, bool json, EventLoop& loop)
    : loop_(loop),
      server_(open_server(show, loop, reports_)),
      publisher_(
          json,
          [this](std::string_view line) {
            if (server_) server_->publish(line);
          },
          reports_),
      events_(reports_),
      dispatcher_(show.outputs, events_, reports_),
      opener_(matcher_bell_, reports_),
      engine_(PatternSet::compile(show.patterns), dispatcher_, reports_) {
  for (const InputConfig& config : show.inputs) {
    engine_.add_input(config.name, config.filter, *inputs_.emplace_back(opener_.open(config)).feed);
  }
  loop_.on_readable(reports_.bell().descriptor(), [this] {
    reports_.bell().answer();
    if (publish_some()) reports_.bell().ring();
    publish_losses();
  });
  const Time now = monotonic_now();
  for (const Input& input : inputs_) {
    if (input.start) input.start(now);
  }
  matcher_.emplace(engine_, matcher_bell_, reports_);
  publisher_.ready(show);
}

void LiveShow::stop(Time patience) {
  matcher_.reset();
  while (publish_some()) {
  }
  holding_losses_ = false;
  publish_losses();
  if (server_) loop_.run_until([this] { return server_->flushed(); }, monotonic_now() + patience);
  publisher_.flush(patience);
}

bool LiveShow::publish_some() {
  const auto publish = [this](const auto& event) { publisher_.publish(event); };
  for (const Notice& notice : reports_.take_notices()) std::visit(publish, notice);
  for (int count = 0; count < events_a_turn; ++count) {
    const auto event = events_.pop();
    if (!event) return false;
    std::visit(publish, *event);
  }
  return true;
}

void LiveShow::publish_losses() {
  if (holding_losses_) return;
  const std::vector<Loss> losses = reports_.take_losses();
  if (losses.empty()) return;
  for (const Loss& loss : losses) publisher_.publish(loss);
  holding_losses_ = true;
  loop_.after(between_loss_reports, [this] {
    holding_losses_ = false;
    publish_losses();
  });
}

}  // namespace notecue
