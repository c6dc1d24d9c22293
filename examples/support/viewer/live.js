'use strict';

/** Shows a simulation that runs in poke/live.cpp. A scene is a method, with the body and then the collider. */
class LiveViewer extends Viewer {
  /** How many frames the plot keeps. */
  static HISTORY = 240;

  constructor(page) {
    super(page);
    this.resets = 0;
    this.forces = Array(LiveViewer.HISTORY).fill(0);
  }

  /** All methods keep one camera, and one place for the collider. */
  aim(shapes) {
    if (this.camera) return;
    super.aim(shapes);
    this.home = this.target = this.place = [3, 7, 11].map((k) => shapes[1].drawing.poses[0][k]);
    const away = (point) => Math.hypot(...point.map((x, k) => x - this.home[k]));
    this.reach = Math.max(...shapes[1].sample(0, 500).map(away));
  }

  listen() {
    super.listen();
    const reset = () => {
      ++this.resets;
      this.target = this.home;
    };
    byId('controls').prepend(make('button', {id: 'reset', type: 'button', onclick: reset}, 'Reset'));
    this.follow().catch((error) => fail(new Error(`the simulation has stopped (${error.message})`)));
  }

  /** A drag that begins on the collider moves it across the view. Any other moves the camera. */
  listenToPointers(stage) {
    super.listenToPointers(stage);
    const {onpointerdown, onpointermove} = stage;
    let grip = null;
    stage.onpointerdown = (event) => {
      if (event.button !== 0 || event.shiftKey || !this.isOnCollider(event)) return onpointerdown(event);
      stage.setPointerCapture(event.pointerId);
      grip = {event, place: this.place, pixel: this.colliderOnScreen().pixel};
    };
    stage.onlostpointercapture = () => grip = null;
    stage.onpointermove = (event) => {
      stage.style.cursor = grip || this.isOnCollider(event) ? 'move' : '';
      if (event.pointerId !== grip?.event.pointerId) return onpointermove(event);
      const [right, up] = this.camera.axes();
      const x = event.clientX - grip.event.clientX, y = event.clientY - grip.event.clientY;
      this.target = grip.place.map((start, k) => start + grip.pixel * (x * right[k] - y * up[k]));
    };
  }

  /** Where its centre is in the window, and the length in the world of a pixel there. */
  colliderOnScreen() {
    const {camera, place} = this;
    const [x, y, z] = camera.modelView(place.map((value) => [0, 0, 0, value])).slice(12);
    const pixel = -2 * z * Camera.SLOPE / camera.zoom / camera.height;
    const box = this.panels[0].element.getBoundingClientRect();
    return {x: box.left + box.width / 2 + x / pixel, y: box.bottom - camera.height / 2 - y / pixel,
            pixel: pixel * camera.radius};
  }

  isOnCollider(event) {
    const {x, y, pixel} = this.colliderOnScreen();
    return Math.hypot(event.clientX - x, event.clientY - y) * pixel < this.reach;
  }

  /** At each refresh, posts what the user wants and shows the latest frame. */
  async follow() {
    for (;;) {
      await new Promise(requestAnimationFrame);
      const body = [this.page.scenes.indexOf(this.scene), this.resets, ...this.target].join(' ');
      const response = await fetch('frame', {method: 'POST', body});
      if (!response.ok) throw new Error(await response.text() || response.statusText);
      this.show(new Float32Array(await response.arrayBuffer()));
    }
  }

  show(numbers) {
    const [method, milliseconds, force, x, y, z] = numbers;
    if (this.page.scenes[method] !== this.scene) return;
    const {element, shapes: [body, collider]} = this.panels[0];
    body.replace(numbers.subarray(6));
    collider.drawing.poses = [[1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z]];
    Object.assign(this, {place: [x, y, z], force, forces: [...this.forces.slice(1), force]});
    element.querySelector('span').textContent = `${shortNumber(milliseconds)} ms a step, force ${shortNumber(force)}`;
    drawPlot(byId('plot'), {label: 'Force on the collider',
                            curves: [{label: this.scene.name, colour: body.drawing.colour, values: this.forces}]});
    this.redraw();
  }
}
