'use strict';

/** Shows a world that runs in pile/live.cpp, whose bodies the mouse picks up and throws. */
class PickingViewer extends Viewer {
  constructor(page) {
    super(page);
    this.resets = 0;
    this.grabs = 0;
    /** The press that holds a body, or that has not yet heard whether it hit one. */
    this.grip = null;
    this.ray = [0, 0, 0, 0, 0, 1];
  }

  listen() {
    super.listen();
    byId('controls').prepend(make('button', {id: 'reset', type: 'button', onclick: () => ++this.resets}, 'Reset'));
    this.follow().catch((error) => fail(new Error(`the simulation has stopped (${error.message})`)));
  }

  /** The server says whether a press hit a body. If it did not, the drag moves the camera. */
  listenToPointers(stage) {
    super.listenToPointers(stage);
    const {onpointerdown, onpointermove} = stage;
    stage.onpointerdown = (event) => {
      if (event.button !== 0 || event.shiftKey || !event.isPrimary) return onpointerdown(event);
      stage.setPointerCapture(event.pointerId);
      this.grip = {id: event.pointerId, number: ++this.grabs, holds: false, miss: () => onpointerdown(event)};
      this.ray = this.rayThrough(event);
    };
    stage.onlostpointercapture = () => this.grip = null;
    stage.onpointermove = (event) => {
      if (event.pointerId !== this.grip?.id) return onpointermove(event);
      if (this.grip.holds) this.ray = this.rayThrough(event);
    };
  }

  /** The eye's place in the world, and the direction in which it sees a pointer. */
  rayThrough(event) {
    const {camera} = this;
    const [right, up, back] = camera.axes();
    const box = this.panels[0].element.getBoundingClientRect();
    const pixel = 2 * Camera.SLOPE / camera.zoom / camera.height;
    const x = pixel * (event.clientX - box.left - box.width / 2);
    const y = pixel * (box.bottom - camera.height / 2 - event.clientY);
    return [...back.map((b, k) => camera.centre[k] + camera.radius * (camera.target[k] + camera.distance * b)),
            ...back.map((b, k) => x * right[k] + y * up[k] - b)];
  }

  /** At each refresh, posts what the user wants and shows the latest frame. */
  async follow() {
    for (;;) {
      await new Promise(requestAnimationFrame);
      const body = [this.resets, this.grip?.number ?? 0, ...this.ray].join(' ');
      const response = await fetch('frame', {method: 'POST', body});
      if (!response.ok) throw new Error(await response.text() || response.statusText);
      this.show(new Float32Array(await response.arrayBuffer()));
    }
  }

  show(numbers) {
    const [grab, holds, milliseconds, awake] = numbers;
    if (this.grip?.number === grab) {
      this.grip.holds = holds === 1;
      if (!this.grip.holds) {
        this.grip.miss();
        this.grip = null;
      }
    }
    byId('stage').style.cursor = this.grip?.holds ? 'grabbing' : '';
    const {element, shapes} = this.panels[0];
    for (let k = 0, start = 4; start < numbers.length; start += 3 * shapes[k++].drawing.vertices) {
      shapes[k].replace(numbers.subarray(start, start + 3 * shapes[k].drawing.vertices));
    }
    this.awake = awake;
    element.querySelector('span').textContent = `${shortNumber(milliseconds)} ms a step, ${awake} awake`;
    this.redraw();
  }
}
