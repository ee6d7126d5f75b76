// What a search is for: every result, or the best by one of four scores. A "scanned" goal is
// sought by histograms, and the others by branch and bound.
#pragma once
#include <atomic>
#include <memory>
#include <type_traits>
#include <variant>

#include "associations/chance.hpp"
#include "associations/told_pairs.hpp"
#include "data/columns.hpp"
#include "model/contrast_score.hpp"
#include "search/leaders.hpp"
#include "subgroups/outcomes.hpp"
#include "subgroups/scanned_rows.hpp"
#include "utility/utilities.hpp"

namespace fim {

struct EveryResult {};

// All threads share the leaders, and so the score to beat.
struct Ranked {
  explicit Ranked(size_t count) : leaders(count) {}
  mutable Leaders leaders;
};

struct BestByObjective : Ranked {
  BestByObjective(size_t count, bool is_utility_alone)
      : Ranked(count), is_utility_alone(is_utility_alone) {}
  const bool is_utility_alone;                            // of any frequent itemset
  mutable std::atomic<Utility> utility_floor{INT64_MIN};  // then no leader has less in the end
};

struct BestContrast : Ranked {
  BestContrast(size_t count, const ContrastScore& score) : Ranked(count), score(score) {}
  const ContrastScore score;
};

struct ScannedContrast : BestContrast {
  ScannedContrast(size_t count, const ContrastScore& score, size_t most_items, const Database& data,
                  ClassCounts totals, const bool* is_positive, std::vector<Axis> given)
      : BestContrast(count, score),
        most_items(most_items),
        levels(totals),
        axes(std::move(given), data.items, data.rows.rows, data.weights, [&](size_t row) {
          return levels.of_negative + is_positive[row] * levels.difference;
        }) {}
  const size_t most_items;
  const ClassLevels levels;
  const Axes axes;
};

struct BestSubgroup : Ranked {
  BestSubgroup(const Database& data, std::vector<double> values, SubgroupGoal wanted)
      : Ranked(1),
        score(std::move(values), data.weights, std::move(wanted)),
        outcomes(data.items, data.rows, score) {}
  const SubgroupScore score;
  const Outcomes outcomes;
};

// The problem's own rows are not read, so the weights come beside them.
struct ScannedSubgroup : Ranked {
  ScannedSubgroup(std::vector<double> values, const Support* weights, SubgroupGoal wanted)
      : Ranked(1), score(std::move(values), weights, std::move(wanted)) {}
  const SubgroupScore score;
  std::unique_ptr<const ScannedRows> rows;
};

struct BestAssociation : Ranked {
  BestAssociation(std::shared_ptr<const Chance> chance, ToldPairs told, double least_score)
      : Ranked(1), chance(std::move(chance)), told(std::move(told)), least_score(least_score) {}
  const std::shared_ptr<const Chance> chance;
  const ToldPairs told;
  const double least_score;
};

using Goal = std::variant<EveryResult, BestByObjective, BestContrast, ScannedContrast, BestSubgroup,
                          ScannedSubgroup, BestAssociation>;

// Null if every result is wanted.
inline Leaders* leaders_of(const Goal& goal) {
  const auto own = [](const auto& kind) -> Leaders* {
    if constexpr (std::is_base_of_v<Ranked, std::decay_t<decltype(kind)>>) return &kind.leaders;
    return nullptr;
  };
  return std::visit(own, goal);
}

}  // namespace fim
