// Simulated guitarists, wind players and drummers, heard with and without the input's `instrument`.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "config/show/load_show.hpp"
#include "daemon/engine/lane.hpp"
#include "tests/bench/bench.hpp"
#include "tests/bench/summary.hpp"
#include "tests/support/band.hpp"

namespace notecue::bench::instruments_bench {
namespace {
using namespace std::chrono_literals;
using test::DrumStyle, test::Gig, test::GuitarStyle, test::Lick, test::WindStyle;

constexpr int shows = 10, licks_a_show = 10, playings_a_lick = 5;
constexpr Time leeway = 50ms;

Script script_of(const std::vector<Lick>& licks, const std::string& input_keys, const std::string& pattern_keys) {
  std::string text = "[[input]]\nfrom = 'virtual:in'\n" + input_keys + '\n';
  for (const Lick& lick : licks) {
    text += fmt::format("[[pattern]]\nname = '{}'\nnotes = '{}'\n{}\n", &lick - licks.data(), test::text_of(lick),
                        pattern_keys);
  }
  return Script(show_of_text("bench.toml", text));
}

std::vector<Match> matches_in(const Gig& gig, const Script& script) {
  struct Matches final : EventSink {
    void on_event(const ShowEvent& event) noexcept override {
      if (const auto* found = std::get_if<MatchEvent>(&event)) all.emplace_back(found->match).notes = {};
    }
    std::vector<Match> all;
  } matches;
  Rules rules(script, matches);
  Lane lane(rules, script.inputs[0].name, script.inputs[0], &gig);
  for (const MidiMessage& message : gig.messages) lane.hear(message);
  lane.advance(never);
  return std::move(matches.all);
}

struct Count {
  void add(const Gig& gig, PatternId played, const std::vector<Match>& matches) {
    ++playings;
    bool has_fired = false;
    for (const Match& match : matches) {
      if (match.pattern != played) {
        ++others;
      } else if (!has_fired && match.at >= gig.closing_from - leeway && match.at <= gig.closing + leeway) {
        has_fired = true;
        delays.push_back(std::max(match.at - gig.closing, Time::zero()));
      } else {
        ++untimely;
      }
    }
  }
  [[nodiscard]] double share(std::size_t count) const { return 100.0 * static_cast<double>(count) / playings; }
  [[nodiscard]] double share_of_others() const { return share(others) / (licks_a_show - 1); }

  int playings = 0;
  std::size_t others = 0, untimely = 0;
  std::vector<Time> delays;
};

struct Setting {
  std::string instrument;
  std::string style;
  std::function<Lick(std::mt19937&)> compose;
  std::function<Gig(const Lick&, std::mt19937&)> play;
};

// The best that a show can do without `instrument`.
Script plain_script_of(const std::vector<Lick>& licks, const std::string& instrument) {
  return script_of(licks, "channels = 'all'", instrument == "drums" ? "transpose = false" : "across_channels = true");
}

void measure(const Setting& setting, unsigned seed) {
  std::mt19937 random(seed);
  Count with;
  Count without;
  for (int show = 0; show < shows; ++show) {
    std::vector<Lick> licks(licks_a_show);
    std::ranges::generate(licks, [&] { return setting.compose(random); });
    const Script script = script_of(licks, fmt::format("instrument = '{}'", setting.instrument), "");
    const Script plain = plain_script_of(licks, setting.instrument);
    for (PatternId id = 0; id < licks.size(); ++id) {
      for (int playing = 0; playing < playings_a_lick; ++playing) {
        const Gig gig = setting.play(licks[id], random);
        with.add(gig, id, matches_in(gig, script));
        without.add(gig, id, matches_in(gig, plain));
      }
    }
  }
  const auto at_once = static_cast<std::size_t>(std::ranges::count(with.delays, Time::zero()));
  fmt::print("| {}, {} | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f}% | {:.1f}% | {:.2f}% | {:.2f}% |\n", setting.instrument,
             setting.style, with.share(with.delays.size()), without.share(without.delays.size()), with.share(at_once),
             with.share(with.untimely), without.share(without.untimely), with.share_of_others(),
             without.share_of_others());
  const double fired = with.share(with.delays.size());
  add_row({fmt::format("{}, {}: simulated playings that fire", setting.instrument, setting.style),
           fmt::format("{:.1f}%", fired), "", "", "98%", met_if(fired >= 98)});
}

void measure_grooves() {
  constexpr int bars = 32;
  std::mt19937 random(1);
  std::size_t with = 0;
  std::size_t without = 0;
  Time length{};
  for (int show = 0; show < shows; ++show) {
    std::vector<Lick> fills(licks_a_show);
    std::ranges::generate(fills, [&] { return test::random_fill(random, DrumStyle::zones); });
    const Gig gig = test::play_drums({}, DrumStyle::flams, random, bars);
    with += matches_in(gig, script_of(fills, "instrument = 'drums'", "")).size();
    without += matches_in(gig, plain_script_of(fills, "drums")).size();
    length += gig.messages.back().time;
  }
  fmt::print("\nIn {:.0f} minutes of grooves, {} fills fired {} times, and {} times without `instrument`.\n",
             to_seconds(length) / 60, licks_a_show, with, without);
}

void run() {
  std::vector<Setting> settings;
  for (const auto& [style, name] : {std::pair(GuitarStyle::picked, "picked"),
                                    {GuitarStyle::slurred, "hammer-ons and slides"},
                                    {GuitarStyle::bent, "bends"},
                                    {GuitarStyle::one_channel, "bends on one channel"},
                                    {GuitarStyle::bent_in_steps, "bends sent as notes"}})
    settings.push_back({"guitar", name, test::random_lick, [how = style](const Lick& lick, std::mt19937& random) {
                          return test::play_guitar(lick, how, random);
                        }});
  for (const auto& [style, name] : {std::pair(WindStyle::tongued, "tongued"),
                                    {WindStyle::slurred, "slurred"},
                                    {WindStyle::scooped, "scoops and bends"}})
    settings.push_back({"wind", name, test::random_lick, [how = style](const Lick& lick, std::mt19937& random) {
                          return test::play_wind(lick, how, random);
                        }});
  for (const auto& [style, name] : {std::pair(DrumStyle::zones, "rims and other cymbals"),
                                    {DrumStyle::flams, "flams and double triggers"},
                                    {DrumStyle::over_time, "over hi-hat and kick"},
                                    {DrumStyle::rolls, "thirty-second notes"}})
    settings.push_back(
        {"drums", name, [how = style](std::mt19937& random) { return test::random_fill(random, how); },
         [how = style](const Lick& fill, std::mt19937& random) { return test::play_drums(fill, how, random); }});
  fmt::print(
      "Simulated players, {} playings a row. \"Without\" is with all channels, and across_channels or no "
      "transposing.\n\n"
      "| Player | Fires on time | Without | With no delay | Early, late or twice | Without | Fires for another | "
      "Without |\n"
      "|---|---|---|---|---|---|---|---|\n",
      shows * licks_a_show * playings_a_lick);
  unsigned seed = 0;
  for (const Setting& setting : settings) measure(setting, ++seed);
  measure_grooves();
}

const Registration registration("instruments", "guitar, wind and drums, from simulated players", run);

}  // namespace
}  // namespace notecue::bench::instruments_bench
