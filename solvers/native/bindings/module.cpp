// The Python module fim2opb._native. fim2opb/_native.pyi has its types. Long calls release the GIL.
#include "bindings/bind_bulk.hpp"
#include "bindings/bind_combiner.hpp"
#include "bindings/bind_rules.hpp"
#include "bindings/bind_solver.hpp"

PYBIND11_MODULE(_native, module) {
  using namespace fim;
  py::class_<Rows>(module, "Rows")
      .def(py::init<const py::object&>(), py::arg("ragged"))
      .def_readonly("starts", &Rows::starts)
      .def_readonly("values", &Rows::values);
  py::implicitly_convertible<py::object, Rows>();
  py::class_<FoundItemsets>(module, "Itemsets")
      .def_readonly("items", &FoundItemsets::items)
      .def_readonly("supports", &FoundItemsets::supports);
  bind_solver(module);
  bind_combiner(module);
  bind_rules(module);
  bind_bulk(module);
}
