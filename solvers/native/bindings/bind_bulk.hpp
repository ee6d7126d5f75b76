// Bulk work on rows that would cost more in Python than the search itself. Each function has an
// equivalent in Python, for installs without a compiler.
#pragma once
#include <optional>
#include <string_view>
#include <tuple>
#include <variant>

#include "bindings/binding.hpp"
#include "data/sorter.hpp"
#include "text/cut_columns.hpp"
#include "text/join_text.hpp"
#include "text/number_column.hpp"
#include "text/number_text.hpp"
#include "text/opb_text.hpp"
#include "text/plain_numbers.hpp"
#include "text/quotes.hpp"
#include "text/split_text.hpp"

namespace fim {

template <class Object>
Object made_by(PyObject* new_reference) {
  if (!new_reference) throw nb::python_error();
  return nb::steal<Object>(new_reference);
}

inline nb::list list_to_fill(size_t length) { return made_by<nb::list>(PyList_New(length)); }

inline nb::str word_of(const Vocabulary& vocabulary, int number) {
  if (number < 0 || number >= vocabulary.size()) throw nb::index_error();
  const std::string_view word = vocabulary.word(number);
  return made_by<nb::str>(PyUnicode_DecodeUTF8(word.data(), word.size(), nullptr));
}

inline nb::list words_of(const Vocabulary& vocabulary) {
  const nb::list words = list_to_fill(vocabulary.size());
  for (int number = 0; number < vocabulary.size(); number++) {
    PyList_SetItem(words.ptr(), number, word_of(vocabulary, number).release().ptr());
  }
  return words;
}

inline nb::object numbers_of(const Vocabulary& vocabulary, char mark, size_t most_others) {
  auto numbers = without_gil([&] { return plain_numbers(vocabulary, mark, most_others); });
  return numbers ? to_array(std::move(*numbers)) : nb::none();
}

template <class Offset>
nb::object number_all(Vocabulary& vocabulary, const Array<uint8_t>& characters,
                      const Array<Offset>& starts) {
  const char* const text = reinterpret_cast<const char*>(characters.data());
  const size_t count = starts.size() - 1;
  return to_array(without_gil([&] { return vocabulary.number_all(text, starts.data(), count); }));
}

inline std::pair<nb::object, nb::object> read_numbers(NumberSpeller& speller,
                                                      const Array<uint8_t>& characters,
                                                      const Array<int32_t>& starts) {
  const char* const text = reinterpret_cast<const char*>(characters.data());
  std::vector<double> values(starts.size() - 1);
  std::vector<uint32_t> spellings(values.size());
  without_gil([&] {
    const int32_t* const at = starts.data();
    for (size_t k = 0; k < values.size(); k++) {
      speller.read({text + at[k], size_t(at[k + 1] - at[k])}, values[k], spellings[k]);
    }
  });
  return {to_array(std::move(values)), to_array(std::move(spellings))};
}

inline std::pair<MadeRows, nb::list> split_text(const nb::bytes& text, char separator,
                                                const nb::callable& pause) {
  const auto pause_with_gil = [&] {
    const nb::gil_scoped_acquire acquired;
    pause();
  };
  Vocabulary words;
  MadeRows rows(
      without_gil([&] { return split_lines(view_of(text), separator, words, pause_with_gil); }));
  return {rows, words_of(words)};
}

using PythonColumn = std::pair<nb::object, nb::object>;

inline std::optional<std::vector<PythonColumn>> columns_of(const nb::bytes& text, char separator,
                                                           size_t width,
                                                           const std::vector<size_t>& places) {
  auto columns = without_gil([&] { return cut_columns(view_of(text), separator, width, places); });
  if (!columns) return {};
  std::vector<PythonColumn> arrays;
  for (CutColumn& column : *columns) {
    arrays.emplace_back(to_array(std::move(column.characters)), to_array(std::move(column.starts)));
  }
  return arrays;
}

// The values will index an array of `count` entries.
inline RaggedView checked(const Rows& rows, size_t count) {
  const RaggedView view = rows.view();
  const int last = int(std::min<size_t>(count, INT32_MAX)) - 1;
  int is_outside = 0;
  std::for_each(view.begin(0), view.begin(view.rows),
                [&](int value) { is_outside |= (value < 0) | (value > last); });
  if (is_outside) throw std::out_of_range("a code has no word");
  return view;
}

inline MadeRows transpose_rows(const Rows& rows, size_t count) {
  return MadeRows(without_gil([&] { return transpose(checked(rows, count), count); }));
}

inline nb::object count_values(const Rows& rows, size_t count) {
  return to_array(without_gil([&] { return add_up(count_in_parts(checked(rows, count), count)); }));
}

inline MadeRows renumber_rows(const Rows& rows, const Array<int>& mapping) {
  return MadeRows(
      without_gil([&] { return renumber(checked(rows, mapping.size()), mapping.data()); }));
}

// As `Field`: the head, where rows begin and end, the values, the words and their starts, the trim.
using PythonField =
    std::tuple<nb::bytes, std::optional<Array<int64_t>>, std::optional<Array<int64_t>>, Array<int>,
               nb::bytes, Array<int64_t>, size_t>;
// As `NumberField`: the head, the numbers and their decimals.
using PythonNumberField = std::tuple<nb::bytes, Array<int64_t>, int>;

inline std::string padded(const nb::bytes& head) {
  return std::string(view_of(head)) + std::string(Pieces::kPadding, 0);
}

inline Field field_of(const PythonField& field) {
  const auto& [head, begins, ends, values, words, word_starts, trim] = field;
  const Pieces pieces{words.c_str(), word_starts.data(), size_t(word_starts.size() - 1)};
  return {padded(head),
          begins ? begins->data() : nullptr,
          ends ? ends->data() : nullptr,
          values.data(),
          pieces,
          trim};
}

inline Field field_of(const PythonNumberField& field) {
  const auto& [head, numbers, decimals] = field;
  return {padded(head), nullptr, nullptr, nullptr, {}, 0, numbers.data(), decimals};
}

// Bytes that `write` fills in place, up to the end that it returns. Neither holds the GIL.
template <class Room, class Write>
nb::bytes written(Room room, Write write) {
  const auto text = made_by<nb::bytes>(PyBytes_FromStringAndSize(nullptr, without_gil(room)));
  char* const first = PyBytes_AsString(text.ptr());
  char* const end = without_gil([&] { return write(first); });
  if (size_t(end - first) < text.size() / 4) return nb::bytes(first, end - first);
  // The stable ABI cannot resize bytes, and always copying would slow the writing of long lists.
  // These are new and ours alone, so they may just be told to end sooner.
  *end = '\0';
  Py_SET_SIZE(reinterpret_cast<PyVarObject*>(text.ptr()), end - first);
  return text;
}

inline nb::bytes join_fields(
    const std::vector<std::variant<PythonField, PythonNumberField>>& fields, size_t rows) {
  Lines lines{{}, rows};
  for (const auto& field : fields) {
    lines.fields.push_back(std::visit([](const auto& each) { return field_of(each); }, field));
  }
  return written([&] { return lines.room(); }, [&](char* first) { return lines.write(first); });
}

// For each row of the columns: the first text, a number, the second text, and so on to the last.
// Returns all that, and where each row starts.
inline std::pair<nb::bytes, nb::object> join_numbers(const std::vector<std::string>& texts,
                                                     const std::vector<Array<double>>& columns,
                                                     const std::vector<std::string>& style_names) {
  std::vector<NumberStyle> styles;
  for (const std::string& name : style_names) {
    styles.push_back(number_style_named(name));
  }
  std::string joined;
  std::vector<int64_t> starts{0};
  const size_t rows = columns.at(0).size();
  without_gil([&] {
    for (size_t row = 0; row < rows; row++) {
      for (size_t column = 0; column < columns.size(); column++) {
        joined += texts[column];
        append_number(joined, columns[column].data()[row], styles[column]);
      }
      joined += texts.back();
      starts.push_back(joined.size());
    }
  });
  return {to_bytes(joined), to_array(std::move(starts))};
}

inline nb::bytes render_opb(const Rows& literals, const Array<int64_t>& coefficients,
                            const Array<int64_t>& degrees, bool positive_literals) {
  const RaggedView rows = literals.view();
  return written([&] { return room_for_opb(rows, coefficients.data()); },
                 [&](char* first) {
                   return write_opb(rows, coefficients.data(), degrees.data(), positive_literals,
                                    first);
                 });
}

// Containers of strings and numbers can be in no cycle. Left tracked, they would make the
// garbage collector take longer than the search.
inline bool cannot_form_cycles(const nb::list& labels) {
  for (const nb::handle label : labels) {
    if (PyType_IS_GC(Py_TYPE(label.ptr()))) return false;
  }
  return true;
}

inline nb::list frozensets(const Rows& given, const nb::list& labels) {
  const RaggedView rows = given.view();
  const bool is_acyclic = cannot_form_cycles(labels);
  const nb::list sets = list_to_fill(rows.rows);
  for (size_t row = 0; row < rows.rows; row++) {
    PyObject* set = PyFrozenSet_New(nullptr);
    if (!set) throw nb::python_error();
    PyList_SetItem(sets.ptr(), row, set);
    for (const int* item = rows.begin(row); item != rows.end(row); item++) {
      if (PySet_Add(set, PyList_GetItem(labels.ptr(), *item))) throw nb::python_error();
    }
    if (is_acyclic) PyObject_GC_UnTrack(set);
  }
  return sets;
}

inline nb::tuple labelled(const RaggedView& rows, size_t row, const nb::list& labels) {
  const auto items = made_by<nb::tuple>(PyTuple_New(rows.length(row)));
  for (size_t place = 0; place < rows.length(row); place++) {
    PyObject* const label = PyList_GetItem(labels.ptr(), rows.begin(row)[place]);
    PyTuple_SetItem(items.ptr(), place, Py_NewRef(label));
  }
  return items;
}

inline nb::list tuples(const Rows& given, const nb::list& labels) {
  const RaggedView rows = given.view();
  const nb::list made = list_to_fill(rows.rows);
  for (size_t row = 0; row < rows.rows; row++) {
    PyList_SetItem(made.ptr(), row, labelled(rows, row, labels).release().ptr());
  }
  return made;
}

// Instances of a class with slots, made without its __init__, which would take most of the time.
inline nb::list itemsets(const nb::type_object& kind, const Rows& given,
                         const Array<int64_t>& supports, const nb::list& labels, bool is_acyclic,
                         int64_t transactions) {
  const nb::object fields[] = {kind.attr("items"), kind.attr("support"), kind.attr("frequency"),
                               kind.attr("transactions")};
  const auto set_slot =
      reinterpret_cast<descrsetfunc>(PyType_GetSlot(Py_TYPE(fields[0].ptr()), Py_tp_descr_set));
  PyTypeObject* const type = reinterpret_cast<PyTypeObject*>(kind.ptr());
  const RaggedView rows = given.view();
  const nb::list made = list_to_fill(rows.rows);
  for (size_t row = 0; row < rows.rows; row++) {
    PyObject* const itemset = PyType_GenericAlloc(type, 0);
    if (!itemset) throw nb::python_error();
    PyList_SetItem(made.ptr(), row, itemset);
    const nb::tuple items = labelled(rows, row, labels);
    const int64_t support = supports.data()[row];
    const nb::object values[] = {items, nb::int_(support),
                                 nb::float_(double(support) / double(transactions)), nb::none()};
    for (size_t field = 0; field < std::size(fields); field++) {
      PyObject* const slot = fields[field].ptr();
      if (set_slot(slot, itemset, values[field].ptr())) {
        throw nb::python_error();
      }
    }
    if (is_acyclic) {
      PyObject_GC_UnTrack(items.ptr());
      PyObject_GC_UnTrack(itemset);
    }
  }
  return made;
}

inline void bind_bulk(nb::module_& module) {
  using namespace nb::literals;
  const auto add = [](Sorter& sorter, const Rows& items, const Array<int64_t>& supports) {
    without_gil([&] { sorter.add(items.view(), supports.data()); });
  };
  const auto take = [](Sorter& sorter, size_t items_wanted) {
    return FoundItemsets(without_gil([&] { return sorter.take(items_wanted); }));
  };
  nb::class_<Sorter>(module, "Sorter")
      .def(nb::init<int>(), "items"_a)
      .def("add", add, "items"_a, "supports"_a)
      .def("take", take, "items_wanted"_a);
  nb::class_<Vocabulary>(module, "Vocabulary")
      .def(nb::init<>())
      .def("number_all", &number_all<int32_t>, "characters"_a, "starts"_a.noconvert())
      .def("number_all", &number_all<int64_t>, "characters"_a, "starts"_a)
      .def("words", &words_of)
      .def("expect_times", &Vocabulary::expect_times, "factor"_a,
           nb::call_guard<nb::gil_scoped_release>())
      .def("word", &word_of, "number"_a)
      .def("__len__", &Vocabulary::size)
      .def("plain_numbers", &numbers_of, "mark"_a, nb::kw_only(), "most_others"_a);
  nb::class_<NumberSpeller>(module, "NumberSpeller")
      .def(nb::init<char>(), "mark"_a)
      .def("read", &read_numbers, "characters"_a, "starts"_a)
      .def("word", &NumberSpeller::word, "value"_a, "spelling"_a);
  const auto are_regular = [](const nb::bytes& text, char separator) {
    return without_gil([&] { return has_regular_quotes(view_of(text), separator); });
  };
  module.def("has_regular_quotes", are_regular, "text"_a, "separator"_a);
  module.def("cut_columns", &columns_of, "text"_a, "separator"_a, "width"_a, "places"_a);
  module.def("split_text", &split_text, "text"_a, "separator"_a, "pause"_a);
  module.def("transpose_rows", &transpose_rows, "rows"_a, "count"_a);
  module.def("count_values", &count_values, "rows"_a, "count"_a);
  module.def("renumber_rows", &renumber_rows, "rows"_a, "mapping"_a);
  module.def("join_fields", &join_fields, "fields"_a, "rows"_a);
  module.def("itemsets", &itemsets, "kind"_a, "rows"_a, "supports"_a, "labels"_a, nb::kw_only(),
             "is_acyclic"_a, "transactions"_a);
  module.def("join_numbers", &join_numbers, "texts"_a, "columns"_a, "styles"_a);
  module.def("render_opb", &render_opb, "literals"_a, "coefficients"_a, "degrees"_a,
             "positive_literals"_a);
  module.def("tuples", &tuples, "rows"_a, "labels"_a);
  module.def("cannot_form_cycles", &cannot_form_cycles, "labels"_a);
  module.def("frozensets", &frozensets, "rows"_a, "labels"_a);
}

}  // namespace fim
