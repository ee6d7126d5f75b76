// The literals on a solver's `v` lines. fim2opb/formats/competition.py does the same in Python.
#pragma once
#include <optional>
#include <string_view>

#include "data/ragged.hpp"

namespace fim {

inline bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

// Appends words such as 3, -3, x3 and ~x3, but no 0. Returns whether all the words were such.
inline bool append_literals(std::string_view text, std::vector<int>& literals) {
  constexpr int kDigitsOfAVariable = 9;
  for (const char *next = text.data(), *end = next + text.size(); next != end;) {
    if (is_blank(*next)) {
      next++;
      continue;
    }
    const bool is_negated = *next == '-' || *next == '~';
    next += is_negated || *next == '+';
    next += next != end && *next == 'x';
    int variable = 0, digits = 0;
    for (; next != end && !is_blank(*next); next++) {
      if (*next < '0' || *next > '9' || ++digits > kDigitsOfAVariable) return false;
      variable = 10 * variable + (*next - '0');
    }
    if (!digits) return false;
    if (variable) literals.push_back(is_negated ? -variable : variable);
  }
  return true;
}

// A row for each run of `v` lines. Nothing if one of them is garbled.
inline std::optional<Ragged> read_value_runs(std::string_view text) {
  Ragged runs;
  bool is_in_run = false;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const bool has_values = line.size() > 1 && line[0] == 'v' && is_blank(line[1]);
    if (has_values && !append_literals(line.substr(1), runs.values)) return {};
    if (is_in_run && !has_values) runs.close_row();
    is_in_run = has_values;
  }
  if (is_in_run) runs.close_row();
  return runs;
}

}  // namespace fim
