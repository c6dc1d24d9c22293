// The calls that prepare, load and save soft bodies.

#include <array>
#include <concepts>
#include <utility>
#include <vector>

#include "supple/c/objects.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/stored_format.hpp"
#include "supple/methods.hpp"
#include "supple/train/train.hpp"

namespace supple::detail::c {
namespace {

struct Recipe {
  Body<float, 3> body;
  std::vector<Actuator<3>> actuators;
  std::shared_ptr<const ColliderObject> collider;
  TrainOptions options;
};

template <class Method>
constexpr bool learns_its_collider =
    std::same_as<Method, HandleCorrections<float, 3>> || std::same_as<Method, ContactCentricLearning<float, 3>>;

template <class Method>
ModelObject model_of(const Method& method) {
  using C = typename Method::ColliderType;
  ModelObject model{method, [method] { return pack_prebuilt(method); }, {}};
  if constexpr (DescribedCollider<C>) {
    model.add_tool = [radius = method.colliders()[0].radius(), smoothing = method.colliders()[0].smoothing()](
                         AnySimulator<float, 3>& simulator, const ColliderObject& tool) {
      simulator.add_collider(C(tool.closed_mesh(), radius, {.smoothing = smoothing}));
    };
  } else if constexpr (std::same_as<C, AnyCollider<float, 3>>) {
    model.add_tool = [](auto& simulator, const ColliderObject& tool) { simulator.add_collider(tool.shape); };
  } else if constexpr (!learns_its_collider<Method>) {
    model.add_tool = [](auto& simulator, const ColliderObject& tool) { simulator.add_collider(tool.grid()); };
  }
  return model;
}

/// The collider of a model that needs one in its file, and was given none. It is well clear of the body.
SurfaceMesh<float> stand_in(const Body<float, 3>& body) {
  SurfaceMesh<float> ball = shapes::sphere(body.size() / 5, 4);
  ball.vertices.col(1).array() += body.rest().col(1).maxCoeff() + body.size();
  return ball;
}

template <class Method>
Method train_from(const Recipe& recipe) {
  using C = typename Method::ColliderType;
  const auto& [body, actuators, collider, options] = recipe;
  require(collider || !learns_its_collider<Method>, "this method learns the dent of a collider, and needs one");
  if constexpr (std::same_as<C, AnyCollider<float, 3>>) {
    return actuators.empty() ? train<Method>(body, options) : train<Method>(body, actuators, options);
  } else {
    Method method = [&] {
      if constexpr (DescribedCollider<C>) {
        const auto handles = subspace_for<Method>(body, options, {});
        return train<Method>(
            handles, C(collider ? collider->closed_mesh() : stand_in(body), descriptor_radius(handles)), options);
      } else {
        return train<Method>(body, collider ? collider->grid() : C(stand_in(body), 8), options);
      }
    }();
    for (Actuator<3> actuator : actuators) {
      actuator.set_input(actuator.neutral_input());
      method.add_actuator(std::move(actuator));
    }
    return method;
  }
}

struct SolidMethod {
  const char* name;
  std::string (*stored_name)();
  ModelObject (*prepare)(const Recipe&);
  ModelObject (*load)(const Archive&);
};

template <class Method>
constexpr SolidMethod solid_method(const char* name) {
  return {name, method_name<Method>, [](const Recipe& recipe) { return model_of(train_from<Method>(recipe)); },
          [](const Archive& archive) { return model_of(restore_model<Method>(archive, {})); }};
}

constexpr std::array solid_methods{solid_method<MultiscaleContact<float, 3>>("multiscale_contact"),
                                   solid_method<FullFem<float, 3>>("full_fem"),
                                   solid_method<LinearSubspace<float, 3>>("linear_subspace"),
                                   solid_method<ModalSubspace<float, 3>>("modal_subspace"),
                                   solid_method<CompliantContact<float, 3>>("compliant_contact"),
                                   solid_method<ColliderDescriptors<float, 3>>("collider_descriptors"),
                                   solid_method<ContactCentricLearning<float, 3>>("contact_centric_learning"),
                                   solid_method<HandleCorrections<float, 3>>("handle_corrections")};

Body<float, 3> body_from(const MeshObject& solid, const supple_model_options& options) {
  require(solid.cells.rows() > 0, "the mesh is a surface: fill it first");
  std::vector<Material<float>> materials;
  for (const supple_material& own : options.material_count > 0
                                        ? array_of(options.materials, options.material_count, "materials")
                                        : std::span(&options.material, 1)) {
    materials.push_back({own.young, own.poisson, own.density, own.viscosity});
  }
  const auto pinned = array_of(options.pinned, options.pinned_count, "pinned vertices");
  std::vector<Indices> groups;
  for (std::size_t k = 0; k < pinned.size(); ++k) {
    const int group = options.pin_groups != nullptr ? options.pin_groups[k] : 0;
    require(group >= 0 && group < std::ssize(pinned), "pin ", k, " is in group ", group,
            ", but groups are numbered from zero, without gaps");
    groups.resize(std::max(groups.size(), static_cast<std::size_t>(group) + 1));
    at(groups, group).push_back(pinned[k]);
  }
  const bool locks = std::ranges::any_of(materials, [](const Material<float>& one) { return one.poisson > 0.4F; });
  return Body<float, 3>::assemble({solid.surface.vertices, solid.cells}, std::move(materials), std::move(groups))
      .with_nodal_volumes(locks);
}

Actuator<3> actuator_from(const Body<float, 3>& body, const supple_actuator& given) {
  if (given.kind == SUPPLE_CABLE) {
    return cable(body, rows_of<Points<float, 3>>(given.points, given.count, "cable's points"));
  }
  if (given.kind == SUPPLE_PATCH) {
    const auto faces = array_of(given.faces, given.count, "patch's faces");
    return pressure_on(body, Indices(faces.begin(), faces.end()));
  }
  require(given.kind == SUPPLE_CAVITY, "no kind of actuator has the number ", given.kind);
  const std::vector<Actuator<3>> all = cavities(body);
  require(given.cavity >= 0 && given.cavity < std::ssize(all), "there is no cavity ", given.cavity, ": the body has ",
          all.size());
  return at(all, given.cavity);
}

TrainOptions train_options_from(const supple_model_options& given) {
  TrainOptions options{.seed = given.seed, .progress = callback_of(given.progress, given.user)};
  override_count(options.modes.count, given.modes, "modes");
  override_count(options.multiscale.points, given.contact_points, "contact points");
  override_count(options.subspace.handle_count, given.handles, "handles");
  override_count(options.training.sampling.presses, given.presses, "presses");
  override_count(options.handles.sampling.presses, given.presses, "presses");
  override_count(options.handles.free_presses, given.presses, "presses");
  for (FitOptions* const fit : {&options.training.fit, &options.handles.internal.fit, &options.handles.external.fit}) {
    override_count(fit->epochs, given.epochs, "epochs");
  }
  return options;
}

supple_model model_id(ModelObject model, const SolidMethod& method, const std::shared_ptr<MeshObject>& skin) {
  const Body<float, 3>& body = model.simulator.body();
  model.method = method.name;
  model.drawn = skin ? skin : MeshObject::of(body.boundary().mesh);
  if (skin) {
    model.embedding = embed(body.mesh(), skin->surface.vertices);
  }
  return id_for(std::make_shared<ModelObject>(std::move(model)));
}

std::shared_ptr<MeshObject> stored_skin(const Archive& archive) {
  if (!archive.arrays.contains("drawn.vertices")) {
    return {};
  }
  const Indices& corners = archive.integers("drawn.faces");
  return MeshObject::of(SurfaceMesh<float>{archive.matrix<float>("drawn.vertices", -1, 3),
                                           rows_of<Simplices<3>>(corners.data(), corners.size() / 3, "faces")});
}

}  // namespace

supple_model_options default_model_options() {
  const Material<float> material;
  supple_model_options options{};
  options.mark = options_mark;
  options.method = solid_methods[0].name;
  options.material = {material.young, material.poisson, material.density, material.viscosity};
  return options;
}

void model_prepare(supple_mesh solid, const supple_model_options* options, supple_model* model) {
  supple_model& result = result_at(model);
  const supple_model_options given = given_or(options, default_model_options);
  const SolidMethod& method = method_named(solid_methods, given.method);
  const auto mesh = find<MeshObject>(solid);
  const auto skin = given.skin.id != 0 ? find<MeshObject>(given.skin) : mesh->filled;
  require(!skin || (skin->cells.rows() == 0 && skin->surface.faces.rows() > 0), "the skin must be a surface");
  Recipe recipe{body_from(*mesh, given),
                {},
                given.collider.id != 0 ? find<ColliderObject>(given.collider) : nullptr,
                train_options_from(given)};
  for (const supple_actuator& actuator : array_of(given.actuators, given.actuator_count, "actuators")) {
    recipe.actuators.emplace_back(actuator_from(recipe.body, actuator)).set_input(actuator.greatest);
  }
  result = model_id(method.prepare(recipe), method, skin);
}

void model_load(const supple_source* source, supple_model* model) {
  supple_model& result = result_at(model);
  const FileSource file = source_of(source);
  const Archive archive = read_safetensors(file);
  try {
    model_format.check(archive);
    const auto method = std::ranges::find(solid_methods, archive.note("method"),  // NOLINT(readability-qualified-auto)
                                          [](const SolidMethod& one) { return one.stored_name(); });
    require(method != solid_methods.end(), "the model is for ", archive.note("method"),
            ", which is none of the named methods for solids in 3D");
    result = model_id(method->load(archive), *method, stored_skin(archive));
  } catch (const Error& error) {
    fail(file.name(), ": ", printable(error.what()));
  }
}

void model_save(supple_model model, const supple_sink* sink) {
  const auto own = find<ModelObject>(model);
  Archive archive = own->pack();
  if (own->embedding) {
    archive.put("drawn.vertices", own->drawn->surface.vertices);
    archive.put("drawn.faces", own->drawn->surface.faces);
  }
  write_to(sink, archive);
}

void model_get(supple_model model, supple_model_info* info) {
  supple_model_info& result = result_at(info);
  const auto own = find<ModelObject>(model);
  result = {own->method, own->simulator.body().masses().sum(), static_cast<int>(own->simulator.actuator_count()), {}};
}

void model_solid(supple_model model, supple_mesh* solid) {
  supple_mesh& result = result_at(solid);
  const auto own = find<ModelObject>(model);
  const auto mesh = MeshObject::of(own->simulator.body().mesh());
  mesh->filled = own->embedding ? own->drawn : nullptr;
  result = id_for(mesh);
}

void model_destroy(supple_model model) { destroy<ModelObject>(model); }

}  // namespace supple::detail::c
