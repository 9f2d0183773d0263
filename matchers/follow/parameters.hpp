#pragma once

namespace notecue::follow {

// All that the model knows of playing. Evidence and costs are in nats, the natural logs of odds. The values here are
// round guesses, from which `./run fit` starts; fitted.hpp has what it makes of them.
struct Parameters {
  // What a note that is played as written says for the phrase.
  float step = 0.3F;
  float interval = 0.6F;  // more, for each nat of surprise in its interval,
  float rhythm = 0.3F;    // and in its rhythm, if the playing is in time
  float chord_note = 1;   // a further note of a chord

  // Slips.
  float missed_note = 2;
  float missed_step = 2;     // more, if that leaves nothing of the note or chord
  float bent = 2;            // a semitone off
  float bent_to_key = 1.2F;  // the same, where another mode explains it
  float shifted = 2.5F;      // the rest is a step away, as in a tonal answer

  // Other notes, as Company counts them. The first three are paid for each doubling of their number.
  float intruder = 0.6F;
  float taking_over = 0.8F;
  float restrike = 0.5F;
  float grace_note = 0.4F;
  float run_in = 1.8F;
  float detached = 0.7F;
  float overheld = 0.4F;
  float soft = 0.4F;  // for each ten of velocity
  float other_channel = 8;
  float straggler = 0.5F;  // a note that comes after the rest of its chord

  // Time.
  float unevenness = 0.18F;    // the usual error of a gap, as a share of it
  float drift = 0.08F;         // of the log of the tempo, at each step
  float hesitation = 6;        // the most that one long gap costs
  float tempo = 8;             // the most that an overall speed costs
  float free_time = 2.5F;      // the playing is not in time at all,
  float free_timing = 0.2F;    // and pays this share of the costs of timing,
  float free_intruder = 1.5F;  // and this much more for each intruder, since only their order tells its notes

  // The threshold, at the default sensitivity.
  float needed = 5.5F;   // the log-likelihood ratio at which a playing is believed
  float most_slips = 1;  // for each note: past this it is another phrase, however much of this one it has
  // What a playing may cost even if the phrase is too common to be believed: for each note, but for a melody with slips
  // at most the second for each nat of surprise in its intervals.
  float forgiven = 0.7F;
  float forgiven_surprise = 0.4F;

  // What it costs to leave out so many notes of a melody.
  [[nodiscard]] constexpr float missed(int notes) const noexcept {
    return static_cast<float>(notes) * (missed_note + missed_step);
  }
};

}  // namespace notecue::follow
