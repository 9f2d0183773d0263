#include "config/show/pattern_keys.hpp"

#include <algorithm>
#include <array>

#include "config/text.hpp"

namespace notecue {
namespace {

// In the order of the enums.
constexpr auto model_names = std::to_array<std::string_view>({"follow"});
constexpr auto transpose_names = std::to_array<std::string_view>({"true", "false", "octaves"});

constexpr double a_day = 86'400;

Transpose read_transpose(const Value& value) {
  if (value.is_flag()) return value.flag() ? Transpose::any : Transpose::none;
  if (!value.is_text()) value.reject("true, false or \"octaves\"");
  return static_cast<Transpose>(value.choice(transpose_names));
}

TempoRange read_tempo_range(const Value& value) {
  const std::vector<Value> ends = value.items();
  const char* wanted = "two speeds relative to the pattern as written, the slower first, such as [0.8, 1.25]";
  if (ends.size() != 2) value.reject(wanted);
  const auto speed = [](const Value& end) { return end.number(0.05, 20, "a speed, where 1 is as written,"); };
  const TempoRange range{speed(ends[0]), speed(ends[1])};
  if (range.slowest > range.fastest) value.fail("tempo_range is the wrong way round", std::string("Write ") + wanted);
  return range;
}

void read_track(const Value& value, PatternSettings& settings) {
  if (value.is_text()) {
    settings.selection.track = value.name();
  } else {
    settings.selection.track = static_cast<std::uint32_t>(value.integer(1, 65'535));
  }
}

struct Key {
  std::string_view name;
  void (*read)(const Value& value, PatternSettings& settings);
};

using V = const Value&;
using S = PatternSettings&;
constexpr auto keys = std::to_array<Key>({
    {"model", [](V v, S s) { s.options.model = static_cast<Model>(v.choice(model_names)); }},
    {"transpose", [](V v, S s) { s.options.transpose = read_transpose(v); }},
    {"sensitivity", [](V v, S s) { s.options.sensitivity = v.number(0, 1); }},
    {"within", [](V v, S s) { s.options.within = v.is_infinity() ? never : v.seconds(0.001, a_day); }},
    {"max_extra",
     [](V v, S s) { s.options.max_extra = v.is_infinity() ? std::nullopt : std::optional(v.integer(0, 10'000)); }},
    {"min_velocity", [](V v, S s) { s.options.min_velocity = std::max(1, v.integer(0, 127)); }},
    {"require_last", [](V v, S s) { s.options.require_last = v.flag(); }},
    {"spread", [](V v, S s) { s.options.spread = v.seconds(0, 10); }},
    {"max_pause", [](V v, S s) { s.options.max_pause = v.seconds(0.001, 3600); }},
    {"tempo_range", [](V v, S s) { s.options.tempo_range = read_tempo_range(v); }},
    {"across_channels", [](V v, S s) { s.options.across_channels = v.flag(); }},
    {"inversion", [](V v, S s) { s.options.inversion = v.flag(); }},
    {"rhythm", [](V v, S s) { s.rhythm = v.flag(); }},
    {"tempo", [](V v, S s) { s.tempo = v.number(1, 1000, "beats a minute"); }},
    {"track", read_track},
    {"channel", [](V v, S s) { s.selection.channels = v.channels(); }},
});

}  // namespace

const std::vector<std::string_view>& pattern_key_names() {
  static const auto names = [] {
    std::vector<std::string_view> all(keys.size());
    std::ranges::transform(keys, all.begin(), &Key::name);
    return all;
  }();
  return names;
}

void apply_pattern_keys(const Value& table, PatternSettings& settings) {
  for (const Value& value : table.members()) {
    const auto* key = std::ranges::find(keys, value.key(), &Key::name);
    if (key != keys.end()) key->read(value, settings);
  }
}

Overrides::Overrides(std::span<const std::string> settings) {
  PatternSettings trial;
  for (const std::string& setting : settings) {
    const Value table = settings_.emplace_back(Document::of_setting(setting)).root();
    table.allow_only(pattern_key_names());
    apply_pattern_keys(table, trial);
  }
}

PatternSettings Overrides::applied_to(PatternSettings settings) const {
  for (const Document& setting : settings_) apply_pattern_keys(setting.root(), settings);
  return settings;
}

std::string_view name_of(Model model) { return model_names.at(static_cast<std::size_t>(model)); }
std::string_view name_of(Transpose transpose) { return transpose_names.at(static_cast<std::size_t>(transpose)); }

}  // namespace notecue
