// The bodies of rig/.

#include "supple/rig/rig.ipp"
#include "supple/rig/animation.ipp"
#include "supple/rig/bones.ipp"
#include "supple/rig/humanoid.ipp"
#include "supple/rig/parametric_body.ipp"
#include "supple/rig/repertoire.ipp"
#include "supple/rig/retarget.ipp"
#include "supple/rig/rig_pose.ipp"
#include "supple/rig/skeleton.ipp"
#include "supple/rig/skinning.ipp"
