// Says what a mesh, rig or motion file holds, and what had to be repaired.
#include <algorithm>
#include <array>
#include <iostream>

#include "supple/io/read.hpp"
#include "supple/io/read_appearance.hpp"
#include "supple/io/read_rig.hpp"
#include "support/options.hpp"
#include "support/report.hpp"
#include "support/units.hpp"

using namespace supple;
using namespace supple::example;
using nlohmann::json;

namespace {

json describe_mesh(const MeshFile& file) {
  constexpr std::array kinds{"solid", "planar", "surface"};
  const bool has_volume =
      file.kind == MeshKind::solid || (file.kind == MeshKind::surface && file.repair.open_edges == 0);
  const Vector<double, 3> size = bounding_box(file.vertices).sizes();
  json report{{"format", file.format},
              {"kind", kinds.at(static_cast<std::size_t>(file.kind))},
              {"vertices", file.vertices.rows()},
              {"cells", file.repair.source_cells.size()},
              {"measure", measure(file)},
              {"measure_is", has_volume ? "volume" : "area"},
              {"size", {size.x(), size.y(), size.z()}},
              {"components", file.repair.components},
              {"warnings", file.warnings}};
  for (const Region& region : file.regions) {
    json entry{{"tag", region.tag},
               {"name", region.name},
               {"dimension", region.dimension},
               {"vertices", region.vertices.size()}};
    if (const auto& material = region.material) {
      entry["material"] = {{"name", material->name},
                           {"density", material->density},
                           {"young", material->young},
                           {"poisson", material->poisson}};
    }
    report["regions"].push_back(entry);
  }
  return report;
}

void add_skeleton(json& report, const Skeleton& skeleton, const std::vector<Animation>& animations) {
  report["joints"] = std::ranges::count_if(skeleton.joints, &Joint::is_bone);
  report["animations"] = json::array();
  for (const Animation& animation : animations) {
    std::size_t frames = 0;
    for (const Track& track : animation.tracks) {
      frames = std::max(frames, track.times.size());
    }
    report["animations"].push_back({{"name", animation.name}, {"seconds", duration(animation)}, {"frames", frames}});
  }
}

void add_appearance(json& report, const Appearance& appearance) {
  json& looks = report["appearance"];
  looks = {{"vertices", appearance.mesh.vertices.rows()},
           {"normals", appearance.normals.rows() > 0},
           {"colours", appearance.colours.rows() > 0},
           {"texture_coordinates", appearance.texture_coordinates.size()},
           {"materials", json::array()},
           {"images", appearance.images.size()},
           {"warnings", appearance.warnings}};
  for (const SurfaceMaterial& material : appearance.materials) {
    looks["materials"].push_back(material.name);
  }
}

json inspect(const std::filesystem::path& path, const Units& units) {
  if (is_bvh(path)) {
    const Clip clip = read_clip(path);
    json report{{"format", "BVH"}, {"kind", "motion"},         {"vertices", 0}, {"cells", 0}, {"measure", 0},
                {"components", 0}, {"warnings", json::array()}};
    add_skeleton(report, clip.skeleton, {clip.animation});
    return report;
  }
  const MeshFile file = read_mesh(path);
  json report = describe_mesh(to_world(units, file));
  if (file.kind != MeshKind::solid) {
    add_appearance(report, read_appearance(path, file));
  }
  if (file.format == "glTF" || file.format == "GLB") {
    const RigFile<double> scene = read_rig_file<double>(path);
    add_skeleton(report, scene.has_skin ? scene.rig.skeleton : Skeleton{}, scene.rig.animations);
    report["morph_targets"] = scene.rig.morphs.size();
    if (scene.has_skin) {
      report["warnings"] = scene.warnings;  // With those on its weights.
    }
  }
  return report;
}

}  // namespace

int main(int argc, char** argv) {
  std::filesystem::path path;
  Options options("inspect", "Prints what a mesh, rig or motion file holds, as JSON.", Output::terminal);
  options.add("FILE", path,
              "Gmsh, Medit, TetGen, Vega, Abaqus, VTK, VTU, VTP, OBJ, STL, PLY, OFF, MuJoCo, glTF, GLB or BVH");
  return options.run(argc, argv, [&](const Run& run) { std::cout << report_text(inspect(path, run.units)); });
}
