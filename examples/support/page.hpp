#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "support/output.hpp"

/// The description of an example's web page. drawing.hpp makes its drawings from the library's meshes.
namespace supple::example {

/// Colours are sRGB, as 0xRRGGBB.
namespace colours {
constexpr std::uint32_t grey = 0xAEB6C2;
constexpr std::uint32_t orange = 0xF0A05A;
constexpr std::uint32_t green = 0x72C49A;
constexpr std::uint32_t blue = 0x6FA8E8;
constexpr std::uint32_t red = 0xE5776E;
constexpr std::uint32_t violet = 0xB08BDB;
}  // namespace colours

struct Style {
  std::uint32_t colour = colours::orange;
  double opacity = 1;  ///< Under 1 for a collider, which the reader can then hide.
  bool flat = false;   ///< One normal a face. Otherwise shading is smooth, except across sharp edges.
  bool wireframe = false;
};

/// What is painted on a drawing's triangles, in place of its style's colour. assets.hpp makes it from an appearance.
struct Paint {
  /// A run of triangles under one image.
  struct Coat {
    std::size_t corners = 0;
    int image = -1;
    std::array<int, 2> wrap = {};  ///< OpenGL's constants.
    bool has_holes = false;        ///< Where the image is under half opaque.
  };

  std::vector<Coat> coats = {};
  std::vector<std::shared_ptr<const std::string>> images = {};  ///< The bytes of their files.
  std::vector<double> values = {};  ///< For each corner u, v, and linear red, green and blue.
  std::vector<int> groups = {};     ///< For each corner, or empty. Those at a vertex share a normal if these are equal.
};

/// One mesh through time. Each of `frames`, `poses` and `fields` has an entry for every frame of the scene, or a
/// single one that holds throughout; the last two may be empty.
struct Drawing {
  Style style = {};
  int corners = 3;  ///< 3 for triangles, or 2 for segments that bound a region of the plane z = 0.
  std::vector<int> faces = {};
  std::vector<std::vector<double>> frames = {};    ///< x y z of each vertex.
  std::vector<std::array<double, 12>> poses = {};  ///< The rows of [R t].
  std::vector<std::vector<double>> fields = {};    ///< A value at each vertex, for the scene's colour map.
  Paint paint = {};
};

struct Panel {
  std::string label;
  std::string note = {};
  std::vector<Drawing> drawings = {};
};

/// The colour map that a scene's fields share.
struct Legend {
  std::string label = "Error";
  std::optional<double> low = {};   ///< By default the smallest value.
  std::optional<double> high = {};  ///< By default the largest.
  bool shown = false;               ///< Whether the page opens with the map on.
};

/// Values spread evenly over the scene's time.
struct Curve {
  std::string label;
  std::uint32_t colour = colours::orange;
  std::vector<double> values = {};
};

struct Plot {
  std::string label = {};
  std::vector<Curve> curves = {};
};

/// How many values lie up to each bound, and above the one before.
struct Histogram {
  std::string label = {};
  std::vector<double> bounds = {};
  std::vector<int> counts = {};

  /// Of positive values. Its bounds are 1, 3, 10, 30 and so on, as far as the values go.
  [[nodiscard]] static Histogram of(std::string label, const std::vector<double>& values);
};

/// How a scene opens. y is up, and a scene that lies in the plane z = 0 is seen from the front.
struct View {
  double azimuth = 30;    ///< Degrees around y, from +z towards +x.
  double elevation = 25;  ///< Degrees above the horizon.
  double zoom = 1;        ///< At 1 the opaque drawings just fit throughout, and the others at `frame`.
  int frame = 0;
  bool playing = true;
};

/// Panels that play side by side, under one camera.
struct Scene {
  std::string name = {};  ///< Shown when there are several scenes to choose from.
  std::vector<Panel> panels = {};
  double frames_per_second = 30;
  Legend legend = {};
  Plot plot = {};
  View view = {};
};

/// All text is shown as it is, never read as HTML.
struct Page {
  std::string title;
  std::string caption = {};
  TextTable facts = {};
  std::vector<Scene> scenes = {};
  bool live = false;     ///< Its frames come from a server: see viewer/live.js.
  bool picking = false;  ///< A live page on which the mouse picks bodies up: see viewer/picking.js.
  Histogram histogram = {};
};

/// The page as one file, which needs no other. Positions keep 14 bits of their drawing's size.
/// Throws, naming the panel, on a value that is not finite or on sizes that disagree.
[[nodiscard]] std::string html_of(const Page& page);

/// Writes that to `folder`/index.html.
void write_page(const std::filesystem::path& folder, const Page& page);

}  // namespace supple::example
