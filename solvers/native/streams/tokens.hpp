// Cells as 64-bit *tokens*. Most ids are whole numbers, which so need no vocabulary.
#pragma once
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "text/vocabulary.hpp"

namespace fim {

// A whole number that is spelt as it would be printed is its own token.
class Tokens {
 public:
  static constexpr int64_t kGap = INT64_MIN;               // the empty word
  static constexpr int64_t kFirstText = int64_t{1} << 62;  // the other words follow

  // Several threads may call this at once. String k is `characters[starts[k]:starts[k + 1]]`.
  template <class Offset>
  std::vector<int64_t> of(const char* characters, const Offset* starts, size_t count) {
    std::vector<int64_t> tokens(count);
    std::unique_lock<std::mutex> lock(mutex_, std::defer_lock);
    std::string_view previous;
    for (size_t k = 0; k < count; k++) {
      const std::string_view word(characters + starts[k], starts[k + 1] - starts[k]);
      if (read_whole(word, tokens[k])) continue;
      if (!lock) lock.lock();
      const bool is_repeated = k && tokens[k - 1] >= kFirstText && word == previous;
      tokens[k] = is_repeated ? tokens[k - 1]
                              : kFirstText + words_.number(word, characters + starts[count]);
      previous = word;
    }
    return tokens;
  }

  // Or kGap, if it is text that has not occurred.
  int64_t find(std::string_view word) {
    if (int64_t token; read_whole(word, token)) return token;
    const std::lock_guard<std::mutex> lock(mutex_);
    const int number = words_.find(word);
    return number < 0 ? kGap : kFirstText + number;
  }

  std::string word(int64_t token) {
    if (token < kFirstText) return token == kGap ? "" : std::to_string(token);
    const std::lock_guard<std::mutex> lock(mutex_);
    if (token - kFirstText >= words_.size()) throw std::out_of_range("a token has no word");
    return std::string(words_.word(int(token - kFirstText)));
  }

  // The words that are text, from one place to before another, each with a NUL after it.
  std::string text(int first, int end) {
    const std::lock_guard<std::mutex> lock(mutex_);
    std::string joined;
    for (int number = first; number < std::min(end, words_.size()); number++) {
      (joined += words_.word(number)) += '\0';
    }
    return joined;
  }

 private:
  static bool read_whole(std::string_view word, int64_t& token) {
    constexpr size_t kMostDigits = 18;
    token = kGap;
    if (word.empty()) return true;
    const bool is_negative = word[0] == '-';
    word.remove_prefix(is_negative);
    if (word.empty() || word.size() > kMostDigits) return false;
    if (word[0] == '0' && (is_negative || word.size() > 1)) return false;
    int64_t value = 0;
    for (char digit : word) {
      if (unsigned(digit - '0') > 9) return false;
      value = 10 * value + (digit - '0');
    }
    token = is_negative ? -value : value;
    return true;
  }

  std::mutex mutex_;
  Vocabulary words_;
};

}  // namespace fim
