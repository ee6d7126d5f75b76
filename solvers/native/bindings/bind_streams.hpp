// What reads data of any size as a stream, as Python sees it.
#pragma once
#include <optional>
#include <tuple>

#include "bindings/bind_bulk.hpp"
#include "streams/packed_lines.hpp"
#include "streams/row_merger.hpp"
#include "streams/token_numbers.hpp"
#include "streams/tokens.hpp"

namespace fim {

template <class Offset>
nb::object tokens_of(Tokens& tokens, const Array<uint8_t>& characters,
                     const Array<Offset>& starts) {
  const char* const text = reinterpret_cast<const char*>(characters.data());
  return to_array(without_gil([&] { return tokens.of(text, starts.data(), starts.size() - 1); }));
}

inline std::pair<nb::object, nb::object> number_tokens(TokenNumbers& known,
                                                       const Array<int64_t>& tokens) {
  std::vector<int> numbers(tokens.size());
  std::vector<int64_t> firsts;
  without_gil([&] { known.number_all(tokens.data(), tokens.size(), numbers.data(), firsts); });
  return {to_array(std::move(numbers)), to_array(std::move(firsts))};
}

inline std::tuple<nb::object, std::vector<int>, std::vector<int64_t>> pack(
    const Array<int>& numbers, const Rows& runs, int item_count) {
  if (numbers.size() != runs.view().rows) throw std::invalid_argument("a run has no number");
  PackedLines pieces =
      without_gil([&] { return pack_lines(numbers.data(), runs.view(), item_count); });
  return {to_array(std::move(pieces.words)), pieces.buckets, pieces.starts};
}

inline void bind_streams(nb::module_& module) {
  using namespace nb::literals;
  module.attr("GAP_TOKEN") = Tokens::kGap;
  module.attr("FIRST_TEXT_TOKEN") = Tokens::kFirstText;
  module.attr("ROWS_IN_A_BUCKET") = 1 << kBitsOfABucket;
  const auto text = [](Tokens& tokens, int first, int end) {
    return to_bytes(tokens.text(first, end));
  };
  const auto find = [](Tokens& tokens, const std::string& word) { return tokens.find(word); };
  nb::class_<Tokens>(module, "Tokens")
      .def(nb::init<>())
      .def("of", &tokens_of<int32_t>, "characters"_a, "starts"_a.noconvert())
      .def("of", &tokens_of<int64_t>, "characters"_a, "starts"_a)
      .def("find", find, "word"_a)
      .def("word", &Tokens::word, "token"_a)
      .def("text", text, "first"_a, "end"_a);
  nb::class_<TokenNumbers>(module, "TokenNumbers")
      .def(nb::init<>())
      .def("of", &number_tokens, "tokens"_a)
      .def("__len__", &TokenNumbers::size);
  const auto add = [](RowMerger& merger, const Rows& rows,
                      const std::optional<Array<int64_t>>& weights) {
    without_gil([&] { merger.add(rows.view(), weights ? weights->data() : nullptr); });
  };
  nb::class_<RowMerger>(module, "RowMerger")
      .def(nb::init<size_t, size_t>(), "most_rows"_a, "most_values"_a)
      .def("add", add, "rows"_a, "weights"_a = nb::none())
      .def("take", [](RowMerger& merger) { return FoundItemsets(merger.take()); })
      .def("__len__", &RowMerger::size);
  const auto unpack = [](const Array<uint32_t>& words, size_t rows) {
    return MadeRows(without_gil([&] { return unpack_lines(words.data(), words.size(), rows); }));
  };
  const auto count = [](const Rows& rows, const Array<int>& mapping, size_t count) {
    const int* const numbers = mapping.data();
    if (std::any_of(numbers, numbers + mapping.size(),
                    [&](int n) { return n >= int64_t(count); })) {
      throw std::out_of_range("a number has no count");
    }
    return to_array(
        without_gil([&] { return count_rows(checked(rows, mapping.size()), numbers, count); }));
  };
  module.def("pack_lines", &pack, "numbers"_a, "runs"_a, "item_count"_a);
  module.def("unpack_lines", unpack, "words"_a, "rows"_a);
  module.def("count_rows", count, "rows"_a, "mapping"_a, "count"_a);
}

}  // namespace fim
