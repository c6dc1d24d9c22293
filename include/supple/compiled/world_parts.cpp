// The bodies of World, of its simulators and of its haptic tools.

#include "supple/haptics.ipp"
#include "supple/world.ipp"
#include "supple/world/response.ipp"
#include "supple/world/simulator_part.ipp"
