#pragma once

// What the follower believes of players. Chances are for one note, and times are in seconds. The values are round
// guesses, of which a few were doubled or halved where that helped on half of the recitals; none is critical.
namespace notecue::scores::odds {

// Notes left out. Each chance rises with the share of the last few chords that had such a gap.
inline constexpr float miss = 0.1F;  // a chord is left before all its keys are down
inline constexpr float miss_again = 0.3F;
inline constexpr float miss_more = 0.5F;     // for each further key of it
inline constexpr float miss_implied = 0.5F;  // of an ornament that the file spells out
inline constexpr float implied_gap = 0.3F;   // less for each, if the ornament then goes on
inline constexpr float skip = 0.03F;         // a whole chord
inline constexpr float skip_again = 0.1F;
inline constexpr float skip_more = 0.2F;  // the next one too
inline constexpr float late = 0.5F;       // a key that was left comes after all
inline constexpr float late_scale = 0.15F;

// Notes that are not written. They too come in bursts, as in a trill that the file does not mark.
inline constexpr float extra = 0.015F;
inline constexpr float extra_again = 0.6F;
inline constexpr float wrong = 0.4F;      // of those: it takes a written note's place
inline constexpr float slip = 0.7F;       // of those: it lies next to a written one
inline constexpr float restrike = 0.01F;  // a held key is struck again
inline constexpr float trill = 0.6F;      // where one is written
inline constexpr float grace = 0.8F;
inline constexpr float grace_beyond = 0.25F;  // on the beat, or once more than is written
inline constexpr float forget = 0.2F;         // the weight of the latest note or chord in those shares

// Time.
inline constexpr float spread = 0.01F;  // between the keys of a chord
inline constexpr float rolled_spread = 0.06F;
inline constexpr float jitter = 0.08F;          // below this, gaps are compared by their difference and not their ratio
inline constexpr float rubato = 0.2F;           // the deviation of one gap's logarithm
inline constexpr float ornament_rubato = 0.1F;  // more, after an ornament or a roll
inline constexpr float drift = 0.15F;           // of the tempo's logarithm in a second
inline constexpr float first_tempo = 0.5F;      // of the player's from the written one
inline constexpr float jump_tempo = 0.4F;       // from that before a jump
inline constexpr float a_tempo = 0.3F;          // the odds of going by the usual tempo, and not the latest
inline constexpr float settle = 0.03F;          // the weight of a chord in the usual tempo
inline constexpr float loose = 0.1F;            // the odds of a gap that is far out, as at a fermata
inline constexpr float hesitate = 0.05F;        // of a stop, after which the player just goes on
inline constexpr float overdue = 0.1F;          // of a further note at one chord, long after the next was due

// Jumps.
inline constexpr float stop = 0.005F;  // the player stops and goes elsewhere
inline constexpr float shortest_stop = 0.7F;
inline constexpr float leap = 1e-6F;     // the same without a stop
inline constexpr float cut = 1e-5F;      // or at a bar line, in time, to the start of another bar
inline constexpr float warm_up = 50.0F;  // after so many notes without a jump, a stop and a leap are half as likely
inline constexpr float near = 0.5F;      // it leads to a bar nearby, and not just anywhere
inline constexpr float near_bars = 3.0F;
inline constexpr float forwards = 0.2F;
inline constexpr float again = 0.1F;  // to where the player came in last
inline constexpr float bar_start = 0.6F;
inline constexpr float later_pass = 0.1F;  // the odds of coming in on a repeat, and not the first time through
inline constexpr float one_hand = 0.1F;    // the odds of going on with either hand alone
inline constexpr float drop_hand = 1e-5F;  // the same without a jump
inline constexpr float add_hand = 0.03F;
inline constexpr float pass_repeat = 0.5F;    // the odds of leaving a repeat out
inline constexpr float repeat_again = 0.02F;  // or of taking it once too often

// Other music.
inline constexpr float lost = 0.1F;         // a jump does not land at once
inline constexpr float found = 0.2F;        // one who is lost lands
inline constexpr float leave = 0.05F;       // or turns to other music
inline constexpr float begin = 0.003F;      // after a stop in other music, a score begins
inline constexpr float come_in = 0.0003F;   // or is taken up anywhere
inline constexpr float false_start = 0.1F;  // a stray note comes before its first
inline constexpr float move_on = 0.3F;      // after a score's end and a stop, something else begins
inline constexpr float run_on = 0.001F;     // the same without a stop
inline constexpr float sighted = 0.0001F;   // the odds for a place at which the last few notes all stand

// The search.
inline constexpr float beam = 1e-6F;   // a path this much less likely than the best is dropped
inline constexpr float rival = 0.01F;  // and so is one from another landing, once it is older than this:
inline constexpr float rival_chords = 6.0F;

// What it takes to prove that the music is a score's, in nats of evidence against other music.
inline constexpr float proof = 36.0F;
inline constexpr float proof_of_opening = 16.0F;  // from the first chord, after a break
inline constexpr float shortest_break = 2.0F;
inline constexpr float proof_of_first = 2.5F;  // and after a long silence, or the end of a score
inline constexpr float long_silence = 8.0F;
inline constexpr float proof_to_spare = 4.5F;      // more, for a mark on that chord
inline constexpr float proof_near_located = 6.0F;  // shortly after where the player was said to be
inline constexpr float proof_after_jump = 12.0F;   // in the score that was just being played
inline constexpr float fading = 0.3F;              // more for each note since then
inline constexpr float drill_chords = 4.0F;
inline constexpr float toll = 0.3F;        // off each note, since the score's model also fits music in general
inline constexpr float stray_toll = 2.0F;  // at least, for one that is not written
inline constexpr float most_gain = 3.0F;
inline constexpr float most_loss = 5.0F;
inline constexpr float credit = 30.0F;  // the most that is saved up for a rough passage

// When to speak.
inline constexpr float plausible = 16.0F;  // nats short of proof, to tell a position
inline constexpr float tell = 0.3F;        // the most weight that may then lie with no place
inline constexpr float sure = 0.95F;       // the weight within a bar, to pass a mark
inline constexpr float arrived = 0.8F;     // and the weight that is not just before the mark
inline constexpr float skipped = 0.01F;    // and the most that may have jumped past it
inline constexpr float likely = 0.6F;      // the weight within a bar, for a clock to go there

}  // namespace notecue::scores::odds
