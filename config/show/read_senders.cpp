#include "config/show/read_senders.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include "config/text.hpp"

namespace notecue {
namespace {

constexpr std::size_t most_senders = 256;

IpRange read_ip_range(const Value& value) {
  const char* wanted = R"(an IP address or a network, such as "192.168.1.20" or "192.168.1.0/24")";
  if (!value.is_text()) value.reject(wanted);
  const std::string_view text = trimmed(value.text());
  const std::size_t slash = text.find('/');
  const std::string host(text.substr(0, slash));
  const bool is_six = host.find(':') != std::string::npos;
  const unsigned width = is_six ? 128 : 32;
  const auto prefix = slash == text.npos ? width : parse_number<unsigned>(text.substr(slash + 1));
  IpRange range;
  if (!prefix || *prefix > width ||
      ::inet_pton(AF_INET6, (is_six ? host : "::ffff:" + host).c_str(), &range.first) != 1)
    value.reject(wanted);
  range.last = range.first;
  for (unsigned bit = 0; bit < width - *prefix; ++bit) {
    const std::size_t byte = range.first.size() - 1 - bit / 8;
    range.first[byte] &= ~(1U << bit % 8);
    range.last[byte] |= 1U << bit % 8;
  }
  return range;
}

}  // namespace

Senders read_machines(const Value& table, std::string_view key) {
  Senders machines;
  if (const auto list = table.find(key)) {
    const std::vector<Value> items = list->items();
    if (items.size() > most_senders)
      list->fail(fmt::format("at most {} {} may be named", most_senders, key), "Name their network instead");
    for (const Value& item : items) machines.named.push_back(read_ip_range(item));
  }
  return machines;
}

Senders read_senders(const Value& input) {
  Senders senders = read_machines(input, "senders");
  constexpr auto choices = std::to_array<std::string_view>({"anyone", "senders"});
  if (const auto from = input.find("notes_from")) senders.limit_notes = from->choice(choices) == 1;
  return senders;
}

}  // namespace notecue
