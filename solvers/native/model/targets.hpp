// What each target asks of the search.
#pragma once
#include <stdexcept>
#include <string>

namespace fim {

// A perfect extension is an item that is in every transaction of an itemset's cover.
enum class PerfectExtensions {
  kOptional,   // it may be added or not, at the same support
  kRequired,   // no result lacks it
  kForbidden,  // no result has an item that is a perfect extension of its others
};

// Which frequent supersets keep an itemset from being a result.
enum class Maximality { kNone, kInData, kUnderConstraints };

struct Target {
  const char* name;
  PerfectExtensions perfect_extensions;
  Maximality maximality = Maximality::kNone;
  bool is_infrequent = false;

  // A witness is an item that was decided false, but could show an itemset not to be a result.
  bool needs_witnesses() const { return perfect_extensions == PerfectExtensions::kRequired; }
  // Whether they alone tell a result, whatever the constraints say of its supersets.
  bool needs_only_witnesses() const {
    return needs_witnesses() && maximality != Maximality::kUnderConstraints;
  }
};

inline constexpr Target kTargets[] = {
    {"all", PerfectExtensions::kOptional},
    {"closed", PerfectExtensions::kRequired},
    {"generators", PerfectExtensions::kForbidden},
    {"maximal", PerfectExtensions::kRequired, Maximality::kInData},
    {"maximal-constrained", PerfectExtensions::kRequired, Maximality::kUnderConstraints},
    {"minimal-infrequent", PerfectExtensions::kForbidden, Maximality::kNone, true},
};

inline Target target_named(const std::string& name) {
  for (const Target& target : kTargets) {
    if (name == target.name) return target;
  }
  throw std::invalid_argument("the native solver has no rule for the target " + name);
}

}  // namespace fim
