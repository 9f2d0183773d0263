#include "config/show/pattern_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

#include "config/input_error.hpp"
#include "config/text.hpp"
#include "matchers/core/tolerance.hpp"

namespace notecue {
namespace {

// In the order of the enums.
constexpr auto model_names = std::to_array<std::string_view>(
    {"follow", "delta-gamma", "indel", "edit", "gaps", "contour", "exact", "time-scaled", "time-warped"});
constexpr auto pivot_names = std::to_array<std::string_view>({"previous", "first"});
constexpr auto voice_names = std::to_array<std::string_view>({"all", "top", "bottom"});
constexpr auto transpose_names = std::to_array<std::string_view>({"true", "false", "octaves"});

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

BarRange read_bars(const Value& value) {
  const char* wanted = R"(the first and last bar, such as "5-8" or [5, 8]; or with beats, "4:3-8:2")";
  std::optional<BarRange> bars;
  if (value.is_text()) {
    bars = parse_bars(value.text());
  } else if (const std::vector<Value> items = value.items(); !items.empty()) {
    const auto bar = [&](std::size_t index) { return items[index].integer(0, 1'000'000); };
    bars = BarRange{bar(0), bar(items.size() - 1)};
    for (std::size_t index = 1; index < items.size() && items.size() > 2; ++index) {
      if (bar(index) != bar(index - 1) + 1)
        value.fail("these bars do not follow one another", std::string("Write ") + wanted);
    }
  }
  if (!bars) value.reject(wanted);
  if (std::pair(bars->first, bars->from_beat) > std::pair(bars->last, bars->to_beat)) {
    value.fail("bars is the wrong way round", std::string("Write ") + wanted);
  }
  return *bars;
}

// A number is a voice of a score; a word says which note of each chord is heard.
void read_voice(const Value& value, PatternSettings& settings) {
  if (is_score_voice(value)) {
    const auto quoted = value.is_text() ? parse_number<std::uint8_t>(value.text()) : std::nullopt;
    settings.selection.voice = quoted && *quoted > 0 ? *quoted : static_cast<std::uint8_t>(value.integer(1, 255));
  } else {
    settings.options.voice = static_cast<Voice>(value.choice(voice_names));
  }
}

// A limit that may be lifted.
int read_semitones(const Value& value) { return value.is_infinity() ? 1'000'000 : value.integer(0, 1'000'000); }

// A bit for each Model.
using Models = unsigned;
template <class... Model>
constexpr Models only(Model... models) {
  return ((1U << static_cast<unsigned>(models)) | ...);
}
constexpr Models over_order = only(Model::delta_gamma, Model::indel, Model::edit, Model::gaps, Model::contour);
constexpr Models strict_time = only(Model::exact, Model::time_scaled);

struct Key {
  std::string_view name;
  void (*read)(const Value& value, PatternSettings& settings);
  Models models = ~0U;  // those that it applies to
};

using V = const Value&;
using S = PatternSettings&;
constexpr auto keys = std::to_array<Key>({
    {"model", [](V v, S s) { s.options.model = static_cast<Model>(v.choice(model_names)); }},
    {"transpose", [](V v, S s) { s.options.transpose = read_transpose(v); }},
    {"sensitivity", [](V v, S s) { s.options.sensitivity = v.number(0, 1); }, only(Model::follow)},
    {"within", [](V v, S s) { s.options.within = v.is_infinity() ? never : v.seconds(0.001, 86'400); }},
    {"max_extra",
     [](V v, S s) { s.options.max_extra = v.is_infinity() ? std::nullopt : std::optional(v.integer(0, 10'000)); }},
    {"min_velocity", [](V v, S s) { s.options.min_velocity = std::max(1, v.integer(0, 127)); }},
    {"require_last", [](V v, S s) { s.options.require_last = v.flag(); }},
    {"spread", [](V v, S s) { s.options.spread = v.seconds(0, 10); }, only(Model::follow)},
    {"max_pause", [](V v, S s) { s.options.max_pause = v.seconds(0.001, 3600); }, ~strict_time},
    {"tempo_range", [](V v, S s) { s.options.tempo_range = read_tempo_range(v); }, ~only(Model::exact)},
    {"across_channels", [](V v, S s) { s.options.across_channels = v.flag(); }, only(Model::follow)},
    {"inversion", [](V v, S s) { s.options.inversion = v.flag(); }, only(Model::follow)},
    {"k", [](V v, S s) { s.options.k = v.integer(0, max_pattern_notes); }, only(Model::indel, Model::edit)},
    {"delta", [](V v, S s) { s.options.delta = read_semitones(v); }, over_order & ~only(Model::contour)},
    {"gamma", [](V v, S s) { s.options.gamma = v.is_infinity() ? std::nullopt : std::optional(read_semitones(v)); },
     only(Model::delta_gamma, Model::indel)},
    {"alpha", [](V v, S s) { s.options.alpha = v.integer(0, max_alpha); }, only(Model::gaps)},
    {"pivot", [](V v, S s) { s.options.pivot = static_cast<Pivot>(v.choice(pivot_names)); }, only(Model::gaps)},
    {"voice", read_voice, over_order},
    {"voice_window", [](V v, S s) { s.options.voice_window = v.seconds(0, 10); }, over_order},
    {"slack", [](V v, S s) { s.options.slack = v.seconds(0, 60); }, strict_time},
    {"max_gap", [](V v, S s) { s.options.max_gap = v.is_infinity() ? never : v.seconds(0, 1e9); },
     only(Model::time_warped)},
    {"rhythm", [](V v, S s) { s.rhythm = v.flag(); }},
    {"tempo", [](V v, S s) { s.tempo = v.number(1, 1000, "beats a minute"); }},
    {"track", read_track},
    {"part", read_track},
    {"staff", [](V v, S s) { s.selection.staff = static_cast<std::uint8_t>(v.integer(1, 255)); }},
    {"bars", [](V v, S s) { s.selection.bars = read_bars(v); }},
    {"channel", [](V v, S s) { s.selection.channels = v.channels(); }},
});

// All models for a key that is not a pattern key.
Models models_of(const Value& value) {
  const auto* key = std::ranges::find(keys, value.key(), &Key::name);
  return key != keys.end() && !is_score_voice(value) ? key->models : ~0U;
}

// "indel" or "edit"
std::string listed(Models models) {
  std::string list;
  models &= (1U << model_names.size()) - 1;
  for (; models != 0; models &= models - 1) {
    list += list.empty() ? "" : std::has_single_bit(models) ? " or " : ", ";
    list += in_quotes(model_names.at(std::countr_zero(models)));
  }
  return list;
}

}  // namespace

const std::vector<std::string_view>& pattern_key_names() {
  static const auto names = [] {
    std::vector<std::string_view> all(keys.size());
    std::ranges::transform(keys, all.begin(), &Key::name);
    return all;
  }();
  return names;
}

bool is_score_voice(const Value& value) {
  return value.key() == "voice" && (!value.is_text() || parse_number<int>(value.text()));
}

void apply_pattern_keys(const Value& table, PatternSettings& settings) {
  for (const Value& value : table.members()) {
    const auto* key = std::ranges::find(keys, value.key(), &Key::name);
    if (key != keys.end()) key->read(value, settings);
  }
}

void refuse_foreign_keys(const Value& table, Model written, Model chosen) {
  for (const Value& value : table.members()) {
    const Models models = models_of(value);
    if ((models & only(written, chosen)) != 0) continue;
    throw InputError(value.place_of_key(),
                     fmt::format("{} does not apply to model {}", value.key(), in_quotes(name_of(chosen))),
                     "Remove it, or set model = " + listed(models));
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

void Overrides::warn_if_idle(std::span<const Pattern> patterns, const Warn& warn) const {
  Models in_use = 0;
  for (const Pattern& pattern : patterns) in_use |= only(pattern.options.model);
  for (const Document& setting : settings_) {
    for (const Value& value : setting.root().members()) {
      const Models models = models_of(value);
      if (in_use == 0 || (models & in_use) != 0 || !warn) continue;
      warn(fmt::format("--set {} has no effect, since it is for model {}. Add --set model=NAME.", value.key(),
                       listed(models)));
    }
  }
}

std::string_view name_of(Model model) { return model_names.at(static_cast<std::size_t>(model)); }
std::string_view name_of(Transpose transpose) { return transpose_names.at(static_cast<std::size_t>(transpose)); }

}  // namespace notecue
