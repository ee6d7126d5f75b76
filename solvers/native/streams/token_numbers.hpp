// Numbers tokens in order of first appearance, in as little memory as they allow.
#pragma once
#include <algorithm>
#include <cstdint>
#include <deque>
#include <stdexcept>
#include <utility>
#include <vector>

namespace fim {

// Small tokens index a table. Larger ones are kept as stretches while they only rise, as the ids of
// a sorted export do. At the first that does not, they go into hash tables.
class TokenNumbers {
 public:
  // `firsts` gets the place of each token that is new.
  void number_all(const int64_t* tokens, size_t count, int* numbers, std::vector<int64_t>& firsts) {
    constexpr size_t kAhead = 16;
    for (size_t k = 0; k < count; k++) {
      const uint64_t token = tokens[k];
      if (k + kAhead < count && (is_hashed_ || small_.size() > kInCache))
        prefetch(tokens[k + kAhead]);
      if (token < small_.size() && small_[token] >= 0) {
        numbers[k] = small_[token];
        continue;
      }
      numbers[k] = token < kSmall ? add_small(token)
                   : is_hashed_   ? hashed(token, size_)
                                  : rising(token);
      if (numbers[k] != size_) continue;
      if (++size_ == INT32_MAX) throw std::length_error("too many different values");
      firsts.push_back(k);
    }
  }

  int size() const { return size_; }

 private:
  static constexpr uint64_t kSmall = 1 << 24, kInCache = 1 << 18;
  static constexpr int kShardBits = 8;

  struct Stretch {
    int64_t first_token;
    int first_number, length;
  };

  // 12 bytes, so that more fit.
  struct Slot {
    uint32_t low, high;
    int number = -1;
    uint64_t token() const { return uint64_t{high} << 32 | low; }
  };

  // Each grows by itself, so that the whole is never held twice.
  struct Shard {
    std::vector<Slot> slots{16};
    size_t used = 0;

    size_t home(uint64_t hash) const { return uint32_t(hash) * uint64_t{slots.size()} >> 32; }
    Slot& slot_of(uint64_t token) {
      size_t at = home(hash_of(token));
      while (slots[at].number >= 0 && slots[at].token() != token) {
        at = at + 1 == slots.size() ? 0 : at + 1;
      }
      return slots[at];
    }
  };

  static uint64_t hash_of(uint64_t token) {
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    token = (token ^ token >> 31) * kOdd;
    token = (token ^ token >> 32) * kOdd;
    return token ^ token >> 32;
  }

  void prefetch(uint64_t token) const {
    if (token < small_.size()) return __builtin_prefetch(&small_[token]);
    const uint64_t hash = hash_of(token);
    const Shard& shard = shards_[hash >> (64 - kShardBits)];
    __builtin_prefetch(&shard.slots[shard.home(hash)]);
  }

  int add_small(uint64_t token) {
    if (token >= small_.size()) small_.resize(std::min(kSmall, 2 * token + 1024), -1);
    return small_[token] = size_;
  }

  int rising(int64_t token) {
    if (!stretches_.empty()) {
      Stretch& last = stretches_.back();
      const int64_t highest = last.first_token + (last.length - 1);
      if (token == highest) return last.first_number + last.length - 1;
      if (token < highest) return hash_the_stretches(), hashed(token, size_);
      if (token - 1 == highest && last.first_number + last.length == size_)
        return last.length++, size_;
    }
    stretches_.push_back({token, size_, 1});
    return size_;
  }

  void hash_the_stretches() {
    is_hashed_ = true;
    for (const Stretch& stretch : std::exchange(stretches_, {})) {
      for (int step = 0; step < stretch.length; step++) {
        hashed(stretch.first_token + step, stretch.first_number + step);
      }
    }
  }

  // Gives the token's number, which is `if_new` if it had none.
  int hashed(uint64_t token, int if_new) {
    Shard& shard = shards_[hash_of(token) >> (64 - kShardBits)];
    Slot& slot = shard.slot_of(token);
    if (slot.number >= 0) return slot.number;
    slot = {uint32_t(token), uint32_t(token >> 32), if_new};
    if (4 * ++shard.used > 3 * shard.slots.size()) {
      for (const Slot& old :
           std::exchange(shard.slots, std::vector<Slot>(shard.slots.size() * 3 / 2))) {
        if (old.number >= 0) shard.slot_of(old.token()) = old;
      }
    }
    return if_new;
  }

  int size_ = 0;
  std::vector<int> small_;
  std::deque<Stretch> stretches_;
  bool is_hashed_ = false;
  std::vector<Shard> shards_{1 << kShardBits};
};

}  // namespace fim
