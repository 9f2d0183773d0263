#include "daemon/live/show_instance.hpp"

#include <algorithm>
#include <cstring>

#include "daemon/pieces/piece_thread.hpp"
#include "daemon/system/memory_lock.hpp"
#include "daemon/system/state_path.hpp"

namespace notecue {
namespace {

// 0 if it has none.
std::uint16_t udp_port_of(const Source& source) {
  const auto port_of = [](const auto& kind) -> std::uint16_t {
    if constexpr (requires { kind.address.port; }) return kind.address.port;
    return 0;
  };
  return std::visit(port_of, source);
}

bool frees_port(const Script& old, const Handover& handover, const Source& wanted) {
  return std::ranges::any_of(old.inputs, [&](const InputConfig& input) {
    return udp_port_of(input.source) == udp_port_of(wanted) &&
           std::ranges::count(handover.inputs, &input - old.inputs.data()) == 0;
  });
}

bool are_equal(const identify::Library& first, const identify::Library& second) {
  const auto equal = [](auto a, auto b) {
    return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size_bytes()) == 0);
  };
  const auto& a = first.tables();
  const auto& b = second.tables();
  return equal(a.pieces, b.pieces) && equal(a.lines, b.lines) && equal(a.clocks, b.clocks) &&
         equal(a.pitches, b.pitches) && equal(a.gaps, b.gaps) && equal(a.names, b.names);
}

// An unchanged library stays the same object, so that what has been heard of a piece is not forgotten.
Show sharing_library(Show show, const ShowInstance* old) {
  if (old != nullptr && old->show.library && show.library &&
      are_equal(*old->show.library->pieces, *show.library->pieces)) {
    show.library->pieces = old->show.library->pieces;
  }
  return show;
}

std::shared_ptr<PieceThread> piece_thread_for(std::size_t input, const ShowInstance& instance, const ShowInstance* old,
                                              const ShowInstance::Wiring& wiring) {
  const std::string& name = instance.show.inputs[input].name;
  if (!instance.show.library || !instance.show.library->hears(name)) return nullptr;
  const std::uint32_t before = instance.handover ? instance.handover->inputs[input] : no_index;
  if (old != nullptr && before != no_index && old->pieces[before]) return old->pieces[before];
  const std::shared_ptr<const Feed> feed(instance.inputs[input], instance.inputs[input]->input.feed.get());
  return std::make_shared<PieceThread>(name, feed, *instance.show.library, wiring.matcher_wakeup, wiring.playing_log,
                                       wiring.reports, wiring.clock);
}

}  // namespace

ShowInstance::ShowInstance(Show loaded, const ShowInstance* old, const Wiring& wiring, std::vector<std::string>& opened)
    : show(sharing_library(std::move(loaded), old)), script(std::make_shared<Script>(show)) {
  if (old != nullptr) handover.emplace(*old->script, *script);
  std::vector<Feed*> feeds;
  for (const InputConfig& config : show.inputs) {
    if (old != nullptr && handover->inputs[inputs.size()] != no_index) {
      inputs.push_back(old->inputs[handover->inputs[inputs.size()]]);
    } else {
      const bool waits = old != nullptr && frees_port(*old->script, *handover, config.source);
      opened.push_back(config.name);
      Input input = wiring.opener.open(config, waits ? IfTaken::wait : IfTaken::fail, state_path(show));
      inputs.push_back(std::make_shared<OpenInput>(OpenInput{config.name, std::move(input)}));
    }
    feeds.push_back(inputs.back()->input.feed.get());
  }
  engine.emplace(script, feeds, wiring.sink, wiring.reports);
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    if (pieces.emplace_back(piece_thread_for(input, *this, old, wiring))) engine->attach(input, pieces[input]->feed());
  }
  // Or begin() would meet those page faults, while the notes wait.
  touch_heap();
}

void ShowInstance::begin(const Engine* old, Time now) noexcept {
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    const bool is_new = !handover || handover->inputs[index] == no_index;
    if (is_new && inputs[index]->input.start) inputs[index]->input.start(now);
  }
  if (old != nullptr) engine->take_over(*old, *handover, now);
}

const std::string& ShowInstance::input_name(const std::string& reported) const {
  const std::string* name = &reported;
  for (std::size_t index = 0; index < inputs.size(); ++index) {
    if (inputs[index]->opened_as != reported) continue;
    name = &show.inputs[index].name;
    if (*name == reported) break;
  }
  return *name;
}

}  // namespace notecue
