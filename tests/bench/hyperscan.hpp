#pragma once
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace notecue::bench {

// A position in a text and a pattern that ends there.
using Ending = std::pair<std::int64_t, std::uint32_t>;

// Opens a stream, feeds it the text a byte at a time, and adds the endings in the order in which they are reported.
using StreamScanner = std::function<void(const std::string& text, std::vector<Ending>& endings)>;

// Hyperscan's streaming mode for these strings within edit distance k, tuned for this processor.
// Empty where there is no Hyperscan.
StreamScanner compile_hyperscan(std::span<const std::string> patterns, int k);

}  // namespace notecue::bench
