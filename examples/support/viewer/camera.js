'use strict';

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

/** An orbit camera. Its space has the scene's centre at 0 and its radius as the unit, whatever the scene's own. */
class Camera {
  /** The tangent of half the vertical field of view. */
  static SLOPE = 0.24;

  /** `points` are what must fit in the view. A `planar` scene is seen from the front, and does not orbit. */
  constructor(view, points, planar) {
    this.planar = planar;
    this.view = planar ? {...view, azimuth: 0, elevation: 0} : view;
    const extreme = (pick, k) => points.reduce((x, point) => pick(x, point[k]), points[0]?.[k] ?? 0);
    this.centre = [0, 1, 2].map((k) => (extreme(Math.min, k) + extreme(Math.max, k)) / 2);
    const offsets = points.map((point) => point.map((x, k) => x - this.centre[k]));
    this.radius = offsets.reduce((radius, offset) => Math.max(radius, Math.hypot(...offset)), 0) || 1;
    this.reset();
    const axes = this.axes();
    this.seen = offsets.map((offset) => axes.map((axis) => dot(axis, offset) / this.radius));
  }

  reset() {
    ({azimuth: this.azimuth, elevation: this.elevation, zoom: this.zoom} = this.view);
    this.target = [0, 0, 0];
  }

  /** Right, up, and towards the eye. */
  axes() {
    const a = this.azimuth * Math.PI / 180, e = this.elevation * Math.PI / 180;
    return [[Math.cos(a), 0, -Math.sin(a)],
            [-Math.sin(e) * Math.sin(a), Math.cos(e), -Math.sin(e) * Math.cos(a)],
            [Math.cos(e) * Math.sin(a), Math.sin(e), Math.cos(e) * Math.cos(a)]];
  }

  /** Steps back until the opening view fits a panel of this size in pixels. */
  fit(width, height) {
    if (width === this.width && height === this.height) return;
    Object.assign(this, {width, height});
    const need = ([x, y, z]) => z + Math.max(1.1 * Math.abs(x) * height / width, 1.1 * Math.abs(y)) / Camera.SLOPE;
    this.distance = this.seen.reduce((distance, point) => Math.max(distance, need(point)), 1.5);
  }

  /** A drag by so many pixels. */
  drag(x, y, pans) {
    if (pans || this.planar) {
      const [right, up] = this.axes();
      const pixel = 2 * this.distance * Camera.SLOPE / this.zoom / this.height;
      this.target = this.target.map((t, k) => t + pixel * (y * up[k] - x * right[k]));
    } else {
      this.azimuth -= 0.4 * x;
      this.elevation = clamp(this.elevation + 0.4 * y, -90, 90);
    }
  }

  magnify(factor) {
    this.zoom = clamp(this.zoom * factor, 0.2, 50);
  }

  /** The column-major matrix from a shape's own coordinates to the eye's, given the rows of its placement. */
  modelView(rows) {
    const axes = this.axes();
    const column = (j) => rows.map((row, k) => j < 3 ? row[j] / this.radius
                                                     : (row[3] - this.centre[k]) / this.radius - this.target[k]);
    const matrix = [0, 1, 2, 3].flatMap((j) => [...axes.map((axis) => dot(axis, column(j))), j < 3 ? 0 : 1]);
    matrix[14] -= this.distance;
    return matrix;
  }

  /** Zooming narrows the lens, so the eye never enters a body. */
  projection() {
    const near = this.distance / 20, far = this.distance * 20, scale = this.zoom / Camera.SLOPE;
    return [scale * this.height / this.width, 0, 0, 0, 0, scale, 0, 0,
            0, 0, (far + near) / (near - far), -1, 0, 0, 2 * far * near / (near - far), 0];
  }
}
