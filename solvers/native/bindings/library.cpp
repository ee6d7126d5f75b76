// nanobind ships its own part as source.
#include <nb_combined.cpp>
