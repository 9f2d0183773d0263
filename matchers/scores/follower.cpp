#include "matchers/scores/follower.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "matchers/scores/beam.hpp"
#include "matchers/scores/odds.hpp"
#include "matchers/scores/passings.hpp"

namespace notecue::scores {
namespace {

// Where the same printed bar and beat are in another edition, on the same pass if it has that.
std::optional<double> position_of(const Score& score, const Place& place) {
  const Bar* best = nullptr;
  const auto misfit = [&](const Bar& bar) {
    return std::pair(std::abs(bar.pass - place.pass), std::abs(std::int64_t{bar.measure} - place.measure));
  };
  for (const Bar& bar : score.bars) {
    if (bar.number != place.bar || bar.first_beat > place.beat + same_position) continue;
    if (best == nullptr || misfit(bar) < misfit(*best)) best = &bar;
  }
  if (best == nullptr) return std::nullopt;
  return best->start + std::min((place.beat - best->first_beat) * best->beat, best->length);
}

}  // namespace

class Follower::State {
 public:
  explicit State(std::shared_ptr<const SetList> list)
      : list_(std::move(list)), set_(list_->compiled()), beam_(set_, Passings::depth), passings_(set_) {}

  void push(const Note& note, FollowerSink& sink) noexcept {
    if (note.is_release()) return;
    now_ = std::max(now_, note.time);
    passings_.advance(now_, sink);
    beam_.push(now_, note.pitch);
    const std::span<const Path> paths = beam_.paths(beam_.round());
    const auto verdict = beam_.verdict();
    if (verdict && verdict->is_sure) {
      passings_.follow(beam_, note.velocity, sink);
    } else {
      passings_.lose();
    }
    if (!verdict || !verdict->is_plausible) return position_.reset();
    const Path& path = paths[verdict->path];
    if (path.step == Step::located) return;
    const double position = set_.charts[path.piece].chords[path.chord].position;
    const bool is_same = position_ && is_told_ && position_->piece == path.piece && position_->position == position;
    position_ = position_on(set_, path, position, now_, verdict->confidence);
    position_->is_found = path.evidence > 0 && verdict->confidence >= odds::likely;
    is_told_ = true;
    if (!is_same) sink.on_position(*position_);
  }

  void locate(std::size_t piece, double position, Time now) noexcept {
    if (piece >= set_.pieces.size() || !beam_.is_enabled(piece) || !(position >= 0)) return;
    const Chart& chart = set_.charts[piece];
    now_ = std::max(now_, now);
    position = with_upbeat(set_.pieces[piece].score, position);
    const std::uint32_t chord = chart.chord_from(position);
    if (chord < chart.chords.size()) {
      beam_.locate(piece, chord, now_);
      passings_.locate(beam_, position);
      position_ = position_on(set_, beam_.paths(beam_.round())[first_placed], position, now_, 1);
    } else {
      beam_.reset();
      passings_.lose();
      position_.reset();
    }
    is_told_ = false;
  }

  void set_enabled(std::size_t piece, bool is_enabled) noexcept {
    if (piece >= set_.pieces.size()) return;
    beam_.set_enabled(piece, is_enabled);
    if (is_enabled || !position_ || position_->piece != piece) return;
    passings_.lose();
    position_.reset();
  }

  void reset() noexcept {
    beam_.reset();
    passings_.reset();
    position_.reset();
    now_ = Time::min();
  }

  void take_over(const State& old, std::span<const std::uint32_t> old_pieces) noexcept {
    reset();
    std::array<int, most_scores> heirs{}, unchanged{};
    for (std::size_t at = 0; at < old.set_.pieces.size(); ++at) {
      const auto heir = old_pieces.empty()
                            ? std::ranges::find(set_.pieces, old.set_.pieces[at].key, &Piece::key) - set_.pieces.begin()
                            : std::ranges::find(old_pieces, at) - old_pieces.begin();
      heirs[at] = heir == std::ssize(set_.pieces) ? -1 : static_cast<int>(heir);
      const bool is_same = heirs[at] >= 0 && beam_.is_enabled(heirs[at]) &&
                           set_.charts[heirs[at]].fingerprint == old.set_.charts[at].fingerprint;
      unchanged[at] = is_same ? heirs[at] : -1;
    }
    beam_.take_over(old.beam_, std::span(unchanged).first(old.set_.pieces.size()));
    now_ = old.now_;
    if (old.position_ && heirs[old.position_->piece] >= 0)
      carry_on(old, heirs[old.position_->piece], unchanged[old.position_->piece] >= 0);
    for (std::size_t at = 0; at < old.set_.pieces.size(); ++at) {
      if (heirs[at] >= 0) passings_.take_over(old.passings_, at, heirs[at], unchanged[at] >= 0);
    }
  }

 private:
  friend class Follower;

  void carry_on(const State& old, std::size_t piece, bool is_unchanged) noexcept {
    if (is_unchanged) {
      position_ = old.position_;
      position_->piece = piece;
      is_told_ = old.is_told_;
    } else if (const auto position = position_of(set_.pieces[piece].score, old.position_->place);
               position && old.beam_.verdict() && old.beam_.verdict()->is_sure) {
      locate(piece, *position + (old.is_told_ ? 2 * same_position : 0), now_);
    }
  }

  std::shared_ptr<const SetList> list_;
  const CompiledSet& set_;
  Beam beam_;
  Passings passings_;
  Time now_ = Time::min();
  std::optional<Position> position_;
  bool is_told_ = false;  // the position, rather than located
};

Follower::Follower(std::shared_ptr<const SetList> set) : state_(std::make_unique<State>(std::move(set))) {}
Follower::Follower(Follower&&) noexcept = default;
Follower& Follower::operator=(Follower&&) noexcept = default;
Follower::~Follower() = default;

void Follower::push(const Note& note, FollowerSink& sink) noexcept { state_->push(note, sink); }
void Follower::advance(Time now, FollowerSink& sink) noexcept { state_->passings_.advance(now, sink); }
Time Follower::deadline() const noexcept { return state_->passings_.deadline(); }
std::optional<Position> Follower::position() const noexcept { return state_->position_; }
void Follower::locate(std::size_t piece, double position, Time now) noexcept { state_->locate(piece, position, now); }

std::optional<Passing> Follower::next_mark(std::size_t piece) const noexcept {
  return piece < state_->set_.pieces.size() ? state_->passings_.next_mark(piece) : std::nullopt;
}

void Follower::pass_by_hand(std::size_t piece, std::size_t mark, Time now, double through) noexcept {
  const std::vector<Piece>& pieces = state_->set_.pieces;
  if (piece < pieces.size() && mark < pieces[piece].marks.size())
    state_->passings_.pass_by_hand(piece, mark, now, through);
}

void Follower::set_enabled(std::size_t piece, bool is_enabled) noexcept { state_->set_enabled(piece, is_enabled); }
void Follower::reset() noexcept { state_->reset(); }
void Follower::take_over(const Follower& old, std::span<const std::uint32_t> old_pieces) noexcept {
  state_->take_over(*old.state_, old_pieces);
}

std::size_t Follower::bytes() const noexcept {
  return sizeof(State) + state_->beam_.bytes() + state_->passings_.bytes();
}

}  // namespace notecue::scores
