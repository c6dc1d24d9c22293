// The generated characters, and the motions that are made for any.

#include "supple/geometry/figure.ipp"
#include "supple/geometry/hand.ipp"
#include "supple/geometry/mannequin.ipp"
#include "supple/geometry/quadruped.ipp"
#include "supple/rig/motions.ipp"
#include "supple/rig/rehearsal.ipp"
