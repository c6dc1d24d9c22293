#include <doctest/doctest.h>

#include "io/samples.hpp"
#include "supple/geometry/mannequin.hpp"
#include "supple/io/read_appearance.hpp"
#include "supple/io/write_glb.hpp"
#include "supple/rig/repertoire.hpp"
#include "support/corpus.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

const std::string picture = "\x89PNG and so on";

/// The sample, with an unused vertex, a seam at its first, and two materials.
const std::string painted_obj =
    "mtllib my things.mtl\nv 0 0 0\nv 1.5 0 0\nv 0 2 0\nv 0 0 4\nv 0 0 5\nvt 0 0\nvt 1 0.25\nvn 0 0 -2\n"
    "usemtl skin\nf 1/1/1 3/1/1 2/1/1\nusemtl glass\nf 1/2/1 2/1/1 4/1/1\nusemtl skin\nf 2/1/1 3/1/1 4/1/1\n"
    "f 3/1/1 1/-2/-1 4/1/1\n";
const std::string painted_mtl =
    "newmtl glass\nKd 0.1 0.2 0.3\nd 0.5\nNs 250\nnewmtl skin\nKd 0 0 0\nmap_Kd -s 2 2 1 -clamp on C:\\art\\my "
    "skin.png\n";

Appearance appearance_of(const FileSource& source) { return read_appearance(source, read_mesh(source)); }

Appearance painted_sample(const TemporaryDirectory& folder, const std::string& materials = painted_mtl) {
  folder.write("my things.mtl", materials);
  folder.write("my skin.png", picture);
  return appearance_of(folder.write("a.obj", painted_obj));
}

nlohmann::json json_of(const std::filesystem::path& glb) {
  const std::string bytes = contents(glb);
  return nlohmann::json::parse(bytes.substr(20, bytes.find(std::string("BIN\0", 4)) - 24));
}

/// The file's own vertices at a frame, as glTF plays them.
Points<double, 3> played(const std::filesystem::path& glb, int frame) {
  const Rig<double> rig = read_rig_file<double>(glb, {.weld_tolerance = -1}).rig;
  return skin(rig, sample(rig.animations.at(0), rest_posture(rig), frame / 30.0));
}

}  // namespace

TEST_CASE("an OBJ keeps its vertices' numbers, its seams and its materials") {
  const TemporaryDirectory folder;
  const Appearance looks = painted_sample(folder);
  CHECK(looks.warnings.empty());
  CHECK(looks.sources == Indices{0, 1, 2, 3, 3, 0});
  CHECK(looks.mesh.faces == Simplices<3>{{5, 1, 3}, {0, 2, 1}, {1, 2, 3}, {2, 0, 3}});
  CHECK(looks.texture_coordinates.at(0).row(5) == Eigen::RowVector2f(1, 0.75));
  CHECK(looks.normals.row(0) == Eigen::RowVector3f(0, 0, -1));
  REQUIRE(looks.parts.size() == 2);
  const SurfaceMaterial& glass = looks.materials.at(looks.parts[0].material);
  CHECK(glass.colour == std::array{0.1, 0.2, 0.3, 0.5});
  CHECK(nlohmann::json::parse(glass.gltf)["pbrMetallicRoughness"]["roughnessFactor"] == 0.5);
  const SurfaceTexture& texture = looks.textures.at(looks.materials.at(looks.parts[1].material).texture);
  CHECK(texture.wrap[0] == 33071);
  CHECK(looks.images.at(texture.image).bytes == picture);
}

