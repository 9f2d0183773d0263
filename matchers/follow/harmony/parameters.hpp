#pragma once

namespace notecue::harmony {

// Costs are in nats. docs/design.md says how they were chosen.
struct Parameters {
  // How much a note says of the harmony, where an inner voice says 1.
  float fourth_note = 0.6F;  // one close above three others, which may be a seventh or the tune
  float tune = 0.3F;
  float passing = 0.4F;  // an inner note that comes alone, by step
  float walking = 0.2F;  // a bass that moves on under one chord
  float tied = 0.4F;     // a key that stays down as others are struck
  float bass = 0.8F;     // besides what it says as an inner voice
  float restruck = 0.8F;
  float ringing = 1.15F;  // for sounding on for a second
  float held = 0.15F;     // and for each second that its key is down

  // What a note costs a chord for each unit of that, where a foreign one costs 1.
  float optional = 0.3F;          // one that it may have, such as a written ninth
  float foreign_to_rare = 1.25F;  // so that a triad with an added note is not heard as suspended
  float inversion = 0.15F;        // the third or fifth in the bass

  // For each second that a note of its triad is not heard.
  float absent = 0.7F;
  float absent_fifth = 0.5F;

  // For a change of chord.
  float change = 1.1F;
  float change_in_passing = 1.35F;  // more, on a stroke with no accent
  float first_bass = 0.8F;          // times what its first bass note costs it
  float rare_triad = 0.8F;          // suspended, diminished or augmented

  // For a written chord.
  float missing_root = 3;  // or its seventh, or another note that makes it what it is
  float missing_third = 1.2F;
  float missing_fifth = 1.3F;
  float only_in_tune = 0.4F;      // the share of those that is paid if only the tune has the note
  float never_likeliest = 1;      // times how far it stayed behind the likeliest chord
  float carried = 0.5F;           // the share of one chord's cost that counts against the next
  float clear_within = 0.15F;     // of the likeliest chord, for the closing one
  float usual_allowance = 1.35F;  // at a sensitivity of 0.5
};

inline constexpr Parameters tuned{};

}  // namespace notecue::harmony
