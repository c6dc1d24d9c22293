// Each policy models its concept. Checked in its own header, that would cost every program the time to instantiate it.
#include "supple/collider/any_collider.hpp"
#include "supple/collider/bone_capsule.hpp"
#include "supple/collider/descriptor_sdf.hpp"
#include "supple/collider/grid_sdf.hpp"
#include "supple/collider/mesh_sdf.hpp"
#include "supple/collider/neural_sdf.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/correction/geometric.hpp"
#include "supple/correction/quasistatic_net.hpp"
#include "supple/correction/sum.hpp"
#include "supple/deformer/ball_testing.hpp"
#include "supple/deformer/direction_field.hpp"
#include "supple/deformer/shared_parametrisation.hpp"
#include "supple/deformer/symmetric_criterion.hpp"
#include "supple/deformer/unique_direction.hpp"
#include "supple/elasticity/corotated.hpp"
#include "supple/elasticity/fung_skin.hpp"
#include "supple/elasticity/st_venant_kirchhoff.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/integrator/bdf2.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/subspace/full_sheet.hpp"
#include "supple/subspace/full_space.hpp"
#include "supple/subspace/modal.hpp"
#include "supple/subspace/pca.hpp"
#include "supple/subspace/reduced_space.hpp"
#include "supple/subspace/rope_chains.hpp"
#include "supple/subspace/skinned.hpp"
#include "supple/subspace/skinning_eigenmodes.hpp"
#include "supple/subspace/unposed.hpp"
#include "supple/subspace/unposed_handles.hpp"

namespace supple {

static_assert(BoundedCollider<AnyCollider<float, 3>>);
static_assert(BoundedCollider<BoneCapsule<float>>);
static_assert(DescribedCollider<DescriptorSdf<float, 3>> &&
              DescribedCollider<DescriptorSdf<float, 2, GridDescriptors>>);
static_assert(BoundedCollider<GridSdf<float, 3>>);
static_assert(BoundedCollider<MeshSdf<float, 3>>);
static_assert(BoundedCollider<NeuralSdf<float, 3>>);
static_assert(Collider<Plane<float, 3>>);
static_assert(BoundedCollider<RoundedBox<float, 3>> && BoundedCollider<Capsule<float, 3>>);
static_assert(BoundedCollider<Sphere<float, 3>>);
static_assert(Correction<Geometric<float>>);
static_assert(TargetCorrection<QuasistaticNet<float>, float>);
static_assert(Correction<NoCorrection>);
static_assert(detail::deformer::ContactZone<BallTesting>);
static_assert(detail::deformer::DirectionField<BlendedDirections>);
static_assert(detail::deformer::DirectionField<TransportedDirections>);
static_assert(detail::deformer::Mapping<SharedParametrisation>);
static_assert(detail::deformer::ContactZone<SymmetricCriterion>);
static_assert(detail::deformer::Mapping<UniqueDirection>);
static_assert(Elasticity<Corotated>);
static_assert(Elasticity<FungSkin>);
static_assert(Elasticity<StVenantKirchhoff>);
static_assert(Elasticity<StableNeoHookean>);
static_assert(Integrator<BackwardEuler<float>>);
static_assert(Integrator<Bdf2<float>>);
static_assert(Integrator<Quasistatic<float>>);
static_assert(HandleSubspace<Bgbc<float, 3>>);
static_assert(MassSpace<FullSheet<float>>);
static_assert(NodalSubspace<FullSpace<float, 3>>);
static_assert(ReducedSubspace<Modal<float, 3>>);
static_assert(ReducedSubspace<Pca<float, 3>>);
static_assert(ReducedSubspace<ReducedSpace<float, 3>> && HandleSubspace<SkinnedSpace<float, 3>>);
static_assert(MassSpace<RopeChains<float>>);
static_assert(ParticleSpace<Skinned<float>>);
static_assert(HandleSubspace<SkinningEigenmodes<float, 3>>);
static_assert(PosedSubspace<Unposed<FullSpace<float, 3>>> && NodalSubspace<Unposed<FullSpace<float, 3>>>);
static_assert(JointedSubspace<Unposed<Bgbc<float, 3>>> && ReducedSubspace<Unposed<Bgbc<float, 3>>>);

}  // namespace supple
