#pragma once

// What each departure from a clean playing costs, roughly in nats of evidence lost, and how much a pattern may spend.
// docs/accuracy.md says how the values were chosen.
namespace notecue::follow::cost {

// Pitch.
inline constexpr float missed = 4.5F;
inline constexpr float missed_last = 5.0F;
inline constexpr float missed_first = 4.5F;
inline constexpr float missed_in_chord = 2.5F;
inline constexpr float bent = 2.5F;
inline constexpr float bent_again = 0.7F;
inline constexpr float shifted = 3.5F;
inline constexpr float shared = 3.0F;
inline constexpr float displaced = 3.0F;

// Time.
inline constexpr float timing_spread = 0.12F;
inline constexpr float timing_jitter = 0.02F;
inline constexpr float timing_weight = 2.5F;
inline constexpr float timing_tail = 4.0F;
inline constexpr float tempo_drift = 0.003F;
inline constexpr float tempo = 2.5F;
inline constexpr float hesitation = 6.0F;
inline constexpr float swing = 3.0F;
inline constexpr float overdue = 0.4F;
inline constexpr float overdue_most = 0.6F;
inline constexpr float burst_share = 0.2F;
inline constexpr float in_chord = 0.2F;
inline constexpr float common = 0.1F;
inline constexpr float under = 0.1F;
inline constexpr float restrike = 1.0F;
inline constexpr float ornament = 1.0F;
inline constexpr float x_share = 0.2F;

// Voice.
inline constexpr float intruder = 1.5F;
inline constexpr float zone = 2.0F;
inline constexpr float crowd = 0.1F;
inline constexpr float buried = 0.3F;
inline constexpr float other_channel = 2.5F;
inline constexpr float loudness = 0.02F;
inline constexpr float held_over = 0.5F;
inline constexpr float detached = 0.1F;

// Budget.
inline constexpr float evidence = 0.7F;
inline constexpr float evidence_rhythm = 0.7F;
inline constexpr float evidence_needed = 6.0F;
inline constexpr float copy = 0.3F;
inline constexpr float floor_base = 1.5F;
inline constexpr float floor_step = 0.7F;
inline constexpr float cap_base = 3.0F;
inline constexpr float cap_step = 1.4F;
inline constexpr float burst = 4.0F;
inline constexpr float burst_step = 1.3F;
inline constexpr float beam_width = 4.0F;
inline constexpr float leeway = 0.2F;
inline constexpr float first_candidates = 4.0F;
inline constexpr float early_tempo = 1.0F;
inline constexpr float rival_margin = 2.0F;

inline constexpr float f_from = 0.7F;
inline constexpr float f_miss = 2.0F;
inline constexpr float f_tol = 0.12F;
inline constexpr float f_tol0 = 0.03F;
inline constexpr float f_reach = 10.0F;
inline constexpr float f_intr = 2.0F;
inline constexpr float f_short = 9.0F;
inline constexpr float f_burst = 2.0F;
inline constexpr float f_links = 3.0F;
inline constexpr float x_burst = 2.5F;
inline constexpr float x_bent = 1.8F;
inline constexpr float x_shift = 3.0F;
inline constexpr float x_enough = 12.0F;
inline constexpr float x_step = 1.0F;
inline constexpr float x_missed = 3.5F;
inline constexpr float x_timing = 6.0F;
inline constexpr float x_dead = 0.12F;
inline constexpr float x_hes = 4.0F;
inline constexpr float x_intr = 1.0F;
inline constexpr float x_rest = 1.3F;

}  // namespace notecue::follow::cost
