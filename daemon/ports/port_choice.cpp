#include "daemon/ports/port_choice.hpp"

#include <fnmatch.h>
#include <strings.h>

#include <algorithm>
#include <cstring>
#include <set>

namespace notecue {
namespace {

bool fits(const MidiPort& port, const MidiPortSource& wanted) {
  const auto contains = [&](const std::string& name) {
    return ::strcasestr(name.c_str(), wanted.name.c_str()) != nullptr;
  };
  return (wanted.api == MidiApi::any || wanted.api == port.api) && !is_own_port(port.name) &&
         (contains(port.name) || std::any_of(port.aliases.begin(), port.aliases.end(), contains));
}

}  // namespace

bool is_own_port(std::string_view name) {
  const std::string fields = ":" + std::string(name);
  const auto forms = {"*:notecue:*", "*:notecue.*:*", "*:notecue-[0-9][0-9]:*", ":a2j:notecue *"};
  return std::any_of(forms.begin(), forms.end(),
                     [&](const char* form) { return ::fnmatch(form, fields.c_str(), 0) == 0; });
}

bool is_same_through_port(std::string_view one, std::string_view other) {
  const auto through_port = [](std::string_view name) {
    constexpr std::string_view stem = "Midi Through Port-";
    name.remove_prefix(std::min(name.find(stem), name.size()));
    return name.substr(0, name.find_first_not_of("0123456789", stem.size()));
  };
  return !through_port(one).empty() && through_port(one) == through_port(other);
}

const MidiPort* choose_port(const MidiPortSource& wanted, std::span<const MidiPort> ports,
                            std::span<const HeldPort> held) {
  std::set<std::string_view> taken;
  std::set<int> taken_before;
  for (const HeldPort& other : held) {
    if (::strcasecmp(other.wanted.name.c_str(), wanted.name.c_str()) != 0 || other.wanted.api != wanted.api) continue;
    if (other.wanted.nth == wanted.nth) continue;  // two inputs may share a port, to split a keyboard
    taken.insert(other.name);
    if (other.wanted.nth < wanted.nth) taken_before.insert(other.wanted.nth);
  }
  int to_go = wanted.nth - static_cast<int>(taken_before.size());
  for (const MidiPort& port : ports) {
    if (fits(port, wanted) && !taken.contains(port.name) && --to_go == 0) return &port;
  }
  return nullptr;
}

}  // namespace notecue
