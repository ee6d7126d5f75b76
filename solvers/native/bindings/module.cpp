// The Python module fim2opb._native. fim2opb/_native.pyi has its types. Long calls release the GIL.
#include "bindings/bind_bulk.hpp"
#include "bindings/bind_combiner.hpp"
#include "bindings/bind_rules.hpp"
#include "bindings/bind_runner.hpp"
#include "bindings/bind_solver.hpp"
#include "bindings/bind_streams.hpp"

NB_MODULE(_native, module) {
  using namespace fim;
  nb::set_leak_warnings(false);  // a program may end while it holds a search
  nb::class_<MadeRows>(module, "Rows")
      .def_ro("starts", &MadeRows::starts)
      .def_ro("values", &MadeRows::values);
  nb::class_<FoundItemsets>(module, "Itemsets")
      .def_ro("items", &FoundItemsets::items)
      .def_ro("supports", &FoundItemsets::supports);
  bind_solver(module);
  bind_combiner(module);
  bind_rules(module);
  bind_runner(module);
  bind_bulk(module);
  bind_streams(module);
}
