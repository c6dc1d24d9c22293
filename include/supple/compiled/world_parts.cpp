// The bodies of World, and of its simulators.

#include "supple/world.ipp"
#include "supple/world/response.ipp"
#include "supple/world/simulator_part.ipp"
