// Cubes: parts of the search space, as they go to Python and into checkpoints.
#pragma once
#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include "data/arena.hpp"

namespace fim {

// Literals that are true, and perhaps a clause: at least one more is. The clause is one of:
// - items, for those branches of a node that are left: at the root of sparse data, and by utility;
// - negated variables, which stands for the cubes that a long run of decisions leaves behind.
// As a list of numbers, a 0 comes before the clause.
struct Cube {
  std::vector<int> literals;
  std::vector<int> clause;

  bool is_folded() const { return !clause.empty() && clause[0] < 0; }

  std::vector<int> numbers() const {
    std::vector<int> all = literals;
    if (!clause.empty()) all.push_back(0);
    all.insert(all.end(), clause.begin(), clause.end());
    return all;
  }
};

// The numbers may come from a checkpoint file, so they are not trusted.
inline Cube read_cube(const int* first, const int* end, int variables, int items_in_clauses) {
  const int* const zero = std::find(first, end, 0);
  Cube cube{{first, zero}, {zero == end ? end : zero + 1, end}};
  std::vector<bool> is_used(variables + 1);
  const auto use = [&](int literal, int lowest, int highest) {
    if (!literal || literal < lowest || literal > highest || is_used[std::abs(literal)]) {
      throw std::invalid_argument("a cube names a variable twice, or one that the model lacks");
    }
    is_used[std::abs(literal)] = true;
  };
  for (int literal : cube.literals) {
    use(literal, -variables, variables);
  }
  for (int literal : cube.clause) {
    if (cube.is_folded()) {
      use(literal, -variables, -1);
    } else {
      use(literal, 1, items_in_clauses);
    }
  }
  return cube;
}

// What is left of the cubes that a slice began, deepest first.
class DeferredCubes {
 public:
  // A cube of this many decisions is long.
  static constexpr size_t kLong = 32;

  Cube& add(const Stack& path) { return cubes.emplace_back(Cube{{path.begin(), path.end()}, {}}); }

  // For a path that ends in "not x", straight after what was left below x. Backing out of a run
  // x1, x2, ... would leave a long cube at each level; together they say "not all of these".
  void add_or_fold(const Stack& path) {
    if (!continues_last_cube(path)) {
      add(path);
      return;
    }
    Cube& last = cubes.back();
    if (last.clause.empty()) last.clause.push_back(last.literals.back());
    last.clause.insert(last.clause.begin(), path[path.size() - 1]);
    last.literals.resize(path.size() - 1);
  }

  std::vector<Cube> cubes;

 private:
  bool continues_last_cube(const Stack& path) const {
    if (path.size() < kLong || cubes.empty()) return false;
    const Cube& last = cubes.back();
    const size_t shared = path.size() - 1;
    const bool ends_in_negation =
        last.clause.empty() ? last.literals.size() == shared + 2 && last.literals.back() < 0
                            : last.literals.size() == shared + 1 && last.is_folded();
    return ends_in_negation && path[shared] < 0 && last.literals[shared] == -path[shared] &&
           std::equal(path.begin(), path.begin() + shared, last.literals.begin());
  }
};

// Takes from a folded cube its deepest part, in which only the clause's last literal is true.
inline Cube unfold_one(Cube& folded) {
  assert(folded.is_folded());
  Cube part{folded.literals, {}};
  const int last = folded.clause.back();
  folded.clause.pop_back();
  for (int literal : folded.clause) {
    part.literals.push_back(-literal);
  }
  part.literals.push_back(last);
  return part;
}

}  // namespace fim
