// The bodies of collider/.

#include "supple/collider/any_collider.ipp"
#include "supple/collider/bone_capsule.ipp"
#include "supple/collider/descriptor.ipp"
#include "supple/collider/direct_descriptors.ipp"
#include "supple/collider/fit_capsules.ipp"
#include "supple/collider/grid_descriptors.ipp"
#include "supple/collider/grid_sdf.ipp"
#include "supple/collider/mesh_sdf.ipp"
#include "supple/collider/moving_skin.ipp"
#include "supple/collider/neural_sdf.ipp"
#include "supple/collider/primitives.ipp"
