// Association rules as Python sees them.
#pragma once
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "bindings/binding.hpp"
#include "rules/recommending.hpp"
#include "rules/rules.hpp"

namespace fim {

// A batch of itemsets, which several threads may make rules from.
class RuleSource {
 public:
  RuleSource(const Rows& items, const Array<Support>& supports)
      : items(items), supports(supports) {}

  // The subsets of pairs are single items, which need neither the table nor the data's columns.
  const SupportTable& table(ItemRows& data) {
    std::call_once(is_filled_, [&] {
      const RaggedView rows = items.view();
      size_t longest = 0;
      for (size_t row = 0; row < rows.rows; row++) {
        longest = std::max(longest, rows.length(row));
      }
      if (longest <= 2 && !has_short_columns(data)) return;
      data.fill();
      for (size_t row = 0; row < rows.rows && !has_short_columns(data); row++) {
        table_.add({rows.begin(row), rows.length(row)}, supports.data()[row]);
      }
    });
    return table_;
  }

  const Rows items;
  const Array<Support> supports;

 private:
  std::once_flag is_filled_;
  SupportTable table_;
};

struct MadeRules {
  MadeRows items;
  nb::object antecedent_sizes;
  nb::object tables;
  nb::object counts;
  size_t next_itemset;
  std::vector<int> next_moved;

  MadeRules(Rules&& rules, const RulePosition& next)
      : items(std::move(rules.items)),
        antecedent_sizes(to_array(std::move(rules.antecedent_sizes))),
        tables(to_array(std::move(rules.tables))),
        counts(to_array(std::move(rules.counts))),
        next_itemset(next.itemset),
        next_moved(next.moved) {}
};

class PythonRuleMaker {
 public:
  PythonRuleMaker(int items, const Rows& rows, const std::optional<Array<Support>>& weights,
                  const Array<uint8_t>& sides, size_t longest_consequent,
                  const std::string& instruction_set)
      : rows_(rows),
        sides_(sides),
        longest_consequent_(longest_consequent),
        count_(counting_with(instruction_set)) {
    const nb::gil_scoped_release released;
    data_ =
        std::make_unique<ItemRows>(items, rows_.view(), weights ? weights->data() : nullptr, true);
  }

  MadeRules make(RuleSource& source, size_t first, size_t end, std::vector<int> moved,
                 double least_confidence, uint64_t budget) const {
    RulePosition position{first, std::move(moved)};
    Rules rules = without_gil([&] {
      SubsetSupports supports(*data_, count_, source.table(*data_));
      return RuleMaker(supports, {sides_.data(), longest_consequent_, least_confidence})
          .make(source.items.view(), source.supports.data(), position, end, budget);
    });
    return MadeRules(std::move(rules), position);
  }

  // After `stop`, the answer means nothing.
  nb::object are_redundant(RuleSource& source, const Rows& items,
                           const Array<int>& antecedent_sizes, const Array<Support>& counts) const {
    const RulesView rules{items.view(), antecedent_sizes.data()};
    std::vector<uint8_t> redundant(rules.items.rows);
    without_gil([&] {
      SubsetSupports supports(*data_, count_, source.table(*data_));
      RedundancyTest test(supports, is_stopped_);
      for (size_t rule = 0; rule < redundant.size(); rule++) {
        redundant[rule] = test.is_redundant(rules, rule, counts.data() + 3 * rule);
      }
    });
    return to_array(std::move(redundant));
  }

  void stop() { is_stopped_ = true; }

 private:
  Rows rows_;  // the data points into this
  Array<uint8_t> sides_;
  size_t longest_consequent_;
  Counting count_;
  std::unique_ptr<ItemRows> data_;
  std::atomic<bool> is_stopped_{false};
};

inline void bind_rules(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<RuleSource>(module, "RuleSource")
      .def(nb::init<const Rows&, const Array<Support>&>(), "items"_a, "supports"_a);
  nb::class_<MadeRules>(module, "MadeRules")
      .def_ro("items", &MadeRules::items)
      .def_ro("antecedent_sizes", &MadeRules::antecedent_sizes)
      .def_ro("tables", &MadeRules::tables)
      .def_ro("counts", &MadeRules::counts)
      .def_ro("next_itemset", &MadeRules::next_itemset)
      .def_ro("next_moved", &MadeRules::next_moved);
  nb::class_<PythonRuleMaker>(module, "RuleMaker")
      .def(nb::init<int, const Rows&, const std::optional<Array<Support>>&, const Array<uint8_t>&,
                    size_t, const std::string&>(),
           nb::kw_only(), "items"_a, "rows"_a, "weights"_a, "sides"_a, "longest_consequent"_a,
           "instruction_set"_a)
      .def("make", &PythonRuleMaker::make, "source"_a, nb::kw_only(), "first"_a, "end"_a, "moved"_a,
           "least_confidence"_a, "budget"_a)
      .def("are_redundant", &PythonRuleMaker::are_redundant, "source"_a, "items"_a,
           "antecedent_sizes"_a, "counts"_a)
      .def("stop", &PythonRuleMaker::stop);
  const auto order = [](const Rows& items, const Array<int>& sizes, const Array<int64_t>& ranks) {
    const RulesView rules{items.view(), sizes.data()};
    return to_array(without_gil([&] { return order_rules(rules, ranks.data()); }));
  };
  module.def("order_rules", order, "items"_a, "antecedent_sizes"_a, "ranks"_a);
  const auto apply = [](int items, const Rows& rules, const Array<int>& sizes, const Rows& baskets,
                        int per_basket, size_t threads) {
    const RulesView view{rules.view(), sizes.data()};
    return to_array(
        without_gil([&] { return recommend(items, view, baskets.view(), per_basket, threads); }));
  };
  module.def("recommend", apply, nb::kw_only(), "items"_a, "rules"_a, "antecedent_sizes"_a,
             "baskets"_a, "per_basket"_a, "threads"_a);
}

}  // namespace fim
