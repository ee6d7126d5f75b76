// How NumPy's arrays and Python's bytes pass in and out, without a copy.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string_view>
#include <utility>
#include <vector>

namespace fim {

namespace nb = nanobind;

// An argument of another type or layout is converted, and so copied.
template <class T>
using Array = nb::ndarray<nb::numpy, const T, nb::c_contig>;

// Gives a vector's memory to NumPy.
template <class T>
nb::object to_array(std::vector<T>&& values) {
  auto* kept = new std::vector<T>(std::move(values));
  kept->reserve(1);  // NumPy takes no null pointer
  const nb::capsule owner(
      kept, [](void* vector) noexcept { delete static_cast<std::vector<T>*>(vector); });
  return nb::ndarray<nb::numpy, T>(kept->data(), {kept->size()}, owner).cast();
}

inline std::string_view view_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

inline nb::bytes to_bytes(std::string_view text) { return nb::bytes(text.data(), text.size()); }

}  // namespace fim
