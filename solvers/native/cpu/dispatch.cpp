// Picks, at run time, among the searches that search_*.cpp compile.
#include <map>
#include <stdexcept>

#include "cpu/kernels.hpp"
#include "cpu/processor.hpp"

namespace fim {
namespace {

std::map<std::string, const Kernels*>& compiled() {
  static std::map<std::string, const Kernels*> by_name;
  return by_name;
}

const Kernels& named(const std::string& name) {
  static const std::vector<std::string> usable = instruction_sets();
  if (std::count(usable.begin(), usable.end(), name)) return *compiled().at(name);
  throw std::invalid_argument("this processor cannot run " + name);
}

}  // namespace

Offer::Offer(const char* instruction_set, const Kernels& kernels) {
  compiled()[instruction_set] = &kernels;
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const std::string& name : instruction_sets_of_processor()) {
    if (compiled().count(name)) names.push_back(name);
  }
  return names;
}

Slice search(const Problem& problem, const Request& request, const std::string& instruction_set) {
  // It counts no bits, so it gains nothing from an instruction set.
  if (problem.utilities && !problem.target.is_infrequent)
    return search_by_utility(problem, request);
  return named(instruction_set).search(problem, request);
}

CombinationSlice combine(const Combination& combination, const CombinationRequest& request,
                         const std::string& instruction_set) {
  return named(instruction_set).combine(combination, request);
}

std::vector<int> describe(const Problem& problem, const DescriptionRequest& request,
                          const std::string& instruction_set) {
  return named(instruction_set).describe(problem, request);
}

Counting counting_with(const std::string& instruction_set) {
  return named(instruction_set).counting;
}

}  // namespace fim
