#include "daemon/instruments/interpreter.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "config/show/ghost_notes.hpp"
#include "matchers/core/drums.hpp"

namespace notecue {
namespace {
using namespace std::chrono_literals;

// Messages this close are about one event.
constexpr Time one_event = 10ms;
// Shorter than the silence that ends a take, so that a scan of the next needs nothing from before it.
constexpr Time memory = 10s;

// Below this share of the notes of late, a string's is more likely a ghost than the note that a pattern awaits.
constexpr float faint = 1.0F / 3;
constexpr float usual_level = 80;
constexpr Time longest_swing = 130ms;  // of a vibrato

// Strokes of one drum are one hit if they are this close: always, outside a roll, or if one is also much the louder.
constexpr Time one_stroke = 30ms, open_flam = 60ms;
constexpr int softest_main_stroke = 60;

}  // namespace

Interpreter::Interpreter(const InputConfig& input, Listener& listener) noexcept
    : instrument_(input.instrument), listener_(listener), bend_range_(input.bend_range), filter_(input.filter) {}

void Interpreter::take_over(const Interpreter& old) noexcept {
  bends_ = old.bends_;
  if (instrument_ == old.instrument_) state_ = old.state_;
}

void Interpreter::hear(const MidiMessage& message) noexcept {
  constexpr int breath = 2, expression = 11;
  now_ = message.time;
  const auto note = message.note();
  if (note && (!interprets() || !filter_.channels.admits(*note))) {
    if (!note->is_release()) listener_.on_struck(*note, now_);
    // It is shown, even where it is not heard.
    return listener_.on_meant(*note, now_);
  }
  // Also those of keys, since a reload may make them a guitar.
  bends_.hear(message);
  if (!interprets()) return;
  if (instrument_ == Instrument::drums) {
    if (note && !note->is_release()) strike_drum(*note);
  } else if (note && note->is_release()) {
    release(*note);
  } else if (note) {
    instrument_ == Instrument::guitar ? pluck(*note) : blow(*note);
  } else if (message.kind() == MidiMessage::controller &&
             (message.first == MidiMessage::all_sound_off || message.first >= MidiMessage::all_notes_off)) {
    release_all(message.channel());
  } else if (message.kind() == MidiMessage::pitch_bend) {
    bend(message.channel());
  } else if (instrument_ == Instrument::wind && message.kind() == MidiMessage::pressure) {
    breathe(message.channel(), message.first);
  } else if (instrument_ == Instrument::wind && message.kind() == MidiMessage::controller &&
             (message.first == breath || message.first == expression)) {
    breathe(message.channel(), message.second);
  }
  find_deadline();
}

void Interpreter::advance(Time now) noexcept {
  for (; state_.deadline < now; find_deadline()) {
    now_ = state_.deadline;
    for (Held& held : state_.held) {
      if (held.due <= now_) confirm(held);
    }
    for (std::uint8_t channel = 1; channel <= 16; ++channel) {
      const auto& glide = state_.voices[channel - 1].glide;
      if (glide && glide->arrival() && glide->arrival()->due <= now_) arrive(channel);
    }
  }
}

void Interpreter::pluck(Note note) noexcept {
  Voice& string = state_.voices[note.channel - 1];
  const Pitch key = note.pitch;
  note.pitch = bent(note.channel, key);
  if (state_.level == 0 || !is_within(memory, state_.told)) state_.level = usual_level;
  // A tracker that sends no bends strikes each fret of a slide, and each swing of a wide vibrato.
  const bool may_slide = std::abs(key - string.key) == 1 && (string.glide || is_within(one_event, string.ended));
  // The bend may be left over from the note before, and about to be centred.
  const bool is_doubtful = may_slide || note.pitch != key || closes_early(note);
  const bool turns = may_slide && key == string.key_before && note.velocity == string.velocity &&
                     is_within(longest_swing, string.struck);
  string.turns = turns ? string.turns + 1 : 0;
  const Time wait = std::max(longest_ghost(note.velocity, state_.level), is_doubtful ? longest_glitch : 0ms);
  begin(note, key, string.turns >= 2 ? longest_swing : wait);
}

void Interpreter::blow(Note note) noexcept {
  constexpr Time one_chord = 3ms;
  constexpr Time one_phrase = 1s;
  Voice& voice = state_.voices[note.channel - 1];
  // The next fingering ends this one, whenever its release may come.
  for (Held& held : state_.held) {
    if (held.note.channel == note.channel && !is_within(one_chord, held.note.time)) held.due = never;
  }
  const bool is_slurred = voice.glide || is_within(one_event, voice.ended);
  // The velocity is that of a breath which has hardly begun. The note before tells more, or else the breath to come.
  const bool opens_phrase = !is_slurred && !is_within(one_phrase, voice.ended);
  note.velocity = std::max({note.velocity, voice.breath, opens_phrase ? voice.breath : voice.most_breath});
  voice.most_breath = voice.breath;
  begin(note, note.pitch, is_slurred || opens_phrase || note.velocity < filter_.min_velocity ? longest_glitch : 0ms);
  voice.scoops = bent(note.channel, note.pitch) < note.pitch;
}

void Interpreter::begin(const Note& note, Pitch key, Time wait) noexcept {
  Voice& voice = state_.voices[note.channel - 1];
  if (Held* earlier = held_of(note.channel, key)) earlier->due = never;
  voice.glide.emplace(key, note.pitch);
  voice.key_before = std::exchange(voice.key, key);
  voice.velocity_before = std::exchange(voice.velocity, note.velocity);
  voice.releases_to_come = voice.sounding[key.number()] ? 2 : 1;
  voice.struck = now_;
  offer(note, key, wait);
}

void Interpreter::release(const Note& note) noexcept {
  Voice& voice = state_.voices[note.channel - 1];
  const bool is_latest = voice.glide && voice.key == note.pitch;
  if (is_latest && --voice.releases_to_come == 0) {
    voice.glide.reset();
    voice.ended = now_;
  }
  if (voice.sounding[note.pitch.number()]) return silence(note.channel, note.pitch);
  Held* glitch = held_of(note.channel, note.pitch);
  if (glitch == nullptr) return;
  glitch->due = never;
  // Where strings share a channel, its bend belongs again to the note that the ghost came after.
  const std::optional<Pitch> still_sounds = voice.sounding[voice.key_before.number()];
  if (!is_latest || !still_sounds) return;
  voice.key = voice.key_before;
  voice.glide.emplace(voice.key, *still_sounds);
  voice.velocity = voice.velocity_before;
  voice.releases_to_come = 1;
  bend(note.channel);
}

void Interpreter::release_all(std::uint8_t channel) noexcept {
  Voice& voice = state_.voices[channel - 1];
  for (Held& held : state_.held) {
    if (held.note.channel == channel) held.due = never;
  }
  if (voice.glide) voice.ended = now_;
  voice.glide.reset();
  for (int key = 0; key < Pitch::count; ++key) silence(channel, Pitch(key));
}

void Interpreter::bend(std::uint8_t channel) noexcept {
  Voice& voice = state_.voices[channel - 1];
  if (!voice.glide) return;
  const Pitch pitch = bent(channel, voice.key);
  if (instrument_ == Instrument::wind) {
    // A note that is scooped into is the one that is fingered, from its start.
    voice.scoops = pitch < voice.key && (voice.scoops || is_within(longest_glitch, voice.struck));
    if (voice.scoops) return;
  } else if (Held* held = held_of(channel, voice.key); held != nullptr && is_within(one_event, voice.struck)) {
    held->note.pitch = pitch;
    voice.glide.emplace(voice.key, pitch);
    if (cannot_wait(held->note)) confirm(*held);
    return;
  }
  voice.glide->bend_to(bend_of(channel), now_);
  const auto& arrival = voice.glide->arrival();
  if (!arrival) return;
  if (listener_.is_awaited({arrival->onset, arrival->pitch, voice.velocity, channel, Sound::pitched}))
    voice.glide->hurry();
  if (arrival->due <= now_) arrive(channel);
}

void Interpreter::breathe(std::uint8_t channel, std::uint8_t breath) noexcept {
  Voice& voice = state_.voices[channel - 1];
  voice.breath = breath;
  voice.most_breath = std::max(voice.most_breath, breath);
  if (!voice.glide) return;
  voice.velocity = std::max(voice.velocity, breath);
  if (Held* held = held_of(channel, voice.key)) held->note.velocity = voice.velocity;
}

void Interpreter::strike_drum(Note note) noexcept {
  // Pads may be on any channel. Beside a kit on the drums' own, the others are the rest of the band.
  if (note.is_drum()) state_.kit_played = now_;
  if (!note.is_drum() && filter_.channels.set == ChannelChoice().set && is_within(memory, state_.kit_played))
    return listener_.on_struck(note, now_);
  note.sound = Sound::drum;
  const Note pad = note;
  note.pitch = drums::struck_by(note.pitch);
  Drum& drum = state_.drums[note.pitch.number()];
  Time gap = is_within(memory, drum.struck) ? now_ - drum.struck : never;
  const bool is_accent = 2 * note.velocity >= 3 * drum.velocity;
  const bool is_bounce = 2 * note.velocity <= drum.velocity;
  const bool rolls = gap <= open_flam && drum.gap <= gap * 3 / 2;
  const bool is_same_hit = gap <= one_stroke || (!rolls && gap <= (is_accent || is_bounce ? open_flam : drums::flam));
  listener_.on_struck(pad, is_same_hit ? drum.struck : now_);
  if (is_same_hit) {
    // The main stroke of a flam takes the place of its grace note, unless that has been heard.
    Held* grace = held_of(note.channel, note.pitch);
    if (note.velocity <= drum.velocity || (grace == nullptr && drum.velocity >= filter_.min_velocity)) return;
    if (grace != nullptr) grace->due = never;
    gap = drum.gap;
  }
  drum = {now_, gap, note.velocity};
  if (Held* earlier = held_of(note.channel, note.pitch)) confirm(*earlier);
  offer(note, note.pitch, note.velocity < softest_main_stroke ? open_flam : 0ms);
}

void Interpreter::offer(const Note& note, Pitch key, Time wait) noexcept {
  auto* const place = std::ranges::find(state_.held, never, &Held::due);
  if (wait == 0ms || place == state_.held.end() || cannot_wait(note)) return accept(note, key);
  *place = {note, key, now_ + wait};
}

void Interpreter::confirm(Held& held) noexcept {
  held.due = never;
  accept(held.note, held.key);
}

void Interpreter::accept(const Note& note, Pitch key) noexcept {
  // A pad is told as soon as it is struck.
  if (instrument_ != Instrument::drums)
    listener_.on_struck({now_, key, note.velocity, note.channel, Sound::pitched}, note.time);
  sound(note, key);
}

void Interpreter::arrive(std::uint8_t channel) noexcept {
  Voice& voice = state_.voices[channel - 1];
  const Glide::Arrival arrival = *voice.glide->arrival();
  if (Held* passed = held_of(channel, voice.key)) passed->due = never;
  silence(channel, voice.key);
  voice.glide->settle();
  sound({arrival.onset, arrival.pitch, voice.velocity, channel}, voice.key);
}

void Interpreter::sound(const Note& note, Pitch key) noexcept {
  tell(note);
  if (instrument_ == Instrument::drums) return tell({note.time, note.pitch, 0, note.channel});
  state_.voices[note.channel - 1].sounding[key.number()] = note.pitch;
  state_.level += (static_cast<float>(note.velocity) - state_.level) / 4;
}

void Interpreter::silence(std::uint8_t channel, Pitch key) noexcept {
  const auto pitch = std::exchange(state_.voices[channel - 1].sounding[key.number()], std::nullopt);
  if (!pitch) return;
  // No later than a note that is yet to be told, which would have to follow it.
  Time time = now_;
  for (const Held& held : state_.held) time = held.due != never ? std::min(time, held.note.time) : time;
  for (const Voice& voice : state_.voices) {
    if (voice.glide && voice.glide->arrival()) time = std::min(time, voice.glide->arrival()->onset);
  }
  tell({time, *pitch, 0, channel});
}

void Interpreter::tell(Note note) noexcept {
  note.time = state_.told = std::max(note.time, state_.told);
  if (!note.is_release()) state_.last_onset = note.time;
  note.sound = instrument_ == Instrument::drums ? Sound::drum : Sound::pitched;
  listener_.on_meant(note, now_);
}

void Interpreter::find_deadline() noexcept {
  state_.deadline = std::ranges::min(state_.held, {}, &Held::due).due;
  for (const Voice& voice : state_.voices) {
    if (voice.glide && voice.glide->arrival()) state_.deadline = std::min(state_.deadline, voice.glide->arrival()->due);
  }
}

bool Interpreter::cannot_wait(const Note& note) const noexcept {
  if (!listener_.is_awaited(note)) return false;
  return instrument_ != Instrument::guitar ||
         (static_cast<float>(note.velocity) >= faint * state_.level && !closes_early(note));
}

// However loud, it may be a ghost of the closing note. It can be heard out before that is due, so the cue is not late.
bool Interpreter::closes_early(Note note) const noexcept {
  // A player may be ahead by so much, or by a fifth of the gap.
  constexpr Time rushed = 90ms;
  const Time since = note.time - state_.last_onset;
  note.time += 1s;
  if (!listener_.is_awaited(note)) return false;
  // A closing note is awaited from half-way through its gap.
  note.time = state_.last_onset + (since + std::max<Time>(rushed, since / 4)) / 2;
  return !listener_.is_awaited(note);
}

Interpreter::Held* Interpreter::held_of(std::uint8_t channel, Pitch key) noexcept {
  auto* const found = std::ranges::find_if(state_.held, [&](const Held& held) {
    return held.due != never && held.note.channel == channel && held.key == key;
  });
  return found != state_.held.end() ? found : nullptr;
}

float Interpreter::bend_of(std::uint8_t channel) const noexcept {
  return bends_.position(channel) *
         bend_range_.value_or(bends_.announced_range(channel).value_or(PitchBends::usual_range));
}

// A string that is only pulled a little sharp is still on its fret.
Pitch Interpreter::bent(std::uint8_t channel, Pitch key) const noexcept {
  constexpr float least = 0.7F;
  const float semitones = bend_of(channel);
  const int shift = std::abs(semitones) < least ? 0 : static_cast<int>(std::lround(semitones));
  return Pitch(std::clamp(key.number() + shift, 0, Pitch::count - 1));
}

std::vector<Note> notes_meant(const Recording& recording, const InputConfig& input) {
  struct Collector final : Interpreter::Listener {
    void on_meant(const Note& note, Time /*now*/) noexcept override { notes.push_back(note); }
    std::vector<Note> notes;
  } collector;
  const auto interpreter = std::make_unique<Interpreter>(input, collector);
  for_each_message(recording.notes, recording.asides, [&](const MidiMessage& message) {
    interpreter->advance(message.time);
    interpreter->hear(message);
  });
  interpreter->advance(never);
  return std::move(collector.notes);
}

}  // namespace notecue