TEST_CASE("an appearance follows a similarity exactly, with its normals and its unused vertices") {
  const TemporaryDirectory folder;
  const Appearance looks = painted_sample(folder);
  const Matrix<double, 3> turn = Eigen::AngleAxisd(2, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
  const AppearanceFrame frame = follow<double>(looks, 0.001 * looks.carrier.vertices * turn);
  CHECK(frame.vertices.cast<double>().isApprox(0.001 * looks.mesh.vertices * turn, 1e-6));
  CHECK(frame.normals.cast<double>().isApprox(looks.normals.cast<double>() * turn, 1e-6));
  CHECK_ERROR(follow<double>(looks, Points<double, 3>::Zero(3, 3)), "follows 4 vertices, but was given 3");
}

TEST_CASE("what cannot be read of an appearance is passed over with a warning") {
  const TemporaryDirectory outer;
  outer.write("secret.png", picture);
  outer.write("in/my things.mtl", "newmtl skin\nmap_Kd ../secret.png\nnewmtl glass\nKd red\nmap_Kd a.obj\n");
  const Appearance looks = appearance_of(outer.write("in/a.obj", painted_obj));
  CHECK(looks.images.empty());
  REQUIRE(looks.warnings.size() == 3);
  CHECK(detail::contains(looks.warnings[0], "outside this file's folder"));
  CHECK(detail::contains(looks.warnings[1], "my things.mtl:4"));
  CHECK(detail::contains(looks.warnings[2], "convert it to PNG"));
  const Appearance plain = appearance_of(from_memory(edited(painted_obj, "1/2/1", "1/9/1")));
  CHECK(plain.mesh.vertices.rows() == 5);
  CHECK(detail::contains(plain.warnings.at(0), "a texture coordinate or a normal that the file lacks"));
}

TEST_CASE("a PLY has colours by vertex, and texture coordinates by corner") {
  const TemporaryDirectory folder;
  folder.write("scan.png", picture);
  const Appearance looks = appearance_of(folder.write(
      "a.ply",
      "ply\nformat ascii 1.0\ncomment TextureFile scan.png\nelement vertex 4\nproperty float x\nproperty float y\n"
      "property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nelement face 2\n"
      "property list uchar int vertex_indices\nproperty list uchar float texcoord\nend_header\n"
      "0 0 0 255 188 0\n1 0 0 0 0 0\n0 1 0 0 0 0\n0 0 1 0 0 0\n3 0 2 1 6 0 0 0 1 1 0\n3 0 1 3 6 0.5 0 1 0 1 1\n"));
  CHECK(looks.sources == Indices{0, 1, 2, 3, 0});
  CHECK(looks.colours.row(4).isApprox(Eigen::RowVector4f(1, 0.5029F, 0, 1), 1e-4F));  // 188 is half the light in sRGB.
  CHECK(looks.texture_coordinates.at(0).row(4) == Eigen::RowVector2f(0.5, 1));
  CHECK(looks.images.at(looks.materials.at(looks.parts.at(0).material).texture).name == "scan.png");
}

TEST_CASE("a GLB keeps an appearance, once for all its copies, and gives a plain mesh a matte material") {
  const TemporaryDirectory folder;
  const auto looks = std::make_shared<const Appearance>(painted_sample(folder));
  AnimatedMesh<double> thing("thing", looks->carrier);
  thing.appearance = looks;
  const Pose<double, 3> away(Eigen::Translation3d(9, 0, 0));
  write_glb<double>(folder / "a.glb", {thing, thing, {"plain", looks->carrier, {}, {away, away * away}}});
  const nlohmann::json json = json_of(folder / "a.glb");
  CHECK(json["images"].size() == 1);
  CHECK(json["extensionsUsed"] == nlohmann::json::array({"KHR_texture_transform"}));
  CHECK(json["materials"][json["meshes"][2]["primitives"][0]["material"].get<int>()]["pbrMetallicRoughness"]
            ["metallicFactor"] == 0);
  CHECK(json["nodes"][2]["translation"][0] == 9);

  const Appearance again = appearance_of(folder / "a.glb");
  CHECK(again.mesh.vertices.topRows(6).isApprox(looks->mesh.vertices, 1e-7));
  CHECK(again.texture_coordinates.at(0).topRows(6) == looks->texture_coordinates[0]);
  CHECK(again.materials.at(0).colour == looks->materials[0].colour);
  CHECK(again.images.at(0).bytes == picture);
}

TEST_CASE("a skin or a rigid motion carries what it can, and a few morph targets the rest") {
  const TemporaryDirectory folder;
  const Rig<double> rig = shapes::mannequin<double>(1000).rig;
  const double size = bounding_box(rig.vertices).diagonal().norm();
  const auto wobbled = [&](int frame) {
    Rig<double> soft = rig;
    soft.vertices.col(0) += 0.02 * std::sin(frame) * (5 * rig.vertices.col(1)).array().sin().matrix();
    return soft;
  };
  AnimatedMesh<double> walker("walker", {rig.vertices, rig.faces});
  AnimatedMesh<double> tumbler = walker;
  walker.rig = rig;
  const Animation motion = improvise(rig, 2, 1);
  for (int frame = 0; frame < 40; ++frame) {
    walker.postures.push_back(sample(motion, rest_posture(rig), frame / 30.0));
    walker.frames.push_back(skin(wobbled(frame), walker.postures.back()));
    tumbler.frames.emplace_back(wobbled(frame).vertices *
                                Eigen::AngleAxisd(0.3 * frame, Eigen::Vector3d::UnitZ()).matrix());
  }
  for (AnimatedMesh<double>* object : {&walker, &tumbler}) {
    object->tolerance = 1e-3;
    write_glb<double>(folder / "a.glb", {*object});
    CHECK(json_of(folder / "a.glb")["meshes"][0]["primitives"][0]["targets"].size() < 10);
    for (const int frame : {0, 17, 39}) {
      CHECK((played(folder / "a.glb", frame) - object->frames[frame]).rowwise().norm().maxCoeff() < 1.01e-3 * size);
    }
  }
  walker.postures.pop_back();
  CHECK_ERROR(write_glb<double>(folder / "a.glb", {walker}), "39 postures for 40 frames");
}

CORPUS_TEST_CASE("a textured character comes back with its own vertices, texture and material") {
  const auto path = corpus("data/rigs/gltf/CesiumMan.glb");
  const RigFile<double> file = read_rig_file<double>(path);
  AnimatedMesh<double> man("man", {file.rig.vertices, file.rig.faces});
  man.appearance = std::make_shared<const Appearance>(read_rig_appearance(path, file));
  man.rig = file.rig;
  for (int frame = 0; frame < 60; ++frame) {
    man.postures.push_back(sample(file.rig.animations[0], rest_posture(file.rig), frame / 30.0));
  }
  const TemporaryDirectory folder;
  write_glb<double>(folder / "a.glb", {man});
  const Appearance before = appearance_of(path);
  const Appearance after = appearance_of(folder / "a.glb");
  CHECK(after.mesh.vertices.rows() == 3273);
  CHECK(after.mesh.faces == before.mesh.faces);
  CHECK(after.normals.isApprox(before.normals, 1e-5F));
  CHECK(after.texture_coordinates.at(0) == before.texture_coordinates.at(0));
  CHECK(after.images.at(0).bytes == before.images.at(0).bytes);
  CHECK(after.materials.at(0).name == before.materials.at(0).name);
  CHECK((played(folder / "a.glb", 20) - played(path, 20)).cwiseAbs().maxCoeff() < 1e-4);
  CHECK(file_size(folder / "a.glb") < 1.1 * file_size(path));
}
