'use strict';

const byId = (id) => document.getElementById(id);

/** Plays a page's scenes, and answers its controls. */
class Viewer {
  constructor(page) {
    this.page = page;
    this.shapes = new Map();
    this.renderer = new Renderer(byId('canvas'));
    byId('scenes').hidden = page.scenes.length < 2;
    byId('scenes').append(...page.scenes.map((scene, i) => make(
        'button', {type: 'button', onclick: () => this.open(i).catch(fail)}, scene.name || `Scene ${i + 1}`)));
    byId('ramp').style.background = `linear-gradient(to right, ${RAMP.map(cssColour)})`;
  }

  async open(index) {
    const scene = this.wanted = this.page.scenes[index];
    if (!this.shapes.has(scene)) {
      const load = async (drawing) => new Shape(await decodeDrawing(drawing, this.page.arrays));
      this.shapes.set(scene, Promise.all(scene.panels.map((panel) => Promise.all(panel.drawings.map(load)))));
    }
    const shapes = await this.shapes.get(scene);
    if (scene !== this.wanted) return;
    if (!this.scene) this.listen();
    this.scene = scene;

    this.panels = scene.panels.map(({label, note}, i) => {
      const caption = make('figcaption', {}, make('b', {}, label), make('span', {}, note));
      return {element: make('figure', {className: 'panel'}, caption), shapes: shapes[i]};
    });
    byId('panels').replaceChildren(...this.panels.map((panel) => panel.element));
    [...byId('scenes').children].forEach((button, i) => button.setAttribute('aria-pressed', i === index));
    this.aim(shapes.flat());
    this.showControls(shapes.flat().map((shape) => shape.drawing));
    this.moveCursor = drawPlot(byId('plot'), scene.plot);
    this.seek(scene.view.frame);
    this.play(scene.view.playing && scene.frames > 1 && !matchMedia('(prefers-reduced-motion)').matches);
  }

  /** Makes a camera that sees the opaque shapes throughout the scene, and the others as it opens. */
  aim(shapes) {
    const {frames, view} = this.scene;
    const times = Math.min(frames, 12);
    const throughout = Array.from({length: times}, (_, i) => Math.round(i * (frames - 1) / (times - 1 || 1)));
    const points = shapes.flatMap((shape) => {
      const chosen = shape.drawing.opacity === 1 ? throughout : [clamp(view.frame, 0, frames - 1)];
      return chosen.flatMap((frame) => shape.sample(frame, 12000 / chosen.length));
    });
    this.camera = new Camera(view, points, points.every((point) => point[2] === 0));
  }

  showControls(drawings) {
    const {frames, legend} = this.scene;
    byId('timeline').hidden = frames < 2;
    byId('time').max = frames - 1;
    byId('colliders-switch').hidden = !drawings.some((drawing) => drawing.opacity < 1);
    byId('edges').checked = this.chosenEdges = drawings.some((drawing) => drawing.wireframe);
    byId('field-switch').hidden = byId('legend').hidden = !drawings.some((drawing) => drawing.field.length > 0);
    byId('field').checked = legend.shown;
    byId('field-label').textContent = legend.label;
    byId('low').textContent = shortNumber(legend.low);
    byId('high').textContent = shortNumber(legend.high);
  }

  listen() {
    byId('play').onclick = () => this.play(!this.playing);
    byId('time').oninput = () => {
      this.play(false);
      this.seek(byId('time').valueAsNumber);
    };
    for (const id of ['colliders', 'edges', 'field']) byId(id).onchange = () => this.redraw();
    document.onkeydown = (event) => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key];
      if (event.target !== document.body || event.altKey || (!step && event.key !== ' ')) return;
      event.preventDefault();
      this.play(!step && !this.playing);
      this.seek(this.frame + (step ?? 0));
    };
    new ResizeObserver(() => this.redraw()).observe(byId('stage'));
    byId('canvas').addEventListener('webglcontextlost', (event) => event.preventDefault());
    byId('canvas').addEventListener('webglcontextrestored', () => {
      this.renderer = new Renderer(byId('canvas'));
      this.redraw();
    });
    this.listenToPointers(byId('stage'));
  }

  listenToPointers(stage) {
    const pointers = new Map();
    stage.onpointerdown = (event) => {
      stage.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    };
    stage.onpointerup = stage.onpointercancel = (event) => pointers.delete(event.pointerId);
    stage.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const other = [...pointers.values()].find((pointer) => pointer !== last);
      const gap = (from) => Math.hypot(from.clientX - other.clientX, from.clientY - other.clientY) || 1;
      if (other) this.camera.magnify(gap(event) / gap(last));
      this.camera.drag((event.clientX - last.clientX) / pointers.size, (event.clientY - last.clientY) / pointers.size,
                       other || event.shiftKey || event.buttons > 1);
      pointers.set(event.pointerId, event);
      this.redraw();
    };
    stage.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.camera.magnify(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)));
      this.redraw();
    }, {passive: false});
    stage.oncontextmenu = (event) => event.preventDefault();
    stage.ondblclick = () => {
      this.camera.reset();
      this.redraw();
    };
  }

  play(playing) {
    this.playing = playing;
    this.started = {frame: this.frame, time: performance.now()};
    byId('play').textContent = playing ? 'Pause' : 'Play';
    this.redraw();
  }

  seek(frame) {
    this.frame = clamp(frame, 0, this.scene.frames - 1);
    this.redraw();
  }

  /** Asks for one drawing at the next refresh. A paused page draws nothing unasked. */
  redraw() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.playing) {
        const passed = Math.floor((performance.now() - this.started.time) / 1000 * this.scene.rate);
        this.seek((this.started.frame + passed) % this.scene.frames);
      }
      this.draw();
    });
  }

  draw() {
    const {frame, scene, chosenEdges} = this;
    const [colliders, edges, field] = ['colliders', 'edges', 'field'].map((id) => byId(id).checked);
    byId('time').value = frame;
    byId('clock').textContent = `${(frame / scene.rate).toFixed(2)} s`;
    byId('legend').classList.toggle('off', !field);
    this.moveCursor(frame / (scene.frames - 1 || 1));
    this.renderer.draw(this.panels, this.camera, {frame, colliders, edges, field, chosenEdges});
  }
}
