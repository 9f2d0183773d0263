#include "matchers/identify/seed_and_align.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <unordered_map>
#include <utility>

#include "matchers/identify/place_aligner.hpp"

namespace notecue::identify {
namespace {

constexpr std::size_t longest_excerpt = 96;
constexpr std::size_t most_excerpts = 24;  // of one line; a longer one is sampled evenly

constexpr std::int16_t note_reward = 32;
constexpr AlignmentCosts ranking_costs{
    .pair = {.near = 4, .far = 12, .gap_slack = 2, .gap_step = 1, .gap_most = 16}, .skip = 16, .skip_repeated = 8};

// A search widens, step by step, until an excerpt's best match is this good.
constexpr double convincing_share = 0.7;
constexpr Breadth search_steps[] = {{32, 32}, {256, 256}, {2048, 512}};
// Up to this size, the first step would save nothing that anyone notices.
constexpr std::size_t small_library_notes = 4'000'000;

// A line counts in full if it has so many different figures of three notes, or as many as any of the query's.
constexpr std::size_t telling_figures = 24;
constexpr double bass_weight = 0.8;
// The best line decides, but for this share, which goes to all lines.
constexpr double all_lines_share = 0.1;

// An ostinato has few, however long it goes on.
std::size_t figures_in(const Line& line) {
  std::set<std::pair<int, int>> figures;
  for (std::size_t at = 2; at < line.size() && figures.size() < telling_figures; ++at) {
    figures.emplace(line.pitches[at - 1] - line.pitches[at - 2], line.pitches[at] - line.pitches[at - 1]);
  }
  return std::max<std::size_t>(1, figures.size());
}

class SeedAndAlign final : public Method {
 public:
  explicit SeedAndAlign(const Library& library)
      : library_(library), shortlist_(library), aligner_(library, ranking_costs) {}

  std::vector<Result> rank(const Query& query, std::size_t top) override {
    tallies_.clear();
    std::size_t most_figures = 0;
    for (const Line& line : query.lines) most_figures = std::max(most_figures, figures_in(line));
    double weights = 0;
    for (const Line& line : query.lines) {
      const double weight = (line.part == Part::bass ? bass_weight : 1) * static_cast<double>(figures_in(line)) /
                            static_cast<double>(most_figures);
      weights += weight;
      search_line(line, top);
      for (auto& [piece, tally] : tallies_) tally.close_line(weight);
    }
    return results(query, weights, top);
  }

  [[nodiscard]] std::size_t bytes() const override { return library_.bytes(); }

 private:
  // One piece's share of the query so far.
  struct Tally {
    struct Share {
      double share = 0;
      Place place;
    };
    Share excerpt, line, best_line;
    double all_lines = 0;

    void close_excerpt(double weight) {
      // The first excerpt that matches well says where the query begins.
      if (excerpt.share > 2 * clearest) {
        clearest = excerpt.share;
        line.place = excerpt.place;
      }
      line.share += weight * std::exchange(excerpt.share, 0);
    }
    void close_line(double weight) {
      line.share *= weight;
      all_lines += line.share;
      if (line.share > best_line.share) best_line = line;
      line.share = clearest = 0;
    }
    double clearest = 0;
  };

  void search_line(const Line& line, std::size_t top) {
    const std::size_t parts = (line.size() + longest_excerpt - 1) / longest_excerpt;
    const std::size_t searched = std::min(parts, most_excerpts);
    for (std::size_t at = 0; at < searched; ++at) {
      const std::size_t part = at * parts / searched;
      const std::size_t first = part * line.size() / parts;
      search_excerpt(Excerpt(line, first, (part + 1) * line.size() / parts - first), top);
      for (auto& [piece, tally] : tallies_) tally.close_excerpt(1.0 / static_cast<double>(searched));
    }
  }

  void search_excerpt(const Excerpt& excerpt, std::size_t top) {
    rewards_.assign(excerpt.size(), note_reward);
    const double perfect = std::accumulate(rewards_.begin(), rewards_.end(), 0);
    const bool small = library_.tables().pitches.size() <= small_library_notes;
    for (Breadth breadth : std::span(search_steps).subspan(small ? 1 : 0)) {
      breadth.places = std::max(breadth.places, 3 * std::min(top, library_.size()));
      breadth.neighbours = std::max(breadth.neighbours, breadth.places);
      const auto places = shortlist_.find(excerpt, breadth);
      const auto fits = aligner_.align(excerpt, rewards_, places);
      double best = 0;
      for (std::size_t at = 0; at < places.size(); ++at) {
        const double share = fits[at].best / perfect;
        auto& known = tallies_[library_.tables().lines[places[at].line].piece].excerpt;
        if (share > known.share || (share == known.share && places[at].origin < known.place.origin)) {
          known = {share, places[at]};
        }
        best = std::max(best, share);
      }
      if (best >= convincing_share) break;
    }
  }

  [[nodiscard]] std::vector<Result> results(const Query& query, double weights, std::size_t top) const {
    std::vector<Result> found;
    for (const auto& [piece, tally] : tallies_) {
      const double share = std::lerp(tally.best_line.share, tally.all_lines / weights, all_lines_share);
      // A longer piece has more places to resemble the query by chance, so its differences count for more.
      const double times_longer = static_cast<double>(library_.melody(piece).size()) / query.melody().size();
      const double score = std::pow(share, std::sqrt(std::clamp(times_longer, 1.0, 2.0)));
      if (score > 0) found.push_back({piece, std::min(score, 1.0)});
    }
    // Of pieces that hold the query equally well, the one with the least besides comes first.
    const auto order = [&](const Result& result) {
      const auto besides = std::abs(std::ssize(library_.melody(result.piece)) - std::ssize(query.melody()));
      return std::tuple(-result.score, besides, result.piece);
    };
    const auto end = found.begin() + static_cast<std::ptrdiff_t>(std::min(top, found.size()));
    std::ranges::partial_sort(found, end, {}, order);
    found.erase(end, found.end());
    for (Result& result : found) {
      const Place& place = tallies_.at(result.piece).best_line.place;
      result.position =
          library_.onset_at(std::max<std::int64_t>(place.origin, library_.tables().lines[place.line].first_note));
      result.transpose = place.transpose;
    }
    return found;
  }

  Library library_;
  Shortlist shortlist_;
  PlaceAligner aligner_;
  std::vector<std::int16_t> rewards_;
  std::unordered_map<PieceId, Tally> tallies_;
};

}  // namespace

std::unique_ptr<Method> make_seed_and_align(const Library& library, Intervals) {
  return std::make_unique<SeedAndAlign>(library);
}

}  // namespace notecue::identify
