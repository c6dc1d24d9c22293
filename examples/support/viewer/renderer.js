'use strict';

/** The colour map, from a pale neutral through gold and red to dark purple: its lightness falls steadily. */
const RAMP = [0xdfe5ec, 0xf6cf65, 0xf08a3c, 0xd23c4e, 0x6f1d77];

const cssColour = (colour) => '#' + (colour & 0xffffff).toString(16).padStart(6, '0');
const linearColour = (colour) => [16, 8, 0].map((shift) => ((colour >> shift & 255) / 255) ** 2.2);

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 values;
layout(location = 3) in vec2 cornerPlace;
layout(location = 4) in vec3 cornerTint;
uniform mat4 modelView, projection;
uniform float lift;  // Towards the eye, so that edges lie on top of their faces.
out vec3 eyePosition, eyeNormal, tint;
out vec2 imagePlace;
out float level, curvature;

void main() {
  float scale = length(modelView[0].xyz);
  eyePosition = (modelView * vec4(position, 1)).xyz;
  eyeNormal = mat3(modelView) * normal / scale;
  imagePlace = cornerPlace;
  tint = cornerTint;
  level = values.x;
  curvature = values.y / scale;
  gl_Position = projection * vec4(eyePosition - lift * normalize(eyePosition), 1);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 eyePosition, eyeNormal, tint;
in vec2 imagePlace;
in float level, curvature;
uniform vec3 colour, ramp[${RAMP.length}];
uniform float opacity;
uniform bool faceted, lit, mapped, painted, holes;
uniform sampler2D image;
out vec4 pixel;

void main() {
  float place = clamp(level, 0.0, 0.9999) * ${RAMP.length - 1}.0;
  vec3 shade = mapped ? mix(ramp[int(place)], ramp[int(place) + 1], fract(place)) : colour;
  if (painted) {
    vec4 texel = texture(image, imagePlace);
    if (holes && texel.a < 0.5) discard;
    shade = tint * pow(texel.rgb, vec3(2.2));
  }
  float alpha = opacity;
  if (lit) {
    float side = gl_FrontFacing ? 1.0 : -1.0;
    vec3 n = faceted ? normalize(cross(dFdx(eyePosition), dFdy(eyePosition))) : side * normalize(eyeNormal);
    vec3 eye = -normalize(eyePosition);
    // A key light from the side shows slopes, and less light reaches a hollow: together they show a dent.
    vec3 key = normalize(vec3(-0.65, 0.55, 0.52)), fill = normalize(vec3(0.8, -0.1, 0.5));
    float open = faceted ? 1.0 : 0.4 + 0.6 / (1.0 + 0.3 * max(side * curvature, 0.0));
    vec3 light = 0.88 * pow(max(0.9 * dot(n, key) + 0.1, 0.0), 1.25) * vec3(1.0, 0.98, 0.94) +
                 (0.17 * max(dot(n, fill), 0.0) + 0.12 + 0.06 * n.y) * vec3(0.85, 0.92, 1.05);
    float grazing = pow(1.0 - min(abs(dot(n, eye)), 1.0), 2.5);
    float gloss = 0.16 * pow(max(dot(n, normalize(key + eye)), 0.0), 50.0);
    shade = open * (shade * light + gloss + 0.05 * grazing);
    // Like glass, a translucent surface shows most at its outline.
    if (opacity < 1.0) {
      shade += 0.3 * colour * colour;
      alpha = mix(opacity, min(1.0, 2.4 * opacity), grazing);
    }
  }
  pixel = vec4(alpha * pow(min(shade, 1.0), vec3(1.0 / 2.2)), alpha);
}`;

/** Draws shapes into viewports of one canvas. */
class Renderer {
  constructor(canvas) {
    const gl = this.gl = canvas.getContext('webgl2', {stencil: true, preserveDrawingBuffer: true});
    if (!gl) throw new Error('it needs WebGL 2, which this browser lacks or has turned off');
    this.program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(this.program));
    gl.useProgram(this.program);
    this.uniforms = {};
    this.buffers = new WeakMap();
    gl.uniform3fv(this.uniform('ramp'), RAMP.flatMap(linearColour));
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthFunc(gl.LEQUAL);
    for (const attribute of [0, 1, 2]) gl.enableVertexAttribArray(attribute);
    this.painter = new Painter(this);
  }

  uniform(name) {
    return this.uniforms[name] ??= this.gl.getUniformLocation(this.program, name);
  }

  /** Draws each panel's shapes over its element. `show` has the frame and the switches. */
  draw(panels, camera, show) {
    const {gl} = this;
    const whole = gl.canvas.getBoundingClientRect();
    const pixels = (length) => Math.round(length * devicePixelRatio);
    if (gl.canvas.width !== pixels(whole.width)) gl.canvas.width = pixels(whole.width);
    if (gl.canvas.height !== pixels(whole.height)) gl.canvas.height = pixels(whole.height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    camera.planar ? gl.disable(gl.DEPTH_TEST) : gl.enable(gl.DEPTH_TEST);

    const caption = Math.max(...panels.map(({element}) => element.firstChild.offsetHeight));
    for (const {element, shapes} of panels) {
      const box = element.getBoundingClientRect();
      const height = Math.max(box.height - caption, box.height / 2);
      gl.viewport(...[box.left - whole.left, whole.bottom - box.bottom, box.width, height].map(pixels));
      camera.fit(Math.round(box.width), Math.round(height));
      gl.uniformMatrix4fv(this.uniform('projection'), false, camera.projection());
      const opaque = shapes.filter((shape) => shape.drawing.opacity === 1);
      const translucent = shapes.filter((shape) => shape.drawing.opacity < 1 && show.colliders);
      for (const shape of [...opaque, ...translucent]) this.drawShape(shape, camera, show);
    }
  }

  drawShape(shape, camera, show) {
    const {gl} = this;
    const {colour, opacity, flat, wireframe, corners, field} = shape.drawing;
    const buffers = this.bindVertices(shape, show.frame);
    const paint = (rgb, alpha, lit, mapped) => {
      gl.uniform3fv(this.uniform('colour'), rgb);
      gl.uniform1f(this.uniform('opacity'), alpha);
      gl.uniform1i(this.uniform('lit'), lit);
      gl.uniform1i(this.uniform('mapped'), mapped);
    };
    const triangles = () => this.drawElements(gl.TRIANGLES, buffers.triangles ??= this.indices(shape.triangles()));
    const unseen = () => {
      gl.colorMask(false, false, false, false);
      triangles();
      gl.colorMask(true, true, true, true);
    };

    gl.uniformMatrix4fv(this.uniform('modelView'), false, camera.modelView(shape.placement(show.frame)));
    gl.uniform1i(this.uniform('faceted'), flat);
    gl.uniform1f(this.uniform('lift'), 0);
    paint(linearColour(colour), opacity, corners === 3 && !camera.planar, show.field && field.length > 0);
    if (corners === 2) {
      gl.enable(gl.STENCIL_TEST);
      gl.stencilFunc(gl.ALWAYS, 0, 1);
      gl.stencilOp(gl.KEEP, gl.KEEP, gl.INVERT);
      unseen();
      gl.stencilFunc(gl.NOTEQUAL, 0, 1);
      gl.stencilOp(gl.ZERO, gl.ZERO, gl.ZERO);
    } else if (opacity < 1) {
      unseen();  // Depth first, so that only the nearest layer shows.
    }
    if (shape.drawing.paint && !(show.field && field.length > 0)) {
      this.painter.draw(shape);
      this.bindVertices(shape, show.frame);
    } else {
      triangles();
    }
    gl.disable(gl.STENCIL_TEST);

    if (corners === 2 || (show.edges && (wireframe || (opacity === 1 && !show.chosenEdges)))) {
      paint(corners === 2 ? linearColour(colour) : [0, 0, 0], corners === 2 ? 1 : 0.4, false, false);
      gl.uniform1f(this.uniform('lift'), 0.012 / camera.zoom);
      this.drawElements(gl.LINES, buffers.edges ??= this.indices(shape.edges()));
    }
  }

  bindVertices(shape, frame) {
    const {gl} = this;
    const fresh = !this.buffers.has(shape);
    if (fresh) this.buffers.set(shape, {vertices: gl.createBuffer()});
    const buffers = this.buffers.get(shape);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffers.vertices);
    if (shape.update(frame) || fresh) gl.bufferData(gl.ARRAY_BUFFER, shape.data, gl.DYNAMIC_DRAW);
    [3, 3, 2].forEach((size, k) => gl.vertexAttribPointer(k, size, gl.FLOAT, false, 4 * Shape.STRIDE, 12 * k));
    return buffers;
  }

  indices(values) {
    const {gl} = this;
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, values, gl.STATIC_DRAW);
    return {buffer, count: values.length};
  }

  drawElements(mode, {buffer, count}) {
    this.gl.bindBuffer(this.gl.ELEMENT_ARRAY_BUFFER, buffer);
    this.gl.drawElements(mode, count, this.gl.UNSIGNED_INT, 0);
  }
}
